using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;

namespace Ilex;

/// <summary>
/// A class with room for some fields, which stands for a closure in code that can declare none. All references are held
/// as objects, and each value's type is a type argument, so a few classes serve every tree.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2055", Justification = "What is made at run time is not trimmed.")]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "What is made at run time is not trimmed.")]
internal sealed class Holder
{
    private static readonly Dictionary<(int References, int Values), Type> Definitions = [];

    private static readonly ModuleBuilder Module = AssemblyBuilder
        .DefineDynamicAssembly(new("Ilex.Holders"), AssemblyBuilderAccess.Run)
        .DefineDynamicModule("Ilex.Holders");

    public Holder((string Name, Type Type)[] fields)
    {
        var references = fields.Where(each => !each.Type.IsValueType).ToArray();
        // In a fixed order, the same types make the same class.
        var values = fields.Where(each => each.Type.IsValueType).OrderBy(each => each.Type.TypeHandle.Value).ToArray();
        var definition = DefinitionOf(references.Length, values.Length);
        Type = values.Length == 0 ? definition : definition.MakeGenericType([.. values.Select(each => each.Type)]);
        var own = Type.GetFields().OrderBy(each => each.MetadataToken);
        Fields = references.Concat(values).Zip(own).ToDictionary(each => each.First.Name, each => each.Second);
    }

    public Type Type { get; }

    public Dictionary<string, FieldInfo> Fields { get; }

    public ConstructorInfo Constructor => Type.GetConstructors()[0];

    private static Type DefinitionOf(int references, int values)
    {
        lock (Definitions)
        {
            if (Definitions.TryGetValue((references, values), out var known))
                return known;
            var type = Module.DefineType($"Holder{references}`{values}", TypeAttributes.Public | TypeAttributes.Sealed);
            Type[] parameters =
                values == 0
                    ? []
                    : [.. type.DefineGenericParameters([.. Enumerable.Range(0, values).Select(index => $"T{index}")])];
            for (var index = 0; index < references + values; index++)
                type.DefineField(
                    $"field{index}",
                    index < references ? typeof(object) : parameters[index - references],
                    FieldAttributes.Public
                );
            return Definitions[(references, values)] = type.CreateType();
        }
    }
}
