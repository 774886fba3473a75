using System.Runtime.InteropServices;

namespace Bodies;

public struct Pair
{
    public int Count;
    public string? Name;
    public static long Total;
    public static nint Handle;
    public static float Share;
    public static Pair Spare;

    public Pair(int count) => Count = count;

    public int Next() => ++Count;

    public override string ToString() => Name ?? "";
}

public ref struct Window
{
    public int Start;
    public ref int First;

    public int Width() => Start;
}

public interface IShape
{
    int Corners();

    int Sides() => Corners();

    static abstract int Least();

    static virtual int Most() => 9;
}

public struct Square : IShape
{
    public double Side;

    public int Corners() => 4;

    public static int Least() => 4;
}

public abstract class Animal
{
    public int Legs;
    public Pair Tag;
    public static Animal? Last;

    [ThreadStatic]
    public static int Seen;

    public abstract string Sound();

    public virtual T Echo<T>(T value) => value;
}

public sealed class Dog : Animal
{
    public override string Sound() => "woof";
}

public static unsafe class Callees
{
    public static void Nothing() { }

    public static byte Small(int value) => (byte)value;

    public static long Wide(int value) => value;

    public static float Single(float value) => value;

    public static nint Address(nint value, byte* start) => value;

    public static Pair Make(int value) => new(value);

    public static ref int Same(ref int value) => ref value;

    public static T Identity<T>(T value) => value;

    public static int Many(long a, long b, long c, long d, long e, long f, long g, Pair h) => h.Count;

    [UnmanagedCallersOnly]
    public static int Native(int value) => value;

    [DllImport("libc")]
    public static extern int abs(int value);
}

/// <summary>Valid bodies for the mutator to change. None of them is run.</summary>
public static unsafe class Seeds
{
    public static void Empty() { }

    public static int Forward(int value) => Math.Abs(value);

    public static Pair Struct(int value) => Callees.Make(value);

    public static nint Native(nint value, short offset) => Callees.Address(value + offset, null);

    public static string? Text(object value) => value.ToString();

    public static double Numbers(int a, long b, float c, nuint d) =>
        checked((a + b) * (long)d) / c + (a << 3 ^ ~a) % (uint)b - (byte)-c;

    public static object Choose(bool first, string text, Dog dog) => first ? text : (object?)dog ?? 1L;

    public static int Loop(int[] items, string[,] grid)
    {
        var total = 0;
        for (var index = 0; index < items.Length && total < 100; index++)
            total += items[index]++ > 0 ? grid[index, 0].Length : -1;
        return total;
    }

    public static long Switch(int key, long other) =>
        key switch
        {
            0 => other,
            1 or 2 => 7,
            3 => throw new ArgumentException(),
            _ => -other,
        };

    public static void Fields(Animal animal, ref Pair pair)
    {
        animal.Tag.Count += pair.Next();
        (Animal.Last, animal.Tag, pair) = (animal, pair, default);
        Pair.Total = animal.Echo(Animal.Seen++);
    }

    public static int Boxes(object value, int? maybe) =>
        value is Pair pair ? pair.Count : (int)value + (maybe ?? ((IShape)value).Sides());

    public static Func<string> Delegates(Animal animal, Func<int, byte> small) =>
        small(1) > 0 ? animal.Sound : new Func<string>(animal.Tag.ToString);

    public static int Pointers(byte[] bytes, delegate* <int, long> managed, delegate* unmanaged<int, int> native)
    {
        var buffer = stackalloc int[] { 1, 2, 3, 4 };
        fixed (byte* start = bytes)
            return native((int)managed(*(int*)(start + sizeof(Square)))) + buffer[1];
    }

    public static int Spans(Span<int> span, Window window)
    {
        foreach (ref var item in span)
            item += window.Width() + window.First;
        return __refvalue(__makeref(window.Start), int);
    }

    public static ref int References(ref int first, int[] others) =>
        ref first > 0 ? ref Callees.Same(ref first) : ref others[0];

    public static string? Generic<T>(T value, T[] items)
    {
        items[0] = value is null ? default! : Callees.Identity(items[1]);
        return items[2]?.ToString() + typeof(T).Name + new List<T> { (T)(object)value! }.Count;
    }

    public static int Constrained<T>(T shape)
        where T : IShape => shape.Corners() + T.Least() + T.Most();

    public static int Catch(string text)
    {
        try
        {
            return int.Parse(text);
        }
        catch (FormatException)
        {
            throw;
        }
        catch (Exception error) when (error.Message.Length > 0 && text != "")
        {
            return -1;
        }
    }

    public static void Finally(IEnumerable<int> items, object gate)
    {
        lock (gate)
            foreach (var item in items)
                if (item > 0)
                    return;
    }

    public static void Siblings(Action action)
    {
        try
        {
            action();
        }
        catch
        {
            Callees.Nothing();
        }
        try
        {
            action();
            action();
        }
        catch
        {
            Callees.Nothing();
        }
    }

    public static int Nested(Action action, int tries)
    {
        while (tries-- > 0)
        {
            try
            {
                try
                {
                    action();
                    break;
                }
                catch (IOException)
                {
                    try
                    {
                        action();
                    }
                    catch when (tries > 1)
                    {
                        continue;
                    }
                    throw;
                }
            }
            finally
            {
                try
                {
                    action();
                }
                finally
                {
                    tries--;
                }
            }
        }
        return tries;
    }

    public static void Throws(Exception error)
    {
        try
        {
            throw error;
        }
        finally
        {
            Callees.Nothing();
        }
    }
}
