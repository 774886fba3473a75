using System.Linq.Expressions;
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
}
