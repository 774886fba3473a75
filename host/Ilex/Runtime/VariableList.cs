using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>
/// What a RuntimeVariables node gives. A position that has no box is found in <paramref name="others"/>.
/// </summary>
internal sealed class VariableList(IStrongBox?[] boxes, IRuntimeVariables? others) : IRuntimeVariables
{
    public static readonly System.Reflection.ConstructorInfo Constructor = typeof(VariableList).GetConstructors()[0];

    public IStrongBox?[] Boxes => boxes;

    public int Count => boxes.Length;

    public object? this[int index]
    {
        get => boxes[index] is { } box ? box.Value : others![index];
        set
        {
            if (boxes[index] is { } box)
                box.Value = value;
            else
                others![index] = value;
        }
    }
}
