// Members whose meaning to C# lies in attributes and special names, which the runtime ignores.
using System.Collections;
using System.Dynamic;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

public static class GlobalExtensions
{
    public static string Nearest(this Features.Plain plain, long n) => "global";
}

namespace Features
{
    public delegate dynamic Rule(dynamic input);

    public delegate void Fetch(out dynamic value);

    public class Loose
    {
        public static dynamic Shared = 5;
        public dynamic Word = "ab";
        public volatile dynamic Shifting = 5;
        public dynamic Nothing;
        public dynamic Twice = (Func<int, int>)(n => n * 2);
        public dynamic Inner = new Plain();
        public dynamic[] Row = [5, "ab", 2.5];
        public dynamic[,] Grid =
        {
            { 5, 6L },
        };
        public List<dynamic> Items = [5, 6L, 2.5];
        public Dictionary<string, dynamic> Map = new() { ["n"] = 5, ["w"] = "ab" };
        public Dictionary<dynamic, object> Keyed = new() { [5] = 6 };
        public Dictionary<object, int> Counts = new() { [5] = 6 };
        public (object Plain, dynamic Late) Pair = (5, 5);
        public (object, dynamic)? Maybe = (5, 5);
        public Box<dynamic>.Nested<object> Nest = new(5, 5);
        public Func<dynamic, object, dynamic> Combine = (a, b) => a;
        public Rule Rule = input => input;
        public Fetch Fetch = (out value) => value = 5;
        public Lazy<dynamic> Lazy = new(() => 5);
        public object Boxed = 5;

        public dynamic N { get; set; } = 5;
        public dynamic Flag { get; set; } = true;
        public dynamic Object => "ab";
        public dynamic this[int index]
        {
            get => Row[index];
            set => Row[index] = value;
        }

        public dynamic Get() => 5;

        public virtual dynamic Narrowed() => 5;

        public virtual object Widened() => 5;

        public IEnumerable<dynamic> Stream() => Items;

        public bool Try(out dynamic value) => (value = 5) is not null;

        public bool TryList(out List<dynamic> values) => (values = Items) is not null;

        public virtual dynamic Peek(in Func<dynamic, object> read) => read(5);

        public object Apply(Func<dynamic, object> change) => change(5);

        public object ApplyAll(params Func<dynamic, object>[] changes) => changes[0](5);

        public string Describe(object value) => $"<{value}>";

        public bool Has(dynamic value) => value is int;

        public int Size(object value) => 2;

        public int Length(params object[] values) => values.Length;

        public static dynamic operator +(Loose a, int b) => b;

        public static List<dynamic> operator -(Loose a) => a.Items;
    }

    public class Tighter : Loose
    {
        public override object Narrowed() => 5;

        public override dynamic Widened() => 5;
    }

    public class Box<T>(T value)
    {
        public static T Last;
        public T Value = Last = value;
        public Func<T, object> Reader;

        public Box(T value, Func<T, object> reader)
            : this(value) => Reader = reader;

        public record Nested<U>(T Outer, U Inner);

        public static T operator !(Box<T> box) => box.Value;
    }

    public class LooseBox() : Box<dynamic>(5);

    public class Bag : Dictionary<string, dynamic>;

    public class Middle<T> : List<(T, dynamic)>;

    public class Deep : Middle<object>;

    public class Cursor
    {
        int count;

        public dynamic Current => count;

        public bool MoveNext() => ++count < 3;

        public Cursor GetEnumerator() => this;
    }

    public class Plain : IDisposable
    {
        public string Log = "";
        public byte Small = 200;
        public int? Optional;
        public List<int> Numbers = [1];
        public event Action Changed;

        public Plain() { }

        public Plain(int n) => Log = "int";

        public Plain(object o) => Log = "object";

        public string this[int n]
        {
            get => "int";
            set => Log += "set int";
        }
        public string this[object o]
        {
            get => "object";
            set => Log += "set object";
        }

        public static string Pick(int n) => "int";

        public static string Pick(string s) => "string";

        public static string Pick(object o) => "object";

        public static string Pair(object a, byte b) => "byte";

        public static string Pair(object a, object b) => "object";

        public static string Named(int a, string b = "-") => a + b;

        public static string TypeOf<T>(T value) => typeof(T).Name;

        public static T Same<T>(T value) => value;

        public static T Either<T>(T a, T b) => a;

        public static T First<T>(ReadOnlySpan<T> items) => items[0];

        public static void Swap(int by, ref int a, out string b) => b = $"{a += by}";

        public static string Replace(ref object o) => $"{o = 1}";

        public T Note<T>(T value)
        {
            Log += value;
            return value;
        }

        public void Run(int n) => Log += n;

        public void Raise() => Changed?.Invoke();

        public void Dispose() => Log += "disposed";

        public override string ToString() => Log;
    }

    public struct Gauge
    {
        public int V;

        public int this[int n]
        {
            get => V;
            set => V = value + n;
        }

        public void Add(int n) => V += n;

        public static Gauge operator +(Gauge a, int n) => new() { V = a.V + n * 100 };

        public static Gauge operator ++(Gauge a) => new() { V = a.V + 100 };

        public void operator +=(int n) => V += n;

        public void operator ++() => V++;

        public override string ToString() => $"{V}";
    }

    /// <summary>Neither true nor false.</summary>
    public class Unsure
    {
        public static bool operator true(Unsure a) => false;

        public static bool operator false(Unsure a) => false;

        public static Unsure operator &(Unsure a, Unsure b) => a;

        public static Unsure operator |(Unsure a, Unsure b) => b;

        public static Unsure operator ==(Unsure a, Unsure b) => a;

        public static Unsure operator !=(Unsure a, Unsure b) => a;
    }

    /// <summary>Tells which operation it was asked for.</summary>
    public class Echo : DynamicObject
    {
        public override bool TryBinaryOperation(BinaryOperationBinder binder, object arg, out object result) =>
            (result = $"{binder.Operation}") is not null;

        public override bool TryConvert(ConvertBinder binder, out object result) =>
            (result = binder.Type == typeof(IEnumerable) || binder.Type == typeof(string) ? $"{binder.Explicit}" : null)
                is not null;
    }

    public class Tally
    {
        public string Log = "";
        public Gauge Field;
        public readonly Gauge Fixed;

        public Gauge Property { get; set; }
        public Tally Next { get; set; }
        public Tally this[int n]
        {
            get => this;
            set => Log += "set" + value.Log;
        }

        public static Tally operator +(Tally a, int n) => new() { Log = "static +" };

        public static Tally operator +(Tally a, string s) => new() { Log = "static + string" };

        public static Tally operator ++(Tally a) => new() { Log = "static ++" };

        public void operator +=(int n) => Log += "+= int";

        public void operator checked +=(int n) => Log += "checked += int";

        public void operator +=(double n) => Log += "+= double";

        public virtual void operator -=(long n) => Log += "-=";

        public virtual void operator checked -=(long n) => Log += "checked -=";

        public void operator *=(int n) => Log += "*=";

        public void operator checked *=(int n) => Log += "checked *=";

        public void operator /=(in int n) => Log += "/=";

        public void operator checked /=(in int n) => Log += "checked /=";

        public void operator %=(Func<int, int> f) => Log += f(1);

        public void operator &=(int? n) => Log += "&=";

        public void operator |=(string s) => Log += "|= string";

        public void operator |=(int[] a) => Log += "|= array";

        public void operator ^=(object o) => Log += "^=";

        public void operator <<=(string s) => Log += "<<=";

        public void operator >>=(int n) => Log += ">>=";

        public void operator >>>=(int n) => Log += ">>>=";

        public void operator ++() => Log += "++";

        public void operator checked ++() => Log += "checked ++";

        public void operator --() => Log += "--";

        public override string ToString() => Log;
    }

    public class SubTally : Tally
    {
        public override void operator -=(long n) => Log += "override -=";

        public void operator *=(long n) => Log += "sub *=";
    }

    public interface IGrowing
    {
        void operator +=(int n);
    }

    public interface IPlant : IGrowing;

    public struct Plant : IPlant
    {
        int height;

        public void operator +=(int n) => height += n;

        public override string ToString() => $"{height}";
    }

    public class Ranked
    {
        public string Log;

        [OverloadResolutionPriority(1)]
        public Ranked(long n) => Log = "long";

        public Ranked(int n = 0) => Log = "int";

        [OverloadResolutionPriority(1)]
        public string this[long n] => "long";
        public string this[int n] => "int";

        [OverloadResolutionPriority(1)]
        public virtual string Take(long n) => "long";

        public virtual string Take(int n) => "int";

        [OverloadResolutionPriority(1)]
        public static string operator +(Ranked a, long n) => "long";

        public static string operator +(Ranked a, int n) => "int";

        [OverloadResolutionPriority(-1)]
        public void operator -=(int n) => Log = "int";

        public void operator -=(long n) => Log = "long";
    }

    public class SubRanked : Ranked
    {
        public override string Take(long n) => "sub long";
    }

    public struct Odd
    {
        public static bool operator ==(Odd? a, Odd? b) => true;

        public static bool operator !=(Odd? a, Odd? b) => true;
    }

    [InterpolatedStringHandler]
    public struct Handler(int literalLength, int formattedCount)
    {
        public void AppendLiteral(string text) { }

        public void AppendFormatted<T>(T value) { }
    }

    public static class Overloads
    {
        public static string Spans(params int[] items) => "array";

        public static string Spans(params Span<int> items) => "span";

        public static string Spans(params ReadOnlySpan<int> items) => "read-only span";

        public static string Lists(params IEnumerable<int> items) => "enumerable";

        public static string Lists(params List<int> items) => $"list {items.Count}";

        public static string Arrays(params IEnumerable<int> items) => "enumerable";

        public static string Arrays(params int[] items) => "array";

        public static int Grow(params IList<int> items)
        {
            items.Add(1);
            return items.Count;
        }

        public static string Sets(params HashSet<int> items) => "set";

        public static string Sets(long item) => "long";

        public static string Log(string text) => "string";

        public static string Log(ref Handler text) => "handler";

        public static string Query(object text) => "object";

        public static string Query(FormattableString text) => "formattable";

        public static string Show(string text) => "string";

        public static string Show(FormattableString text) => "formattable";

        public static string Visit(Func<Plain, int> visit) => "plain";

        public static string Visit(Func<string, long> visit) => "string";

        public static int Constant([Optional, DateTimeConstant(864000000000)] DateTime day) => day.Day;

        public static string Omitted([Optional] object value) => $"{value}";

        public static string Narrower(
            [Optional, DefaultParameterValue('a')] object letter,
            [Optional, DefaultParameterValue((short)2)] IComparable small,
            [Optional, DefaultParameterValue(3.0)] object whole,
            [Optional, DecimalConstant(1, 0, 0, 0, 45)] object exact,
            [Optional, DefaultParameterValue('b')] int code,
            [Optional, DefaultParameterValue(6)] decimal? money,
            [Optional, DefaultParameterValue(7)] double real,
            [Optional, DefaultParameterValue(8L)] float single,
            [Optional, DefaultParameterValue("i")] object text
        ) =>
            string.Join(
                " ",
                new[] { letter, small, whole, exact, code, money, real, single, text }.Select(each =>
                    $"{each}:{each.GetType().Name}"
                )
            );

        public static string Late([Optional] dynamic value) => $"{value}";
    }

    public struct Bare;

    public static class Extensions
    {
        public static string Nearest(this Plain plain, int n) => "imported";

        public static string Nearest(this Plain plain, string s) => "imported";

        extension(Plain plain)
        {
            public int Length => 1;

            public string Block() => "block";

            public static string Pick(int a, int b) => "extension";

            public static int operator +(Plain a, int b) => 1;

            public static bool operator ==(Plain a, Plain b) => true;

            public static bool operator !=(Plain a, Plain b) => true;

            public void operator -=(int n) => plain.Log += "-=";
        }

        extension(Bare?)
        {
            public static bool operator ==(Bare? a, Bare? b) => true;

            public static bool operator !=(Bare? a, Bare? b) => true;
        }

        extension(Tally tally)
        {
            public void operator +=(string s) => tally.Log += "extension";
        }
    }
}
