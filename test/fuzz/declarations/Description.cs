using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

/// <summary>All that reflection shows of an assembly. It loads every type, and has every method compiled.</summary>
internal static class Description
{
    private const BindingFlags Declared = (BindingFlags)0x3e;

    public static IEnumerable<string> Of(Assembly assembly) =>
        [
            $"assembly {List(assembly.CustomAttributes.Where(each => each.AttributeType.Namespace == "Library"))}",
            $"module {List(assembly.GetModules()[0].CustomAttributes)}",
            .. assembly
                .GetTypes()
                .Where(type => type.Name != nameof(IgnoresAccessChecksToAttribute))
                .OrderBy(type => type.FullName)
                .SelectMany(Of),
        ];

    private static IEnumerable<string> Of(Type type)
    {
        var layout = type.StructLayoutAttribute;
        yield return $"type {type} ({type.Attributes}) : {type.BaseType} {List(type.GetInterfaces())} {List(type.CustomAttributes)}";
        yield return $"  layout {layout?.Value} {layout?.Pack} {layout?.Size} {layout?.CharSet} {Generics(type.GetGenericArguments())}";
        yield return $"  size {Try(() => Marshal.SizeOf(type))} {Try(() => RuntimeHelpers.SizeOf(type.TypeHandle))}";
        foreach (var member in type.GetMembers(Declared).Where(each => each is not Type).Select(Of).Order())
            yield return $"  {member}";
        if (type.IsGenericTypeDefinition)
            yield return $"  instances {List([.. new[] { typeof(object), typeof(int) }.Select(each => Try(() => Instance(type, each)))])}";
        if (type.IsInterface)
            yield break;
        foreach (var contract in type.GetInterfaces().OrderBy(each => each.ToString()))
            yield return $"  map {Try(() => List(type.GetInterfaceMap(contract).TargetMethods.Select(each => $"{each?.DeclaringType}.{each?.Name}")))}";
    }

    private static Type Instance(Type definition, Type argument) =>
        definition.MakeGenericType([.. definition.GetGenericArguments().Select(_ => argument)]);

    private static string Of(MemberInfo member) =>
        $"{member} {List(member.CustomAttributes)} "
        + member switch
        {
            FieldInfo field => Of(field),
            MethodBase method => Of(method),
            PropertyInfo property =>
                $"{property.Attributes} {List(property.GetAccessors(true))} {Try(property.GetRawConstantValue)}",
            EventInfo raised => $"{raised.Attributes} {raised.AddMethod} {raised.RemoveMethod} {raised.RaiseMethod}",
            _ => throw new NotSupportedException(),
        };

    private static string Of(FieldInfo field) =>
        $"({field.Attributes}) {List(field.GetRequiredCustomModifiers())} {List(field.GetOptionalCustomModifiers())} "
        + $"{Try(field.GetRawConstantValue)} {(field.IsStatic ? "" : Try(() => Marshal.OffsetOf(field.DeclaringType!, field.Name)))}";

    private static string Of(MethodBase method)
    {
        if (!method.ContainsGenericParameters && method.GetMethodBody() is not null)
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        var parameters = string.Join(", ", method.GetParameters().Select(Of));
        // Reflection.Emit leaves HideBySig off the constructor that it adds.
        if (method is not MethodInfo named)
            return $"({method.Attributes | MethodAttributes.HideBySig}) {method.MethodImplementationFlags} {parameters}";
        return $"({method.Attributes}) {method.MethodImplementationFlags} {Generics(method.GetGenericArguments())} "
            + $"{Of(named.ReturnParameter)} ({parameters}) from {named.GetBaseDefinition().DeclaringType}";
    }

    private static string Of(ParameterInfo parameter) =>
        $"{parameter.Name} ({parameter.Attributes}) {List(parameter.CustomAttributes)} "
        + $"{List(parameter.GetRequiredCustomModifiers())} = {Try(() => parameter.RawDefaultValue)}";

    private static string Generics(Type[] parameters) =>
        List(
            parameters.Select(each =>
                $"{each} {each.GenericParameterAttributes} {List(each.GetGenericParameterConstraints())} {List(each.CustomAttributes)}"
            )
        );

    private static string List(IEnumerable<object> items) =>
        $"[{string.Join("; ", items.Select(each => each.ToString()).Order())}]";

    private static string Try(Func<object?> get)
    {
        try
        {
            return get() is { } value ? $"{value}:{value.GetType().Name}" : "null";
        }
        catch (Exception error)
        {
            return error.GetType().Name;
        }
    }
}
