using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Ilex;
using static Check;

/// <summary>Trees that the C# compiler made, printed as C# again.</summary>
[Suite]
internal static class Printing
{
    public static void ALambdaIsPrintedAsItWasWritten()
    {
        Expression<Func<List<DateTime>, int>> lambda = days => days.Count(day => day.DayOfWeek == DayOfWeek.Monday) + 1;
        Equal("(List<DateTime> days) => days.Count(day => day.DayOfWeek == DayOfWeek.Monday) + 1", lambda.ToCSharp());
        Equal("days.Count(day => day.DayOfWeek == DayOfWeek.Monday) + 1", lambda.Body.ToCSharp());
    }

    public static void WhatTheCompilerSpeltOutIsPrintedAsItWasWritten()
    {
        static void Same<T>(
            Expression<Func<Sale, T>> lambda,
            [CallerArgumentExpression(nameof(lambda))] string text = ""
        ) => Equal(text["it => ".Length..], lambda.Body.ToCSharp().Split('\n')[^1]);

        Same(it => it.Price * it.Rate + 1);
        Same(it => it.Price > 5 || it.Paid < DateTime.Now);
        Same(it => it.Price.HasValue ? it.Paid - DateTime.UnixEpoch : null);
        Same(it => it.Day == DayOfWeek.Monday && it.Name[0] != '-');
        Same(it => it.Price + " for " + it.Name);
        Same(it => $"{it.Name}: {{{it.Price:N2}}} {(it.Rate > 0 ? 1 : 2)} {it.Day}");

        // Compile skips the right operand if the left is null, and C# does not.
        Expression<Func<Sale, bool>> skipping = it => it.Paid > DateTime.Parse(it.Name);
        Equal("it.Paid.HasValue && it.Paid > DateTime.Parse(it.Name)", skipping.Body.ToCSharp().Split('\n')[^1]);
    }

    public static void ACapturedVariableIsPrintedByItsName()
    {
        var limit = Environment.ProcessorCount;
        Expression<Func<string, object>> lambda = name => new { name, IsLong = name.Length > limit };
        Equal(
            "// limit is a value from outside the tree, of type System.Int32.\n"
                + "(string name) => (object)new { name, IsLong = name.Length > limit }",
            lambda.ToCSharp()
        );
    }

    private sealed record Sale(string Name, decimal? Price, decimal? Rate, DateTime? Paid, DayOfWeek? Day);
}
