using System.Collections;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>
/// One side's call in a comparison: what it did, and the state of all that it could reach, as it left it.
/// </summary>
internal sealed class Trial
{
    private readonly Outcome outcome;
    private readonly State state;

    public Trial(
        Func<object?[], object?> call,
        object?[] arguments,
        Func<IEnumerable<(string Name, object? Value)>> slots
    )
    {
        var wasPartway = false;
        outcome = Outcome.Of(
            given =>
            {
                var value = call(given);
                wasPartway = value is IEnumerator && Sequences.IsLazy(value.GetType()) && Sequences.IsPartway(value);
                return value;
            },
            arguments
        );
        var isEndless = outcome.Error is EndlessException;
        var error = isEndless ? null : outcome.Error;
        // A task or a sequence is judged by what came out of it, since it may not give that twice.
        var result =
            isEndless ? new Unknown($"a sequence of over {Sequences.MostLazyItems} items")
            : wasPartway ? new Unknown("an iterator that is partway")
            : outcome.Value;
        Part[] parts =
        [
            new("exception", error?.GetType()),
            .. PayloadOf(error),
            new("result (its type)", outcome.Deferred is { } deferred ? Views.Of(deferred.GetType()).Kind : null),
            new("result", result),
            .. arguments.Select((argument, index) => new Part($"arguments[{index}]", argument)),
            .. slots().Select(slot => new Part($"slots.{slot.Name}", slot.Value)),
        ];
        state = (State)State.Of(new Labelled(parts))!;
    }

    public static JsonObject Compare(Trial ilex, Trial dotnet, Func<object, int> keep, Attachments reply)
    {
        var showing = new Showing(WithArguments: true, IsLenient: true);
        var finding = Judge.Compare(ilex.state, dotnet.state);
        return new()
        {
            ["difference"] = finding is { Obstacle: null } ? finding.ToJson() : null,
            ["unjudged"] = finding is { Obstacle: not null } ? finding.ToJson() : null,
            ["ilex"] = new OutcomeWriter(keep, reply, showing).Add(ilex.outcome).ToJson(),
            ["dotnet"] = new OutcomeWriter(keep, reply, showing).Add(dotnet.outcome).ToJson(),
        };
    }

    /// <summary>
    /// The fields that a user's class adds. Each compiler may word the message of one of .NET's in its own way.
    /// </summary>
    private static IEnumerable<Part> PayloadOf(Exception? error) =>
        error is null
            ? []
            : Views
                .Of(error.GetType())
                .Fields.Select(field => new Part($"exception.{Anatomy.NameOf(field)}", field.GetValue(error)));
}
