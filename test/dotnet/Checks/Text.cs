using System.Linq.Expressions;
using System.Reflection.Emit;
using Ilex;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Models;
using static Check;

public sealed class Purchase
{
    public int Id { get; set; }
    public string Customer { get; set; } = "";
    public string? Note { get; set; }
    public decimal Total { get; set; }
    public int? Rating { get; set; }
    public DayOfWeek Day { get; set; }
    public DateTime Placed { get; set; }
    public List<Item> Items { get; set; } = [];
}

public sealed class Item
{
    public int Id { get; set; }
    public string Name { get; set; } = "";
    public int Count { get; set; }
}

public static class PurchaseRules
{
    public static bool IsLarge(this Purchase purchase) => purchase.Total > 100;
}

/// <summary>Formulas, from C#.</summary>
[Suite]
internal static class Text
{
    private static Purchase[] Purchases() =>
        [
            new()
            {
                Customer = "Ada",
                Total = 150.5m,
                Rating = 4,
                Day = DayOfWeek.Friday,
                Placed = new(2024, 2, 29),
                Note = "gift",
                Items = [new() { Name = "holly", Count = 2 }],
            },
            new()
            {
                Customer = "Bo",
                Total = 20,
                Placed = new(2023, 1, 1),
            },
            new()
            {
                Customer = "Cy",
                Total = 100,
                Rating = 1,
                Day = DayOfWeek.Monday,
                Placed = new(2025, 5, 5),
                Note = "",
                Items = [new() { Name = "ivy", Count = 9 }, new() { Name = "fir" }],
            },
        ];

    public static void TextCompilesToADelegate()
    {
        var purchase = Purchases()[0];
        That(Compiler.Compile<Func<Purchase, bool>>("o => o.Total > 100")(purchase));
        Equal(
            301.0m,
            Compiler.Compile<Func<Purchase, int, decimal>>(
                "Total * n",
                new() { MembersOf = typeof(Purchase), Parameters = { ["n"] = typeof(int) } }
            )(purchase, 2)
        );
        Equal(
            "é 5\ud800",
            Compiler.Compile<Func<int, string>>(
                "x => { var s = \"é\"; for (var i = 0; i < 1; i++) s += $\" {x}\"; return s + '\ud800'; }"
            )(5)
        );
        var untyped = Compiler.Parse(
            "a / 2",
            new() { Parameters = { ["a"] = typeof(int) }, ReturnType = typeof(double) }
        );
        Equal(3.0, Compiler.Compile(untyped).DynamicInvoke(7));
    }

    public static void TextIsUntrustedUnlessItIsSaidToBe()
    {
        string[] reaching =
        [
            "() => File.Exists(\"/\")",
            "() => \"\".GetType().IsClass",
            "() => Environment.Is64BitProcess",
        ];
        foreach (var text in reaching)
        {
            That(Throws<SourceException>(() => Compiler.Compile<Func<bool>>(text)).Reason.Contains("not allowed"));
            Compiler.Compile<Func<bool>>(text, new() { Trusted = true })();
        }
        const string Counting = "o => o.Items.Sum(i => i.Count)";
        That(
            Throws<SourceException>(() => Compiler.Compile<Func<Purchase, int>>(Counting))
                .Reason.Contains("Item is not allowed")
        );
        Equal(2, Compiler.Compile<Func<Purchase, int>>(Counting, new() { Allow = [typeof(Item)] })(Purchases()[0]));
    }

    public static void TextNamesTheAssembliesThatItIsGiven()
    {
        var options = new TextOptions
        {
            Trusted = true,
            References = [typeof(Person).Assembly, typeof(Purchase).Assembly],
            Usings = ["Models", "System.Text.RegularExpressions"],
        };
        Equal(
            "True 3",
            Compiler.Compile<Func<Purchase, string>>(
                "o => o.IsLarge() + Regex.Replace(\"_\", \"_\", \" \") + new Counter(2).Add(1)",
                options
            )(Purchases()[0])
        );
        var emitted = AssemblyCopier.Copy(typeof(Person).Assembly, AssemblyBuilderAccess.RunAndCollect);
        var sum = Compiler.Compile<Func<object>>(
            "() => (Meters)2 + 3 + (int)Small.Top",
            new()
            {
                Trusted = true,
                References = [emitted],
                Usings = ["Models"],
            }
        )();
        That(sum.GetType().Assembly == emitted && sum.ToString() == "Meters { Value = 133 }");
    }

    public static void TrustedTextBindsDynamicValuesAtRunTime()
    {
        const string Doubling = "(object given) => { dynamic value = given; return (object)(value + value); }";
        var doubled = Compiler.Compile<Func<object, object>>(Doubling, new() { Trusted = true });
        Equal(new object[] { 4, "aa" }, new[] { doubled(2), doubled("a") });
        Throws<SourceException>(() => Compiler.Parse(Doubling));
    }

    public static void TextHasOptionsForFormulas()
    {
        var most = new Dictionary<string, Type> { ["Unit Price"] = typeof(int) };
        var options = new TextOptions
        {
            Parameters = most,
            ReadOnly = true,
            Checked = true,
            IgnoreCase = true,
        };
        var next = Compiler.Compile<Func<int, int>>("`unit price` + 1", options);
        Equal(3, next(2));
        Throws<OverflowException>(() => next(int.MaxValue));
        That(Throws<SourceException>(() => Compiler.Parse("`Unit Price` = 1", options)).Reason.Contains("read-only"));
        Equal("Price, Unit Count", string.Join(", ", Compiler.FreeNames("Math.Abs(Price) * `Unit Count`")));
    }

    public static void AnonymousTypesAndReferencesSurviveParseAndJson()
    {
        const string Grouping =
            "a => (from x in a group x by new { Odd = x % 2, Any = new { } } into g select g.Key).Last()";
        var tree = Compiler.Parse<Func<int[], object>>(Grouping);
        var again = (Expression<Func<int[], object>>)TreeJson.Import(TreeJson.Export(tree));
        Equal("{ Odd = 0, Any = { } }", Compiler.Compile(tree)([1, 2, 3]).ToString());
        Equal(tree.Compile()([1, 2, 3]), Compiler.Compile(again)([1, 2, 3]));

        var doubling = Compiler.Parse<Func<int[], int>>(
            "a => { foreach (ref var x in a.AsSpan()) x *= 2; return a[^1]; }"
        );
        var imported = (Expression<Func<int[], int>>)TreeJson.Import(TreeJson.Export(doubling));
        Equal((6, 6), (doubling.Compile()([1, 3]), Compiler.Compile(imported)([1, 3])));
    }

    public static void AMistakeHasItsPlaceAndASuggestion()
    {
        var error = Throws<SourceException>(() =>
            Compiler.Parse<Func<Purchase, bool>>("o =>\n  o.Totl > 1", new() { FileName = "rule" })
        );
        Equal(("rule", 2, 5, "Total"), (error.FileName, error.Line, error.Column, error.Suggestion));
        That(error.Message.StartsWith($"rule:2:5: {error.Reason}\n"));
        Equal("Math", Throws<SourceException>(() => Compiler.Parse("() => Maht.PI")).Suggestion);
        Equal(null, Throws<SourceException>(() => Compiler.Parse("() => 1 +")).Suggestion);
    }

    public static void TextDoesNotLoadTheWholeFramework()
    {
        Throws<SourceException>(() => Compiler.Parse("() => new Regx(nowhere)"));
        That(!AppDomain.CurrentDomain.GetAssemblies().Any(each => each.GetName().Name == "System.Net.Mail"));
    }

    public sealed class Ticker
    {
        private int reads;

        public string Next => $"{++reads}";
    }

    public static void AParsedTreeReadsAComputedPropertyOnce() =>
        Equal("1", Compiler.Parse<Func<Ticker, string>>("t => t.Next?.Trim()").Compile()(new()));

    private sealed class Shop(SqliteConnection connection)
        : DbContext(new DbContextOptionsBuilder<Shop>().UseSqlite(connection).Options)
    {
        public DbSet<Purchase> Purchases => Set<Purchase>();
    }

    public static void EntityFrameworkTranslatesWhatIsParsed()
    {
        using var connection = new SqliteConnection("Data Source=:memory:");
        connection.Open();
        using var shop = new Shop(connection);
        shop.Database.EnsureCreated();
        shop.AddRange(Purchases());
        shop.SaveChanges();
        (string Text, string Expected)[] filters =
        [
            ("o => o.Total > 100", "Ada"),
            ("o => o.Total >= 99.5m && o.Customer != \"Ada\"", "Cy"),
            ("o => o.Customer.StartsWith(\"B\") || o.Customer.Contains(\"y\")", "Bo Cy"),
            ("o => o.Customer + \"!\" + o.Id == \"Bo!2\"", "Bo"),
            ("o => o.Rating > 2", "Ada"),
            ("o => (o.Rating ?? 5) == 5", "Bo"),
            ("o => o.Note == null", "Bo"),
            ("o => o.Note is null", "Bo"),
            ("o => o.Rating is not null", "Ada Cy"),
            ("o => o.Note?.Length > 0", "Ada"),
            ("o => (o.Note?.ToUpper() ?? \"none\") == \"none\" || o.Rating?.Equals(1) == true", "Bo Cy"),
            ("o => o.Day is DayOfWeek.Friday", "Ada"),
            ("o => (o.Rating ?? 0.5) < 1", "Bo"),
            ("o => !string.IsNullOrEmpty(o.Note)", "Ada"),
            ("o => o.Day == DayOfWeek.Monday", "Cy"),
            ("o => o.Placed.Year == 2024 || o.Placed < new DateTime(2023, 6, 1)", "Ada Bo"),
            ("o => o.Items.Any(i => i.Count > 5)", "Cy"),
            ("o => o.Items.Sum(i => i.Count) == 2 || o.Items.Count == 0", "Ada Bo"),
            ("o => new[] { \"Ada\", \"Cy\" }.Contains(o.Customer)", "Ada Cy"),
            ("o => (o.Id % 2 == 0 ? o.Customer.ToUpper() : \"\") == \"BO\"", "Bo"),
            ("o => Math.Abs(o.Id - 3) < 1L", "Cy"),
            ("o => o.Total is > 20 and <= 100", "Cy"),
            ("o => o is { Rating: > 2 or null, Customer.Length: 2 or 3, Placed.Year: < 2025 }", "Ada Bo"),
            ("o => o.Id is 1 or 3 or 5 or 7 or 9", "Ada Cy"),
            ("o => o.Day switch { DayOfWeek.Monday => 1, DayOfWeek.Friday => 5, _ => 0 } > 0", "Ada Cy"),
            ("o => (from i in o.Items let n = i.Count * 2 where n > 5 select new { i.Name, n }).Any()", "Cy"),
        ];
        foreach (var (text, expected) in filters)
        {
            var filter = Compiler.Parse<Func<Purchase, bool>>(text, new() { Allow = [typeof(Item)] });
            var query = shop.Purchases.Where(filter).OrderBy(each => each.Id).Select(each => each.Customer);
            Equal(expected, string.Join(' ', query), text);
        }
    }
}
