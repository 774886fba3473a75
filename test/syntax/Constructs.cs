// Types for patterns, collections, references, events and the like. Most of them log what is asked of them.
using System.Collections;
using System.Runtime.CompilerServices;
using Models;

namespace Features;

public abstract record Shape;

public record Circle(double Radius) : Shape;

public record Rect(int Width, int Height) : Shape;

public sealed record Square(int Side) : Rect(Side, Side);

public record struct Point(int X, int Y);

public class Probe(Trace trace, int seed)
{
    public int A => trace.Note(1, seed);
    public int B => trace.Note(2, seed % 3);
    public string Name => trace.Note(3, seed == 0 ? null : $"n{seed % 2}");
    public Probe Next => trace.Note(4, seed > 0) ? new(trace, seed / 2) : null;
    public int Sink
    {
        set => trace.Mark(value);
    }
    public int Guarded { private get; set; }
    public int this[string key]
    {
        set => trace.Note(value, key);
    }

    public void Deconstruct(out int a, out int b) => (a, b) = (trace.Note(5, seed), seed % 2);

    public void Deconstruct(out int a, out string name, out Probe next) => (a, name, next) = (A, Name, Next);

    public override string ToString() => $"probe {seed}";
}

/// <summary>It can be counted, indexed and sliced, but knows nothing of Index and Range.</summary>
public class Row(Trace trace, params int[] items) : IEnumerable<int>
{
    public int Count => trace.Note(6, items.Length);
    public int this[int index]
    {
        get => items[trace.Note(7, index)];
        set => items[trace.Note(8, index)] = value;
    }

    public Row Slice(int start, int length) => new(trace, items[trace.Note(9, start)..][..trace.Note(9, length)]);

    public IEnumerator<int> GetEnumerator() => items.Select(each => trace.Note(10, each)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override string ToString() => "row";
}

public class Ruler
{
    public int Length => 3;
    public string this[Index index] => $"index {index}";
    public string this[Range range] => $"range {range}";
}

public struct Pair
{
    public int First;
    public int Second;

    public readonly int Length => 2;
    public int this[int index]
    {
        readonly get => index == 0 ? First : Second;
        set => (index == 0 ? ref First : ref Second) = value;
    }

    public override readonly string ToString() => $"{First} {Second}";
}

[InlineArray(3)]
public struct Triple
{
    private int element;
}

[CollectionBuilder(typeof(Chain), nameof(Chain.Create))]
public class Chain<T>(T[] items) : IEnumerable<T>
{
    public IEnumerator<T> GetEnumerator() => items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

public static class Chain
{
    public static Chain<T> Create<T>(ReadOnlySpan<T> items) => new(items.ToArray());

    public static string Of(IEnumerable<int> items) => "enumerable";

    public static string Of(List<int> items) => "list";

    public static string Of(List<long> items) => "longs";

    public static string Spanned(int[] items) => "array";

    public static string Spanned(ReadOnlySpan<int> items) => "span";

    public static string Spanned(ReadOnlySpan<object> items) => "objects";

    public static T[] Infer<T>(T[] items) => items;

    public static int Built(params Chain<int> items) => items.Sum();
}

public class Store
{
    private readonly int[] numbers = [1, 2, 3];
    private Counter counter = new(5);

    public ref int First => ref numbers[0];
    public ref Counter Counter => ref counter;
    public ref readonly Counter Frozen => ref counter;
    public ref int this[int index] => ref numbers[index];

    public ref int At(int index, int offset = 0) => ref numbers[index + offset];

    public static ref int Larger(ref int a, ref int b) => ref a > b ? ref a : ref b;

    public static int Total(scoped ReadOnlySpan<int> items) => items.Length;

    public static void Keep(ref Span<int> target, Span<int> source) => target = source;

    public Span<int>.Enumerator GetEnumerator() => numbers.AsSpan().GetEnumerator();

    public override string ToString() => $"{string.Join(',', numbers)} {counter}";
}

public delegate ref int Finder(int[] items);

public delegate Span<int> Borrower(scoped Span<int> items);

public class Bell
{
    public static event Action Anywhere;
    public event Action<int> Rung;

    public int Listeners => Rung?.GetInvocationList().Length ?? 0;

    public void Ring(int times) => Rung?.Invoke(times);
}

[InterpolatedStringHandler]
public ref struct Picky
{
    private readonly Trace trace;
    private int room;

    public Picky(int literalLength, int formattedCount, Trace trace, int room, out bool wanted)
    {
        (this.trace, this.room, wanted) = (trace, room, room > 0);
        trace.Note(literalLength, formattedCount);
    }

    public bool AppendLiteral(string text) => trace.Note(0, text) is not null && --room > 0;

    public bool AppendFormatted<T>(T value, int alignment = 0, string format = null) =>
        AppendLiteral($"{typeof(T).Name} {value} {alignment} {format}");

    public static int Write(Trace trace, int room, [InterpolatedStringHandlerArgument("trace", "room")] Picky text) =>
        text.room;
}

/// <summary>It logs its total when it is disposed.</summary>
public struct Tab(Trace trace) : IDisposable, IAsyncDisposable
{
    private int total;

    public int Add(int amount) => total += amount;

    public readonly void Dispose() => trace.Mark(total);

    public readonly ValueTask DisposeAsync()
    {
        trace.Mark(-total);
        return default;
    }
}

public interface ISided<T>
    where T : ISided<T>
{
    static abstract int Sides { get; }

    static abstract T operator +(T a, int b);

    static virtual string Name() => "shape";
}

public record struct Wedge(int Size) : ISided<Wedge>
{
    public static int Sides => 3;

    public static Wedge operator +(Wedge a, int b) => new(a.Size + b);

    public static string Name() => "wedge";
}

public class Code(int value)
{
    private readonly int value = value;

    public static implicit operator int(Code code) => code.value;
}

public static class MoreExtensions
{
    public static void Deconstruct(this TimeSpan time, out int hours, out int minutes) =>
        (hours, minutes) = (time.Hours, time.Minutes);

    public static IEnumerator<int> GetEnumerator(this Range range) =>
        Enumerable.Range(range.Start.Value, range.End.Value - range.Start.Value).GetEnumerator();

    extension<T>(List<T> items)
    {
        public T Head
        {
            get => items[0];
            set => items[0] = value;
        }
        public static List<T> None => [];

        public static List<T> Twice(T item) => [item, item];

        public static List<T> operator +(List<T> a, List<T> b) => [.. a, .. b];
    }

    extension(ref Pair pair)
    {
        public int Both
        {
            get => pair.First + pair.Second;
            set => pair.First = pair.Second = value;
        }

        public void operator ++() => pair.First++;
    }

    extension(Point)
    {
        public static Point Origin => new(0, 0);

        public static Point operator -(Point a) => new(-a.X, -a.Y);

        public static Point operator *(Point a, int by) => new(a.X * by, a.Y * by);
    }
}
