using System.Globalization;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>A place where two values differ, or where they cannot be judged.</summary>
internal sealed class Finding(string ours, string theirs, string? obstacle = null)
{
    private const int LongestText = 120;
    private const int MostSteps = 24;

    /// <summary>From the place outwards, since each caller adds its own.</summary>
    private readonly List<string> steps = [];

    /// <summary>Null if they do differ.</summary>
    public string? Obstacle { get; } = obstacle;

    public string Path =>
        string.Concat(
            Enumerable.Reverse(
                steps.Count <= MostSteps
                    ? steps
                    :
                    [
                        .. steps[..(MostSteps / 2)],
                        $" ({steps.Count - MostSteps} more steps) ",
                        .. steps[^(MostSteps / 2)..],
                    ]
            )
        );

    public static Finding Between(object? ours, object? theirs)
    {
        // Long texts are shown from near the first character that differs.
        if (
            ours is string first
            && theirs is string second
            && first.AsSpan().CommonPrefixLength(second) is > LongestText / 2 and var same
        )
            (ours, theirs) = ("..." + first[(same - 20)..], "..." + second[(same - 20)..]);
        var withTypes =
            ours is not null and not State && theirs is not null && ours.GetType() != theirs.GetType()
            || (ours is State && theirs is not null and not State);
        return new(Show(ours, withTypes), Show(theirs, withTypes));
    }

    public static string Show(object? value, bool withType = false) =>
        value switch
        {
            null => "null",
            State { Source: Thrown thrown } => $"throws {thrown.Exception}",
            State { Source: Unknown unknown } => unknown.Obstacle,
            State state => $"a {state.View.Kind}",
            _ when withType => $"{Show(value)} ({value.GetType()})",
            string text => $"\"{(text.Length > LongestText ? text[..LongestText] + "..." : text)}\"",
            char letter => $"'{letter}'",
            bool truth => truth ? "true" : "false",
            decimal or DateTime or DateTimeOffset or DateOnly or TimeOnly => Scalars.ToJson(value)!.ToString(),
            System.Reflection.MemberInfo { DeclaringType: { } owner } and not Type => $"{value} of {owner}",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };

    public Finding Under(string step)
    {
        steps.Add(step);
        return this;
    }

    public JsonObject ToJson() =>
        Obstacle is null
            ? new()
            {
                ["path"] = Scalars.ToJson(Path),
                ["ilex"] = Scalars.ToJson(ours),
                ["dotnet"] = Scalars.ToJson(theirs),
            }
            : new() { ["path"] = Scalars.ToJson(Path), ["reason"] = Obstacle };
}
