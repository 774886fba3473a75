using System.Runtime.InteropServices;

// What generated types derive from, implement and hold. No type has two methods of one name.
namespace Library;

public class Open
{
    public virtual object Public() => 1;

    protected virtual int Protected(int value) => value;

    internal virtual void Internal() { }

    protected internal virtual string Either() => "";

    private protected virtual void Both() { }

    public void Plain() { }

    public virtual T Make<T>()
        where T : class, IDisposable => null!;

    protected struct Inner;
}

public class Narrow : Open
{
    public override IComparable Public() => "";

    protected sealed override int Protected(int value) => 0;
}

public abstract class Abstract<T>
{
    public abstract T Get();

    public abstract object Wide();

    protected virtual void Put<U>(U value)
        where U : T { }
}

public abstract class Half : Abstract<string>
{
    public override string Wide() => "";
}

public abstract class Secretive
{
    internal abstract void Hidden();
}

public class Disposer : IDisposable
{
    void IDisposable.Dispose() { }

    public virtual int IFirst() => 1;
}

[StructLayout(LayoutKind.Sequential)]
public class Sequential
{
    public long Number;
}

[StructLayout(LayoutKind.Sequential)]
public class Holding
{
    public string? Text;
}

public sealed class Sealed;

internal class Internal
{
    public Internal() { }
}

internal interface IInternal;

internal struct InternalStruct;

public interface IPlain
{
    int IFirst();

    object IDefault() => 1;
}

public interface ISupplies : IPlain
{
    int IPlain.IFirst() => 2;
}

public interface IRivals : IPlain
{
    int IPlain.IFirst() => 3;
}

public interface IWithdraws : IPlain
{
    abstract object IPlain.IDefault();
}

public interface IStatic
{
    static abstract int IZero();

    static virtual int IOne() => 1;
}

public interface IGuarded
{
    internal void IInside();

    protected void IFamily() { }
}

public interface IGeneric<T>
{
    T IEcho<U>(U value)
        where U : struct;
}

public interface ISource<out T>;

public interface ISink<in T>;

public class Needs<T>
    where T : class, new();

public struct Box<T>
{
    public T Value;
}

public struct Odd
{
    public byte First;
    public short Second;
    public byte Third;
}

public struct Mixed
{
    public int Number;
    public string? Text;
    public byte Flag;
}

[StructLayout(LayoutKind.Explicit, Size = 20)]
public struct Placed
{
    [FieldOffset(8)]
    public object? Value;
}

[AttributeUsage(AttributeTargets.All, AllowMultiple = true)]
public sealed class NoteAttribute(object? value) : Attribute
{
    public object? Value { get; } = value;

    public Type? Kind { get; set; }
}
