using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace Ilex;

/// <summary>One dynamic module. Adding to it gets slower as it grows, so it takes only so much.</summary>
internal sealed class SharedModule
{
    private const int MostMethods = 200;
    private static readonly ConstructorInfo Permission = typeof(IgnoresAccessChecksToAttribute).GetConstructors()[0];
    private static int count;

    private readonly AssemblyBuilder assembly;
    private readonly ModuleBuilder module;
    private readonly HashSet<Assembly> opened = [];
    private int methodCount;
    private int typeCount;

    public SharedModule(AssemblyLoadContext context)
    {
        var name = $"Ilex.Compiled{Interlocked.Increment(ref count)}";
        using (context.EnterContextualReflection())
            assembly = AssemblyBuilder.DefineDynamicAssembly(
                new(name),
                context.IsCollectible ? AssemblyBuilderAccess.RunAndCollect : AssemblyBuilderAccess.Run
            );
        // As in C# and under Expression.Compile, a thrown object that is no Exception is caught wrapped in one.
        var compatibility = typeof(RuntimeCompatibilityAttribute);
        var wraps = compatibility.GetProperty(nameof(RuntimeCompatibilityAttribute.WrapNonExceptionThrows))!;
        assembly.SetCustomAttribute(new(compatibility.GetConstructor([])!, [], [wraps], [true]));
        module = assembly.DefineDynamicModule(name);
    }

    public bool IsFull => methodCount >= MostMethods;

    /// <summary>Counts some code in, and lets it use all that its assemblies hold, as a tree may.</summary>
    public void Admit(LooseCode code, HashSet<Assembly> assemblies)
    {
        methodCount += code.Classes.Sum(each => each.Methods.Length);
        foreach (var each in assemblies.Where(opened.Add))
            assembly.SetCustomAttribute(new(Permission, [new AssemblyName { Name = each.GetName().Name }.FullName]));
    }

    public TypeBuilder DefineClass(LooseClass loose) =>
        module.DefineType(
            $"Ilex.Code{++typeCount}.{loose.Name}",
            TypeAttributes.Public
                | TypeAttributes.Sealed
                | TypeAttributes.BeforeFieldInit
                | (loose.IsStatic ? TypeAttributes.Abstract : 0),
            loose.IsStruct ? typeof(ValueType) : null
        );
}
