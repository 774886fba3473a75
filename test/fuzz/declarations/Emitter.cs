using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;

/// <summary>Gives a declaration to run-time Reflection.Emit, as declare.ts gives it to Ilex.</summary>
internal sealed class Emitter(JsonNode declaration)
{
    private const BindingFlags Declared = (BindingFlags)0x3e;
    private readonly List<TypeBuilder> types = [];
    private readonly Dictionary<(Type, string), MethodBuilder> methods = [];
    private Type[] typeParameters = [];
    private Type[] methodParameters = [];

    public Assembly Emit()
    {
        var assembly = AssemblyBuilder.DefineDynamicAssembly(
            new((string)declaration["name"]!),
            AssemblyBuilderAccess.Run
        );
        var module = assembly.DefineDynamicModule("Generated");
        string[] opened = (bool)declaration["skipVisibility"]! ? ["Declarations", (string)declaration["name"]!] : [];
        foreach (var name in opened)
            assembly.SetCustomAttribute(new(typeof(IgnoresAccessChecksToAttribute).GetConstructors()[0], [name]));
        foreach (var type in Items(declaration["types"]))
            Define(module, type);
        Annotate(declaration, assembly.SetCustomAttribute);
        Annotate(declaration["module"]!, module.SetCustomAttribute);
        return types.ConvertAll(type => type.CreateType())[0].Assembly;
    }

    private void Define(ModuleBuilder module, JsonNode json)
    {
        var (name, flags) = ((string)json["name"]!, Flags.OfType(json));
        var type = (int?)json["outer"] is { } outer
            ? types[outer].DefineNestedType(name, flags)
            : module.DefineType(name, flags);
        types.Add(type);
        Constrain(json, type.DefineGenericParameters, out typeParameters);
        if (json["base"] is { } parent)
            type.SetParent(TypeOf(parent));
        foreach (var contract in Items(json["interfaces"]))
            type.AddInterfaceImplementation(TypeOf(contract));
        Annotate(json, type.SetCustomAttribute);
        if (json["underlying"] is { } underlying)
            type.DefineField("value__", TypeOf(underlying), FieldAttributes.Public | FieldAttributes.SpecialName);
        foreach (var field in Items(json["fields"]))
            DefineField(type, field);
        if (json["constructor"] is JsonObject constructor)
            Throw(
                type.DefineConstructor(Flags.OfMethod(constructor), CallingConventions.Standard, []).GetILGenerator()
            );
        foreach (var method in Items(json["methods"]))
            DefineMethod(type, method);
        foreach (var property in Items(json["properties"]))
            DefineProperty(type, property);
    }

    private void DefineField(TypeBuilder type, JsonNode json)
    {
        var (name, flags) = ((string)json["name"]!, Flags.OfField(json));
        if (json["data"] is JsonArray data)
        {
            type.DefineInitializedData(name, [.. data.Select(each => (byte)each!)], flags);
            return;
        }
        var field = type.DefineField(name, TypeOf(json["type"]!), TypesOf(json["modifiers"]), null, flags);
        if (json["constant"] is { } constant)
            field.SetConstant(ValueOf(constant));
        Annotate(json, field.SetCustomAttribute);
    }

    private void DefineMethod(TypeBuilder type, JsonNode json)
    {
        var method = methods[(type, (string)json["name"]!)] = type.DefineMethod(
            (string)json["name"]!,
            Flags.OfMethod(json)
        );
        Constrain(json, method.DefineGenericParameters, out methodParameters);
        var parameters = Items(json["parameters"]);
        method.SetReturnType(TypeOf(json["returns"]!));
        method.SetParameters([.. parameters.Select(each => TypeOf(each["type"]!))]);
        foreach (var (position, parameter) in parameters.Prepend(json["result"]).Index())
        {
            if (parameter is null)
                continue;
            var builder = method.DefineParameter(position, 0, (string?)parameter["name"]);
            if (parameter["constant"] is { } constant)
                builder.SetConstant(ValueOf(constant));
            Annotate(parameter, builder.SetCustomAttribute);
        }
        Annotate(json, method.SetCustomAttribute);
        if ((bool)json["hasBody"]!)
            Throw(method.GetILGenerator());
        foreach (var original in Items(json["overrides"]))
            type.DefineMethodOverride(method, MethodOf(TypeOf(original["owner"]!), (string)original["name"]!));
    }

    private void DefineProperty(TypeBuilder type, JsonNode json)
    {
        var getter = methods[(type, (string)json["getter"]!)];
        var convention = getter.IsStatic ? CallingConventions.Standard : CallingConventions.HasThis;
        var property = type.DefineProperty((string)json["name"]!, 0, convention, getter.ReturnType, []);
        property.SetGetMethod(getter);
        Annotate(json, property.SetCustomAttribute);
    }

    private void Constrain(JsonNode json, Func<string[], GenericTypeParameterBuilder[]> define, out Type[] scope)
    {
        var generics = Items(json["generics"]);
        var builders = generics.Length > 0 ? define([.. generics.Select(each => (string)each["name"]!)]) : [];
        scope = builders;
        foreach (var (builder, each) in builders.Zip(generics))
        {
            builder.SetGenericParameterAttributes(Flags.OfGenericParameter(each));
            Type[] bounds =
            [
                .. each["base"] is { } bound ? [TypeOf(bound)] : Type.EmptyTypes,
                .. TypesOf(each["interfaces"]),
            ];
            builder.SetInterfaceConstraints(bounds);
            Annotate(each, builder.SetCustomAttribute);
        }
    }

    private MethodInfo MethodOf(Type owner, string name)
    {
        var definition = owner.IsGenericType ? owner.GetGenericTypeDefinition() : owner;
        var method = definition is TypeBuilder ? methods[(definition, name)] : definition.GetMethod(name, Declared)!;
        return owner == definition ? method
            : owner.GetType() == typeof(int).GetType() ? owner.GetMethod(name, Declared)!
            : TypeBuilder.GetMethod(owner, method);
    }

    private Type TypeOf(JsonNode json) =>
        json is JsonValue ? Type.GetType((string)json!, true)!
        : json["own"] is { } own ? types[(int)own]
        : json["typeParameter"] is { } ofType ? typeParameters[(int)ofType]
        : json["methodParameter"] is { } ofMethod ? methodParameters[(int)ofMethod]
        : json["array"] is { } element ? TypeOf(element).MakeArrayType()
        : json["byRef"] is { } referent ? TypeOf(referent).MakeByRefType()
        : json["pointer"] is { } target ? TypeOf(target).MakePointerType()
        : TypeOf(json["generic"]!).MakeGenericType(TypesOf(json["of"]));

    private Type[] TypesOf(JsonNode? json) => Array.ConvertAll(Items(json), TypeOf);

    private object? ValueOf(JsonNode json) =>
        json["value"] is not { } value ? null
        : TypeOf(json["type"]!) is var type && type == typeof(Type) ? TypeOf(value)
        : type.IsEnum ? Enum.ToObject(type, (int)value)
        : value.Deserialize(type);

    private void Annotate(JsonNode json, Action<CustomAttributeBuilder> set)
    {
        foreach (var attribute in Items(json["attributes"]))
        {
            var type = TypeOf(attribute["type"]!);
            var given = Items(attribute["arguments"]);
            var create = type.GetConstructors() is [var only]
                ? only
                : type.GetConstructor([.. given.Select(each => TypeOf(each["type"]!))])!;
            var named = attribute["named"]!
                .AsObject()
                .ToDictionary(each => type.GetMember(each.Key)[0], each => ValueOf(each.Value!));
            var (properties, fields) = (
                named.Keys.OfType<PropertyInfo>().ToArray(),
                named.Keys.OfType<FieldInfo>().ToArray()
            );
            object?[] ValuesOf(MemberInfo[] members) => Array.ConvertAll(members, each => named[each]);
            set(
                new(
                    create,
                    Array.ConvertAll(given, ValueOf),
                    properties,
                    ValuesOf(properties),
                    fields,
                    ValuesOf(fields)
                )
            );
        }
    }

    private static void Throw(ILGenerator il)
    {
        il.Emit(OpCodes.Ldnull);
        il.Emit(OpCodes.Throw);
    }

    private static JsonNode[] Items(JsonNode? json) => [.. json?.AsArray().OfType<JsonNode>() ?? []];
}
