using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>
/// Tells a private field that is only a cache from one that is state, by trying copies of the objects.
/// </summary>
internal static class Caches
{
    /// <summary>
    /// Whether the field differs only because one of the objects has been read and the other has not.
    /// </summary>
    public static bool Explain(FieldInfo field, State ours, State theirs, Func<object?, object?, bool> same)
    {
        try
        {
            return (IsHashCode(field, ours) && IsHashCode(field, theirs))
                || ReadersOf(field, ours.Source.GetType())
                    .Any(reader =>
                        Fills(reader, field, ours, theirs, same) || Fills(reader, field, theirs, ours, same)
                    );
        }
        catch (Exception)
        {
            // Code that fails on a copy has shown nothing.
            return false;
        }
    }

    /// <summary>
    /// Reading the one must make its field as the other's is, and reading again must change nothing more.
    /// </summary>
    private static bool Fills(
        MethodInfo reader,
        FieldInfo field,
        State unread,
        State read,
        Func<object?, object?, bool> same
    )
    {
        var copy = CopyOf(unread);
        if (!FieldUse.Of(reader).Writes(field))
        {
            // The cache is a collection that is filled in place.
            if (ValueOf(field, unread) is not State { Items.Length: 0, Source: var empty })
                return false;
            field.SetValue(copy, Image.Copy(empty));
        }
        var answer = State.Of(reader.Invoke(copy, null));
        var filled = State.Of(field.GetValue(copy));
        return same(filled, ValueOf(field, read))
            && same(answer, State.Of(reader.Invoke(copy, null)))
            && same(filled, State.Of(field.GetValue(copy)));
    }

    /// <summary>Hash codes of equal objects differ where they come from identities.</summary>
    private static bool IsHashCode(FieldInfo field, State state)
    {
        if (ValueOf(field, state) is not { } value)
            return field.FieldType == typeof(int?);
        if (value is not int code)
            return false;
        if (code == RuntimeHelpers.GetHashCode(state.Source))
            return true;
        if (!FieldUse.Of(state.Source.GetType().GetMethod(nameof(GetHashCode), [])!).Writes(field))
            return false;
        var copy = CopyOf(state);
        field.SetValue(copy, null);
        return code == 0 || copy.GetHashCode() == code;
    }

    /// <summary>Getters, and those methods that take nothing and give what they store. No other code is run.</summary>
    private static IEnumerable<MethodInfo> ReadersOf(FieldInfo field, Type type) =>
        type.GetMethods(BindingFlags.Public | BindingFlags.Instance)
            .Where(method =>
                method.GetParameters().Length == 0
                && method.ReturnType != typeof(void)
                && !method.IsGenericMethod
                && FieldUse.Of(method).Reads(field) | FieldUse.Of(method).Writes(field)
            )
            .Where(method =>
                method.IsSpecialName
                || method.Name is nameof(ToString) or nameof(GetHashCode)
                || GivesWhatItStores(method, type)
            );

    private static bool GivesWhatItStores(MethodInfo method, Type type) =>
        method.ReturnType != typeof(bool)
        && Anatomy
            .Of(type)
            .Fields.Any(field =>
                FieldUse.Of(method).Writes(field)
                && FieldUse.Of(method).Reads(field)
                && method.ReturnType.IsAssignableFrom(Nullable.GetUnderlyingType(field.FieldType) ?? field.FieldType)
            );

    private static object? ValueOf(FieldInfo field, State state) =>
        state.Parts.First(part => field.Equals(part.Step)).Value;

    /// <summary>The object with its fields as they were when its state was taken.</summary>
    private static object CopyOf(State state)
    {
        var copy = Anatomy.ShallowCopy(state.Source);
        // The original owns whatever a finalizer would free.
        GC.SuppressFinalize(copy);
        foreach (var (step, value) in state.Parts)
            (step as FieldInfo)?.SetValue(copy, value is State inner ? inner.Source : value);
        return copy;
    }
}
