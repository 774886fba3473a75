using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>The code of one tree. Its first argument is an object of <paramref name="slotsType"/>.</summary>
/// <param name="method">A static method.</param>
/// <param name="slotsType">The class whose fields hold the tree's live constants.</param>
/// <param name="slotFields">Those fields, by the names of their slots. One that the code never reads has none.</param>
internal sealed class LoadedMethod(MethodInfo method, Type slotsType, (string Name, FieldInfo Field)[] slotFields)
{
    public MethodInfo Method => method;

    public (string Name, FieldInfo Field)[] SlotFields => slotFields;

    [UnconditionalSuppressMessage("Trimming", "IL2077", Justification = "What is made at run time is not trimmed.")]
    [UnconditionalSuppressMessage("Trimming", "IL2067", Justification = "What is made at run time is not trimmed.")]
    public object NewSlots() => RuntimeHelpers.GetUninitializedObject(slotsType);

    /// <summary>Makes a delegate over slots whose names are their positions.</summary>
    public Delegate Bind(Type delegateType, List<object?> values)
    {
        var slots = NewSlots();
        foreach (var (name, field) in slotFields)
        {
            if (int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var position))
                field.SetValue(slots, values[position]);
        }
        return method.CreateDelegate(delegateType, slots);
    }
}
