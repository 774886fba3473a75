using System.Data;
using System.Linq.Expressions;
using Mapster;
using static System.Linq.Expressions.Expression;

public class Person
{
    public string? Name { get; set; }
    public int Age { get; set; }
    public List<string> Tags { get; set; } = [];
}

public class PersonView
{
    public string? Name { get; set; }
    public long Age { get; set; }
    public string[] Tags { get; set; } = [];
}

/// <summary>Each workload as a tree, and as a person would write it in C#.</summary>
internal static class Workloads
{
    private static readonly int[] Numbers = [.. Enumerable.Range(0, 64)];
    private static readonly string[] Words =
        "alpha bravo charlie delta echo foxtrot golf hotel india juliett kilo lima mike november oscar papa".Split(' ');

    public static void EnterAll(Race race)
    {
        race.Enter<(int A, int B), int>("add", x => x.A + x.B, x => x.A + x.B, (1, 2));
        race.Enter<double, double>(
            "numeric formula",
            x => Math.Sqrt(x * x + 3.5 * x + 1) / (Math.Abs(x) + 2),
            x => Math.Sqrt(x * x + 3.5 * x + 1) / (Math.Abs(x) + 2),
            1.5,
            7.25
        );
        race.Enter<string, Person>(
            "MemberInit factory",
            name => new Person { Name = name, Age = 30 },
            name => new Person { Name = name, Age = 30 },
            "Ivy"
        );
        race.Enter<int?, int>("nullable arithmetic", x => x * x + 1 ?? -1, x => x * x + 1 ?? -1, 3, null);
        race.Enter<int[], int>(
            "LINQ Count over 64 ints",
            items => items.Count(x => x % 2 == 0),
            items => items.Count(x => x % 2 == 0),
            Numbers
        );
        race.Enter<int[], int>(
            "LINQ Where and Sum, capturing",
            items => items.Where(x => x > items.Length / 4).Sum(),
            items => items.Where(x => x > items.Length / 4).Sum(),
            Numbers
        );
        race.Enter(
            "loop over an IEnumerator<int>",
            EnumeratorLoop(),
            items =>
            {
                var sum = 0;
                for (var each = items.GetEnumerator(); each.MoveNext(); )
                    sum += each.Current;
                return sum;
            },
            Numbers.ToList()
        );
        race.Enter(
            "closure counter, three calls",
            Counter(),
            count =>
            {
                Func<int> next = () => ++count;
                next();
                next();
                return next();
            },
            5
        );
        race.Enter(
            "Fibonacci through a delegate variable",
            Fibonacci(),
            n =>
            {
                Func<int, int> fib = null!;
                fib = k => k < 2 ? k : fib(k - 1) + fib(k - 2);
                return fib(n);
            },
            12
        );
        race.Enter(
            "switch on 16 strings",
            WordSwitch(),
            word =>
                word switch
                {
                    "alpha" => 0,
                    "bravo" => 1,
                    "charlie" => 2,
                    "delta" => 3,
                    "echo" => 4,
                    "foxtrot" => 5,
                    "golf" => 6,
                    "hotel" => 7,
                    "india" => 8,
                    "juliett" => 9,
                    "kilo" => 10,
                    "lima" => 11,
                    "mike" => 12,
                    "november" => 13,
                    "oscar" => 14,
                    "papa" => 15,
                    _ => -1,
                },
            [.. Words.Select(each => new string(each))]
        );
        race.Enter<string[], string>(
            "four strings joined by +",
            parts => parts[0] + parts[1] + parts[2] + parts[3],
            parts => parts[0] + parts[1] + parts[2] + parts[3],
            Words
        );
        race.Enter<IDataRecord, Person>(
            "row mapper",
            row => new Person
            {
                Name = row.IsDBNull(0) ? null : row.GetString(0),
                Age = row.IsDBNull(1) ? 0 : row.GetInt32(1),
            },
            row => new Person
            {
                Name = row.IsDBNull(0) ? null : row.GetString(0),
                Age = row.IsDBNull(1) ? 0 : row.GetInt32(1),
            },
            Record()
        );
        race.Enter(
            "Mapster mapping",
            new Person().BuildAdapter().CreateMapExpression<PersonView>(),
            person => new PersonView
            {
                Name = person.Name,
                Age = person.Age,
                Tags = [.. person.Tags],
            },
            new Person
            {
                Name = "Ivy",
                Age = 30,
                Tags = [.. Words[..4]],
            }
        );
    }

    private static Expression<Func<IEnumerable<int>, int>> EnumeratorLoop()
    {
        var (items, each, sum, done) = (
            Parameter(typeof(IEnumerable<int>)),
            Variable(typeof(IEnumerator<int>)),
            Variable(typeof(int)),
            Label(typeof(int))
        );
        var step = IfThenElse(
            Call(each, typeof(System.Collections.IEnumerator).GetMethod("MoveNext")!),
            AddAssign(sum, Property(each, "Current")),
            Break(done, sum)
        );
        return Lambda<Func<IEnumerable<int>, int>>(
            Block(
                [each, sum],
                Assign(sum, Constant(0)),
                Assign(each, Call(items, "GetEnumerator", null)),
                Loop(step, done)
            ),
            items
        );
    }

    private static Expression<Func<int, int>> Counter()
    {
        var (count, next) = (Parameter(typeof(int)), Variable(typeof(Func<int>)));
        return Lambda<Func<int, int>>(
            Block([next], Assign(next, Lambda(PreIncrementAssign(count))), Invoke(next), Invoke(next), Invoke(next)),
            count
        );
    }

    private static Expression<Func<int, int>> Fibonacci()
    {
        var (n, k, fib) = (Parameter(typeof(int)), Parameter(typeof(int)), Variable(typeof(Func<int, int>)));
        var body = Condition(
            LessThan(k, Constant(2)),
            k,
            Add(Invoke(fib, Subtract(k, Constant(1))), Invoke(fib, Subtract(k, Constant(2))))
        );
        return Lambda<Func<int, int>>(Block([fib], Assign(fib, Lambda(body, k)), Invoke(fib, n)), n);
    }

    private static Expression<Func<string, int>> WordSwitch()
    {
        var word = Parameter(typeof(string));
        return Lambda<Func<string, int>>(
            Switch(word, Constant(-1), [.. Words.Select((each, index) => SwitchCase(Constant(index), Constant(each)))]),
            word
        );
    }

    private static DataTableReader Record()
    {
        var reader = new DataTable
        {
            Columns = { { "Name", typeof(string) }, { "Age", typeof(int) } },
            Rows = { { "Ivy", 30 } },
        }.CreateDataReader();
        reader.Read();
        return reader;
    }
}
