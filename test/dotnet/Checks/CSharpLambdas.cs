using System.Globalization;
using System.Linq.Expressions;
using System.Numerics;
using System.Text;
using Models;
using static Check;

/// <summary>Trees as the C# compiler writes them.</summary>
[Suite]
internal static class CSharpLambdas
{
    public static readonly Person?[] People =
    [
        new Person
        {
            Name = "Ada",
            Age = 36,
            Home = new("Holly", 1),
            Tags = { "a", "bb", "ccc" },
        },
        new Employee
        {
            Name = "",
            Age = -1,
            Salary = 12.50m,
        },
        null,
    ];

    private enum Secret : byte
    {
        Low,
        High = 200,
    }

    private readonly record struct Hidden(int Value)
    {
        public static Hidden operator +(Hidden a, int b) => new(a.Value + b);
    }

    public static void NumbersAndConversions() =>
        AgreesWithCompile<int>(
            [0, 1, -7, 300, int.MaxValue, int.MinValue],
            x => x * x + 1,
            x => checked(x * x),
            x => 100 / x,
            x => x % -1,
            x => x << 33 >> 1,
            x => (uint)x >> 1,
            x => ~x ^ 5 | 2 & x,
            x => -x,
            x => (byte)x,
            x => checked((byte)x),
            x => (char)(x & 0x7f),
            x => (float)x / 3,
            x => x * 1.5m,
            x => (ulong)x,
            x => (nint)x == 1,
            x => (Secret)x,
            x => (DayOfWeek)x == DayOfWeek.Monday,
            x => (Small)x & Small.Two,
            x => (Secret)x + 1,
            x => (int)(Meters)x,
            x =>
                x > 0 ? "up"
                : x < 0 ? "down"
                : null,
            x => Math.Pow(x, 0.5),
            x => BigInteger.Pow(x, 3).ToString(),
            x => (new Hidden(x) + 1).Value,
            x => (Int128)x * x > long.MaxValue / 4,
            x => (double)(Half)x,
            x => new Complex(x, 1).Magnitude,
            x => default(DateTime).AddDays(x)
        );

    public static void Nullables() =>
        AgreesWithCompile<int?>(
            [null, 0, 5],
            n => n + 1,
            n => n ?? -1L,
            n => n > 0,
            n => n == null,
            n => n != 5,
            n => (decimal?)n * 2.0m,
            n => (int)n!,
            n => n.HasValue && n.Value > 1,
            n => -n,
            n => (Meters?)n + (Meters?)n,
            n => (DayOfWeek?)n,
            n => (n > 0 ? true : (bool?)null) & false,
            n => n.GetValueOrDefault(9),
            n => n.ToString(),
            n => (object?)n is int,
            n => (IComparable?)n,
            n => (n > 0 ? DateTime.UnixEpoch : (DateTime?)null) - TimeSpan.FromDays(1)
        );

    public static void TextAndArrays() =>
        AgreesWithCompile<string?>(
            [null, "", "Holly and ivy"],
            s => s + 1 + 'c' + null,
            s => $"{s, 6}|{s!.Length:x}",
            s => s ?? "none",
            s => s == "",
            s => s![0],
            s => s!.Split(' ', StringSplitOptions.None)[1],
            s => string.Join("-", new object?[] { 1, s, 2.5 }),
            s => new StringBuilder(s).Append(1).ToString(),
            s => new[] { s, "b" },
            s => new int[s!.Length],
            s => (new int[2, s!.Length])[1, 1],
            s => new[] { new[] { s } }[0].Length,
            s => s!.ToUpper(CultureInfo.InvariantCulture),
            s => (object?)s as IEnumerable<char>,
            s => typeof(List<>).Name + nameof(s),
            s => typeof(Hidden[]),
            s => new Dictionary<string, int> { { s!, 1 } },
            s => Tuple.Create(s, 1),
            s => ValueTuple.Create(s, 2).Item1
        );

    public static void ObjectsAndDelegates() =>
        AgreesWithCompile<Person?>(
            People,
            p => p!.Greet(),
            p => p is Employee,
            p => ((Employee)p!).Salary,
            p => p!.Home == new Address("Holly", 1),
            p => new { p!.Name, Next = p.Age + 1 },
            p => new { p!.Age }.Equals(new { p.Age }),
            p => new Person { Name = p!.Name, Tags = { "x", p.Name! } },
            p => new Box { Counter = { Count = p!.Age } }.Counter,
            p => new Holder<Person?> { Value = p }.Value,
            p => new Func<string>(p!.Greet)(),
            p => p!.Tags.Select(int.Parse).Count(),
            p => p!.Tags.Exists(tag => tag == p.Name),
            p => ((Func<int, Func<int, int>>)(a => b => a + b + p!.Age))(1)(2),
            p => new Counter(p!.Age).Bump(),
            p => ((IBump)new Crate()).Bump(),
            p => (Expression<Func<int, int>>)(x => x + 1),
            p => (Expression<Func<int, bool>>)(x => x > p!.Age)
        );

    public static void Queries() =>
        AgreesWithCompile<int[]>(
            [
                [],
                [3, 1, 4, 1, 5, 9, 2, 6],
            ],
            xs => from x in xs where x % 2 == 1 select x * x,
            xs => from x in xs let half = x / 2 orderby half descending, x select new { x, half },
            xs => from x in xs from y in xs where x < y select x * y,
            xs => from x in xs join y in xs on x equals y + 1 select x + y,
            xs => from x in xs join y in xs on x equals y into same select same.Count(),
            xs => from x in xs group x by x % 3 into g where g.Any() select new { g.Key, Sum = g.Sum() },
            xs => (from x in xs.AsQueryable() where x > xs.Length / 2 orderby x select x).ToList(),
            xs => xs.Aggregate(1L, (product, x) => product * x),
            xs => xs.Max(),
            xs => xs.Zip(xs.Skip(1), (a, b) => b - a),
            xs => xs.ToDictionary(x => x, x => xs.Count(y => y > x)),
            xs => xs.AsQueryable().SelectMany(x => xs.Where(y => y > x)).Count()
        );
}
