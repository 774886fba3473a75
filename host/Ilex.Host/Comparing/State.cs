using System.Reflection;

namespace Ilex.Host;

/// <summary>One part of a state.</summary>
/// <param name="Step">How a path reaches it: a field, or the text of the step.</param>
/// <param name="Value">Null, an atom or a <see cref="State"/>.</param>
internal readonly record struct Part(object Step, object? Value)
{
    public string StepText => Step is FieldInfo known ? $".{Anatomy.NameOf(known)}" : (string)Step;
}

/// <summary>All that matters of a value at one moment. It does not change when the value does.</summary>
internal sealed class State(object source)
{
    private const int MostParts = 3_000_000;

    public object Source { get; } = source;

    public View View { get; } = Views.Of(source.GetType());

    public List<Part> Parts { get; } = [];

    /// <summary>A collection's items. Primitives stay in an array of their own type, which compares as bytes.</summary>
    public Array? Items { get; set; }

    /// <summary>Why the parts and items are not the whole of it, if they are not.</summary>
    public string? Obstacle { get; set; }

    /// <summary>A value that has no parts, and never changes.</summary>
    public static bool IsAtom(object value) =>
        value
            is string
                or decimal
                or DateTime
                or DateTimeOffset
                or TimeSpan
                or DateOnly
                or TimeOnly
                or Guid
                or Half
                or Int128
                or UInt128
                or System.Numerics.BigInteger
                or Enum
                or MemberInfo
                or Assembly
                or Module
        || value.GetType().IsPrimitive;

    public void Add(string step, object? value) => Parts.Add(new(step, value));

    /// <summary>An atom as it is, and for anything else its state.</summary>
    public static object? Of(object? root)
    {
        var known = new Dictionary<object, State>(ReferenceEqualityComparer.Instance);
        var pending = new Queue<State>();
        var top = Capture(root);
        var count = 0;
        while (pending.TryDequeue(out var state))
        {
            if (count > MostParts)
            {
                state.Obstacle = $"a value of over {MostParts} parts";
                continue;
            }
            state.View.Fill(state);
            for (var index = 0; index < state.Parts.Count; index++)
                state.Parts[index] = state.Parts[index] with { Value = Capture(state.Parts[index].Value) };
            var items = state.Items as object?[] ?? [];
            for (var index = 0; index < items.Length; index++)
                items[index] = Capture(items[index]);
            count += state.Parts.Count + items.Length;
        }
        return top;

        object? Capture(object? value)
        {
            if (value is null || IsAtom(value))
                return value;
            if (known.TryGetValue(value, out var state))
                return state;
            pending.Enqueue(state = new State(value));
            return value is ValueType ? state : known[value] = state;
        }
    }
}
