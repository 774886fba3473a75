using System.Reflection;

namespace Ilex.Host;

/// <summary>
/// Finds the first difference between two states; or else the first place where there could be one unseen.
/// </summary>
/// <remarks>It never asks a value's own Equals, which may overlook state, or be wrong.</remarks>
internal sealed class Judge
{
    private const int DeepestValue = 50_000;
    private const int MostFailedCacheTrials = 1024;

    /// <summary>
    /// Pairs that are taken to be equal, which ends cycles. They are listed too, so a failed trial can be undone.
    /// </summary>
    private readonly HashSet<(State, State)> assumed = [];
    private readonly List<(State Ours, State Theirs)> trail = [];
    private readonly HashSet<State> paired = [];
    private int depth;
    private int cacheTrials;

    private Judge(int cacheTrials) => this.cacheTrials = cacheTrials;

    /// <summary>Each is what <see cref="State.Of"/> gave. Null if they are equal.</summary>
    public static Finding? Compare(object? ours, object? theirs) =>
        new Judge(MostFailedCacheTrials).Values(ours, theirs);

    /// <summary>Whether two live values have the same state, as far as can be seen.</summary>
    public static bool Alike(object? first, object? second) => !Differ(Compare(State.Of(first), State.Of(second)));

    private static bool Differ(Finding? finding) => finding is { Obstacle: null };

    private static Finding Unjudged(string obstacle) => new("", "", obstacle);

    private Finding? Values(object? ours, object? theirs)
    {
        if (ours is not State first || theirs is not State second)
            return SameAtom(ours, theirs) ? null : Finding.Between(ours, theirs);
        if (first.View.Kind != second.View.Kind)
            return Finding.Between(first, second);
        if (first.Source is not ValueType)
        {
            if (assumed.Contains((first, second)))
                return null;
            if (HasIdentity(first) && HasIdentity(second))
            {
                if (paired.Contains(first) || paired.Contains(second))
                    return new(Sharing(first), Sharing(second));
                paired.Add(first);
                paired.Add(second);
            }
            assumed.Add((first, second));
            trail.Add((first, second));
        }
        if (depth >= DeepestValue)
            return Unjudged($"a value over {DeepestValue} levels deep");
        depth++;
        var finding = first.Source is Delegate ? Delegates(first, second) : Insides(first, second);
        depth--;
        return finding;
    }

    /// <summary>.NET shares empty arrays freely.</summary>
    private static bool HasIdentity(State state) => state.View.IsMutable && state.Source is not Array { Length: 0 };

    private string Sharing(State state) =>
        paired.Contains(state) ? "an object that is also held earlier" : "a separate object";

    private static bool SameAtom(object? ours, object? theirs) =>
        (ours, theirs) switch
        {
            // A NaN's bits depend on whether the JIT folded it, so all NaNs are one.
            (double a, double b) => a.Equals(b) && (a != 0 || double.IsNegative(a) == double.IsNegative(b)),
            (float a, float b) => SameAtom((double)a, (double)b),
            (Half a, Half b) => SameAtom((double)a, (double)b),
            (decimal a, decimal b) => a == b && a.Scale == b.Scale && decimal.IsNegative(a) == decimal.IsNegative(b),
            (DateTime a, DateTime b) => a == b
                && a.Kind == b.Kind
                && (a.Kind != DateTimeKind.Local || a.ToBinary() == b.ToBinary()),
            (DateTimeOffset a, DateTimeOffset b) => a.EqualsExact(b),
            (MemberInfo a and not Type, MemberInfo b) => a.DeclaringType == b.DeclaringType && $"{a}" == $"{b}",
            _ => Equals(ours, theirs),
        };

    private Finding? Delegates(State ours, State theirs)
    {
        var (first, second) = ((Delegate)ours.Source, (Delegate)theirs.Source);
        // Each compiler makes its own type for a signature that no Func fits.
        if (
            first.GetType() != second.GetType()
            && !first.GetType().Assembly.IsDynamic
            && !second.GetType().Assembly.IsDynamic
        )
            return new($"a {first.GetType()}", $"a {second.GetType()}");
        var sameCode = first
            .GetInvocationList()
            .Select(CodeOf)
            .SequenceEqual(second.GetInvocationList().Select(CodeOf));
        return sameCode ? Insides(ours, theirs) : Unjudged("a delegate");

        static object CodeOf(Delegate function) =>
            function.Method is System.Reflection.Emit.DynamicMethod ? function : function.Method;
    }

    private Finding? Insides(State ours, State theirs)
    {
        var obstacle = ours.Obstacle ?? theirs.Obstacle;
        var open =
            obstacle is null
            || (ours.Source is not ValueType && ReferenceEquals(ours.Source, theirs.Source) && ours.View.Kind.IsClass)
                ? null
                : Unjudged(obstacle);
        if (ours.Obstacle != theirs.Obstacle && (ours.Items is null || theirs.Items is null))
            return open;
        if (ours.Items is not null && theirs.Items is not null)
        {
            var finding = ours.View.IsUnordered
                ? Unordered((object?[])ours.Items, (object?[])theirs.Items)
                : Ordered(ours, theirs);
            if (Differ(finding))
                return finding;
            open ??= finding;
        }
        for (var index = 0; index < Math.Min(ours.Parts.Count, theirs.Parts.Count); index++)
        {
            var finding = PartsAt(index, ours, theirs)?.Under(ours.Parts[index].StepText);
            if (Differ(finding))
                return finding;
            open ??= finding;
        }
        return open
            ?? (
                ours.Parts.Count == theirs.Parts.Count
                    ? null
                    : new($"a {ours.Source.GetType()}", $"a {theirs.Source.GetType()}")
            );
    }

    private Finding? PartsAt(int index, State ours, State theirs)
    {
        var (first, second) = (ours.Parts[index].Value, theirs.Parts[index].Value);
        var mark = trail.Count;
        var finding = Values(first, second);
        if (!Differ(finding) || ours.Parts[index].Step is not FieldInfo { IsPublic: false } field)
            return finding;
        if (first is nint or nuint && second is nint or nuint)
            return Unjudged("a native integer that may be an address");
        if (cacheTrials <= 0 && first is State && second is State)
            return finding;
        if (!Caches.Explain(field, ours, theirs, (a, b) => !Differ(new Judge(cacheTrials / 32).Values(a, b))))
        {
            // A difference deep in a graph is tried at each private field on the way out, which must not take for ever.
            cacheTrials -= first is State && second is State ? 1 : 0;
            return finding;
        }
        Undo(mark);
        return null;
    }

    private void Undo(int mark)
    {
        foreach (var pair in trail[mark..])
        {
            assumed.Remove(pair);
            if (HasIdentity(pair.Ours) && HasIdentity(pair.Theirs))
            {
                paired.Remove(pair.Ours);
                paired.Remove(pair.Theirs);
            }
        }
        trail.RemoveRange(mark, trail.Count - mark);
    }

    private Finding? Ordered(State ours, State theirs)
    {
        var (first, second) = (ours.Items!, theirs.Items!);
        if (
            first is not object[]
            && second is not object[]
            && Anatomy.BytesOf(first).SequenceEqual(Anatomy.BytesOf(second))
        )
            return null;
        Finding? open = null;
        for (var index = 0; index < Math.Min(first.Length, second.Length); index++)
        {
            if (Values(first.GetValue(index), second.GetValue(index)) is not { } finding)
                continue;
            finding.Under(
                $"[{(ours.Source is Array array ? string.Join(", ", Sequences.IndexesOf(array, index)) : index)}]"
            );
            if (Differ(finding))
                return finding;
            open ??= finding;
        }
        return first.Length == second.Length ? open : new(Count(first, ours), Count(second, theirs));

        static string Count(Array items, State state) =>
            $"{(state.Obstacle is null ? "" : "over ")}{items.Length} item{(items.Length == 1 ? "" : "s")}";
    }

    /// <summary>Pairs each item with an equal one, trying first those that look alike.</summary>
    private Finding? Unordered(object?[] ours, object?[] theirs)
    {
        var free = theirs
            .GroupBy(item => Outlines.Of(item))
            .ToDictionary(group => group.Key, group => new LinkedList<object?>(group));
        Finding? open = null;
        foreach (var item in ours)
        {
            var alike = free.GetValueOrDefault(Outlines.Of(item));
            if (
                (alike is not null && Take(item, alike))
                || free.Values.Any(others => others != alike && Take(item, others))
            )
                continue;
            var sameKey = free.Values.SelectMany(each => each).FirstOrDefault(other => HaveSameKey(item, other));
            return sameKey is null
                ? Lone(item, isOurs: true)
                : Values(EntryOf(item)!.Value.Value, EntryOf(sameKey)!.Value.Value)?.Under(StepTo(item))
                    ?? Lone(item, isOurs: true);
        }
        return free.Values.FirstOrDefault(each => each.Count > 0) is { } left
            ? Lone(left.First!.Value, isOurs: false)
            : open;

        bool Take(object? item, LinkedList<object?> candidates)
        {
            for (var candidate = candidates.First; candidate is not null; candidate = candidate.Next)
            {
                var mark = trail.Count;
                var finding = Values(item, candidate.Value);
                if (!Differ(finding))
                {
                    open ??= finding is null ? null : Unjudged(finding.Obstacle!).Under(StepTo(item));
                    candidates.Remove(candidate);
                    return true;
                }
                Undo(mark);
            }
            return false;
        }
    }

    private bool HaveSameKey(object? ours, object? theirs)
    {
        var mark = trail.Count;
        var same =
            EntryOf(ours) is { } first && EntryOf(theirs) is { } second && !Differ(Values(first.Key, second.Key));
        Undo(mark);
        return same;
    }

    private static (object? Key, object? Value)? EntryOf(object? item) =>
        item is State { View.Kind.Name: "KeyValuePair`2" or "DictionaryEntry", Parts: [var key, var value] }
            ? (key.Value, value.Value)
            : null;

    private static string StepTo(object? item) => $"[{Finding.Show(EntryOf(item) is { } entry ? entry.Key : item)}]";

    private static Finding Lone(object? item, bool isOurs)
    {
        var shown = EntryOf(item) is { } entry ? Finding.Show(entry.Value) : "present";
        return (isOurs ? new Finding(shown, "absent") : new Finding("absent", shown)).Under(StepTo(item));
    }
}
