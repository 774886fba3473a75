using System.Reflection;

namespace Ilex.Host;

/// <summary>How the values of one type are judged.</summary>
/// <param name="Kind">What two values must share to be compared at all. Mostly it is their type.</param>
/// <param name="Describe">Adds what one of .NET's types means, where its fields would show how it is stored.</param>
/// <param name="Fields">The fields that count.</param>
/// <param name="IsMutable">Whether it matters that two places hold one object rather than equal ones.</param>
/// <param name="IsUnordered">Whether its items may come in any order.</param>
internal sealed record View(Type Kind, Action<State>? Describe, FieldInfo[] Fields, bool IsMutable, bool IsUnordered)
{
    public View(Type kind, Action<State> describe, bool isMutable = false)
        : this(kind, describe, [], isMutable, false) { }

    public void Fill(State state)
    {
        try
        {
            Describe?.Invoke(state);
        }
        catch (Exception error)
        {
            state.Obstacle = $"a value that throws {error.GetType()} when it is read";
        }
        foreach (var field in Fields)
            state.Parts.Add(new(field, field.GetValue(state.Source)));
    }
}
