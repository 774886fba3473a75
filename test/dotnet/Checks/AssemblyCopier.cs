using System.Reflection;
using System.Reflection.Emit;

/// <summary>Emits the types of Models again, in memory. It leaves out generic types, and knows no exception handlers.</summary>
internal sealed class AssemblyCopier
{
    private const BindingFlags All =
        BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static
        | BindingFlags.DeclaredOnly;

    private static readonly Dictionary<short, OpCode> OpCodesByValue = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(each => each.Value);

    private readonly Dictionary<MemberInfo, MemberInfo> copies = [];

    public static Assembly Copy(Assembly original, AssemblyBuilderAccess access)
    {
        var module = AssemblyBuilder.DefineDynamicAssembly(original.GetName(), access).DefineDynamicModule("Copy");
        var types = original
            .GetTypes()
            .Where(type =>
                type
                    is {
                        Namespace: "Models",
                        IsGenericType: false,
                        IsNested: false,
                        BaseType: null or { IsGenericType: false }
                    }
            )
            .ToArray();
        return new AssemblyCopier().Copy(types, module);
    }

    private Assembly Copy(Type[] types, ModuleBuilder module)
    {
        foreach (var type in types)
            copies[type] = module.DefineType(type.FullName!, type.Attributes);
        foreach (var type in types)
            Declare(type, (TypeBuilder)copies[type]);
        foreach (var (original, copy) in copies)
        {
            if (original is MethodBase method && method.GetMethodBody() is { } body)
                CopyBody(
                    method,
                    body,
                    (copy as MethodBuilder)?.GetILGenerator() ?? ((ConstructorBuilder)copy).GetILGenerator()
                );
        }
        // The source declares each type after those that it holds or derives from.
        return types
            .OrderBy(type => !type.IsInterface)
            .ThenBy(type => !type.IsValueType)
            .Select(type => ((TypeBuilder)copies[type]).CreateType())
            .ToArray()[0]
            .Assembly;
    }

    private void Declare(Type type, TypeBuilder copy)
    {
        if (type.BaseType is { } parent)
            copy.SetParent(Map(parent));
        foreach (var each in type.GetInterfaces().Except(type.BaseType?.GetInterfaces() ?? []))
            copy.AddInterfaceImplementation(Map(each));
        foreach (var field in type.GetFields(All))
        {
            copies[field] = copy.DefineField(field.Name, Map(field.FieldType), field.Attributes);
            if (field.IsLiteral)
                ((FieldBuilder)copies[field]).SetConstant(field.GetRawConstantValue());
        }
        foreach (var each in type.GetConstructors(All))
        {
            var constructor = copy.DefineConstructor(
                each.Attributes,
                each.CallingConvention,
                ParameterTypes(each.GetParameters())
            );
            constructor.SetImplementationFlags(each.MethodImplementationFlags);
            copies[each] = constructor;
        }
        foreach (var each in type.GetMethods(All))
            copies[each] = Declare(each, copy.DefineMethod(each.Name, each.Attributes));
        foreach (var each in type.GetProperties(All))
        {
            var property = copy.DefineProperty(
                each.Name,
                each.Attributes,
                Map(each.PropertyType),
                ParameterTypes(each.GetIndexParameters())
            );
            if (each.GetMethod is { } getter)
                property.SetGetMethod((MethodBuilder)copies[getter]);
            if (each.SetMethod is { } setter)
                property.SetSetMethod((MethodBuilder)copies[setter]);
        }
    }

    private MethodBuilder Declare(MethodInfo method, MethodBuilder copy)
    {
        if (method.GetGenericArguments() is { Length: > 0 } parameters)
        {
            foreach (
                var (original, own) in parameters.Zip(
                    copy.DefineGenericParameters([.. parameters.Select(each => each.Name)])
                )
            )
                copies[original] = own;
        }
        copy.SetReturnType(Map(method.ReturnType));
        copy.SetParameters(ParameterTypes(method.GetParameters()));
        copy.SetImplementationFlags(method.MethodImplementationFlags);
        foreach (var each in method.GetParameters())
            copy.DefineParameter(each.Position + 1, each.Attributes, each.Name);
        return copy;
    }

    private void CopyBody(MethodBase method, MethodBody body, ILGenerator il)
    {
        foreach (var local in body.LocalVariables)
            il.DeclareLocal(Map(local.LocalType));
        var code = body.GetILAsByteArray()!;
        var labels = Enumerable.Range(0, code.Length).Select(_ => il.DefineLabel()).ToArray();
        var reader = new BinaryReader(new MemoryStream(code));
        int Here() => (int)reader.BaseStream.Position;
        while (Here() < code.Length)
        {
            il.MarkLabel(labels[Here()]);
            var first = reader.ReadByte();
            var opCode = OpCodesByValue[first == 0xfe ? (short)(0xfe00 | reader.ReadByte()) : first];
            Action emit = opCode.OperandType switch
            {
                OperandType.InlineNone => () => il.Emit(opCode),
                OperandType.ShortInlineI or OperandType.ShortInlineVar => () => il.Emit(opCode, reader.ReadByte()),
                OperandType.InlineI or OperandType.ShortInlineR => () => il.Emit(opCode, reader.ReadInt32()),
                OperandType.InlineI8 or OperandType.InlineR => () => il.Emit(opCode, reader.ReadInt64()),
                OperandType.ShortInlineBrTarget => () => il.Emit(opCode, labels[reader.ReadSByte() + Here()]),
                OperandType.InlineBrTarget => () => il.Emit(opCode, labels[reader.ReadInt32() + Here()]),
                OperandType.InlineString => () => il.Emit(opCode, method.Module.ResolveString(reader.ReadInt32())),
                _ => () =>
                    Emit(
                        il,
                        opCode,
                        method.Module.ResolveMember(
                            reader.ReadInt32(),
                            null,
                            method.IsGenericMethod ? method.GetGenericArguments() : null
                        )!
                    ),
            };
            emit();
        }
    }

    private void Emit(ILGenerator il, OpCode opCode, MemberInfo member)
    {
        if (member is Type type)
            il.Emit(opCode, Map(type));
        else if (member is FieldInfo field)
            il.Emit(opCode, Copied(field));
        else if (member is ConstructorInfo constructor)
            il.Emit(opCode, Copied(constructor));
        else if (member is MethodInfo { IsGenericMethod: true } generic)
            il.Emit(
                opCode,
                Copied(generic.GetGenericMethodDefinition())
                    .MakeGenericMethod([.. generic.GetGenericArguments().Select(Map)])
            );
        else
            il.Emit(opCode, Copied((MethodInfo)member));
    }

    private T Copied<T>(T member)
        where T : MemberInfo => (T)copies.GetValueOrDefault(member, member);

    private Type[] ParameterTypes(ParameterInfo[] parameters) =>
        [.. parameters.Select(each => Map(each.ParameterType))];

    private Type Map(Type type) =>
        type.IsByRef ? Map(type.GetElementType()!).MakeByRefType()
        : type.IsConstructedGenericType
            ? type.GetGenericTypeDefinition().MakeGenericType([.. type.GenericTypeArguments.Select(Map)])
        : Copied(type);
}
