using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;

namespace Ilex;

/// <summary>
/// The classes of the anonymous types that JSON describes, one for each list of names.
/// src/emit/anonymous-classes.ts writes the same ones into assemblies.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "What is made at run time is not trimmed.")]
[UnconditionalSuppressMessage("Trimming", "IL2055", Justification = "What is made at run time is not trimmed.")]
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "What is made at run time is not trimmed.")]
internal static class AnonymousTypes
{
    private const string AssemblyName = "Ilex.AnonymousTypes";
    private const string Prefix = "<>f__AnonymousType";
    private const MethodAttributes Plain = MethodAttributes.Public | MethodAttributes.HideBySig;

    private static readonly Dictionary<string, Type> Classes = [];
    private static ModuleBuilder? module;

    /// <summary>
    /// Whether the class is one of these. Those that the C# compiler makes are their assemblies' own.
    /// </summary>
    public static bool IsGeneratedAnonymous(this Type type) =>
        type.Assembly.IsDynamic && type.Assembly.GetName().Name == AssemblyName;

    public static string[] NamesOf(Type type) =>
        Array.ConvertAll(type.GetConstructors()[0].GetParameters(), each => each.Name!);

    /// <summary>The class that Ilex wrote into an assembly, if it did.</summary>
    [RequiresUnreferencedCode("It looks at every type.")]
    public static Type? In(Assembly assembly, string[] names) =>
        Array.Find(assembly.IsDynamic ? [] : assembly.GetTypes(), each =>
            each.Name.StartsWith(Prefix, StringComparison.Ordinal) && NamesOf(each).SequenceEqual(names)
        );

    public static Type ClassOf(string[] names)
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
            throw new IlexException("This program cannot load new code, so it cannot make an anonymous type.");
        var hash = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', names))), 0, 8);
        var name = Prefix + hash + (names.Length > 0 ? $"`{names.Length}" : "");
        lock (Classes)
        {
            module ??= AssemblyBuilder
                .DefineDynamicAssembly(new(AssemblyName), AssemblyBuilderAccess.Run)
                .DefineDynamicModule(AssemblyName);
            return Classes.GetValueOrDefault(name)
                ?? (
                    Classes[name] = Define(
                        module.DefineType(name, TypeAttributes.Public | TypeAttributes.Sealed),
                        names
                    )
                );
        }
    }

    [RequiresDynamicCode("It emits a class.")]
    private static Type Define(TypeBuilder type, string[] names)
    {
        type.SetCustomAttribute(new(typeof(CompilerGeneratedAttribute).GetConstructor([])!, []));
        Type[] types = names.Length > 0 ? type.DefineGenericParameters([.. names.Select((_, at) => $"T{at}")]) : [];
        var self = names.Length > 0 ? type.MakeGenericType(types) : type;
        var fields = names
            .Zip(types, (name, each) =>
                TypeBuilder.GetField(
                    self,
                    type.DefineField($"<{name}>i__Field", each, FieldAttributes.Private | FieldAttributes.InitOnly)
                )
            )
            .ToArray();

        var constructor = type.DefineConstructor(Plain, CallingConventions.Standard, types);
        var create = constructor.GetILGenerator();
        var equals = Override(nameof(Equals), typeof(bool), typeof(object));
        var hash = Override(nameof(GetHashCode), typeof(int));
        var show = Override(nameof(ToString), typeof(string));
        var (other, differs) = (equals.DeclareLocal(self), equals.DefineLabel());
        create.Emit(OpCodes.Ldarg_0);
        create.Emit(OpCodes.Call, typeof(object).GetConstructor([])!);
        equals.Emit(OpCodes.Ldarg_1);
        equals.Emit(OpCodes.Isinst, self);
        equals.Emit(OpCodes.Dup);
        equals.Emit(OpCodes.Stloc, other);
        equals.Emit(OpCodes.Brfalse, differs);
        hash.Emit(OpCodes.Ldc_I4, names.Length);
        show.Emit(OpCodes.Ldstr, "{");

        for (var at = 0; at < names.Length; at++)
        {
            var (name, field, fieldType) = (names[at], fields[at], types[at]);
            constructor.DefineParameter(at + 1, ParameterAttributes.None, name);
            create.Emit(OpCodes.Ldarg_0);
            create.Emit(OpCodes.Ldarg, (short)(at + 1));
            create.Emit(OpCodes.Stfld, field);

            var getter = type.DefineMethod($"get_{name}", Plain | MethodAttributes.SpecialName, fieldType, []);
            Load(getter.GetILGenerator(), field).Emit(OpCodes.Ret);
            type.DefineProperty(name, PropertyAttributes.None, CallingConventions.HasThis, fieldType, [])
                .SetGetMethod(getter);

            equals.Emit(OpCodes.Call, Comparer(fieldType, "get_Default"));
            Load(equals, field).Emit(OpCodes.Ldloc, other);
            equals.Emit(OpCodes.Ldfld, field);
            equals.Emit(OpCodes.Callvirt, Comparer(fieldType, nameof(Equals)));
            equals.Emit(OpCodes.Brfalse, differs);

            hash.Emit(OpCodes.Ldc_I4, 1_000_003);
            hash.Emit(OpCodes.Mul);
            hash.Emit(OpCodes.Call, Comparer(fieldType, "get_Default"));
            Load(hash, field).Emit(OpCodes.Callvirt, Comparer(fieldType, nameof(GetHashCode)));
            hash.Emit(OpCodes.Add);

            show.Emit(OpCodes.Ldstr, $"{(at > 0 ? "," : "")} {name} = ");
            Load(show, field).Emit(OpCodes.Box, fieldType);
            show.Emit(OpCodes.Call, new Func<object, object, object, string>(string.Concat).Method);
        }

        equals.Emit(OpCodes.Ldc_I4_1);
        equals.Emit(OpCodes.Ret);
        equals.MarkLabel(differs);
        equals.Emit(OpCodes.Ldc_I4_0);
        show.Emit(OpCodes.Ldstr, " }");
        show.Emit(OpCodes.Call, new Func<string, string, string>(string.Concat).Method);
        Array.ForEach([create, equals, hash, show], il => il.Emit(OpCodes.Ret));
        return type.CreateType();

        ILGenerator Override(string name, Type result, params Type[] parameters) =>
            type.DefineMethod(name, Plain | MethodAttributes.Virtual, result, parameters).GetILGenerator();
    }

    private static ILGenerator Load(ILGenerator il, FieldInfo field)
    {
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldfld, field);
        return il;
    }

    [RequiresDynamicCode("It instantiates a generic type.")]
    private static MethodInfo Comparer(Type compared, string method) =>
        TypeBuilder.GetMethod(
            typeof(EqualityComparer<>).MakeGenericType(compared),
            typeof(EqualityComparer<>).GetMethod(method, References.Declared & ~BindingFlags.NonPublic)!
        );
}
