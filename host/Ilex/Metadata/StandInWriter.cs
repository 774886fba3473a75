using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace Ilex;

/// <summary>
/// Writes a stand-in as an assembly of one type. Its TypeRefs are followed by token, and not by name.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "What is made at run time is not trimmed.")]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "What is made at run time is not trimmed.")]
internal sealed class StandInWriter(StandIn standIn)
{
    /// <summary>The name of a member whose signature has a type that is not created yet. It keeps its row.</summary>
    private const string Unloadable = "<unloadable>";

    private static readonly TypeDefinitionHandle Self = MetadataTokens.TypeDefinitionHandle(
        StandIn.TypeToken & 0xffffff
    );
    private readonly MetadataBuilder metadata = new();
    private readonly StandInSignatures signatures = new(standIn);
    private readonly List<(EntityHandle Owner, Type[] Parameters)> generics = [];

    public byte[] Write()
    {
        var type = standIn.Subject as Type;
        var assemblyName = Name(type?.Assembly.GetName().Name ?? "Emitted");
        metadata.AddModule(0, assemblyName, default, default, default);
        metadata.AddAssembly(assemblyName, new Version(0, 0, 0, 0), default, default, 0, 0);
        AddDefinition(0, null, "<Module>", default);
        if (type is null)
            AddDefinition(TypeAttributes.Public, null, "<Global>", TypeHandle(typeof(object)));
        else
            AddType(type);
        Array.ForEach(standIn.Fields, AddField);
        Array.ForEach(standIn.Methods, AddMethod);
        metadata.AddPropertyMap(Self, MetadataTokens.PropertyDefinitionHandle(1));
        Array.ForEach(standIn.Properties, AddProperty);
        foreach (var (owner, parameters) in generics.OrderBy(each => CodedIndex.TypeOrMethodDef(each.Owner)))
            Array.ForEach(parameters, parameter => AddGenericParameter(owner, parameter));
        foreach (var each in standIn.Referenced())
            metadata.AddTypeReference(EntityHandle.ModuleDefinition, Name(each.Namespace), Name(each.Name));

        var bytes = new BlobBuilder();
        new MetadataRootBuilder(metadata, suppressValidation: true).Serialize(bytes, 0, 0);
        return bytes.ToArray();
    }

    private void AddDefinition(TypeAttributes flags, string? space, string name, EntityHandle parent) =>
        metadata.AddTypeDefinition(
            flags,
            Name(space),
            Name(name),
            parent,
            MetadataTokens.FieldDefinitionHandle(1),
            MetadataTokens.MethodDefinitionHandle(1)
        );

    private void AddType(Type type)
    {
        // A nested type stands alone too.
        var flags = (type.Attributes & ~TypeAttributes.VisibilityMask) | (type.IsVisible ? TypeAttributes.Public : 0);
        AddDefinition(flags, type.Namespace, type.Name, type.BaseType is { } parent ? TypeHandle(parent) : default);
        foreach (var each in type.GetInterfaces())
            metadata.AddInterfaceImplementation(Self, TypeHandle(each));
        generics.Add((Self, type.GetGenericArguments()));
        AddAttributes(Self, type.GetCustomAttributesData);
    }

    private void AddField(FieldInfo field)
    {
        var signature = IfLoadable(() => signatures.Of(field));
        var row = metadata.AddFieldDefinition(
            field.Attributes,
            Name(signature is null ? Unloadable : field.Name),
            Blob(signature ?? signatures.Placeholder(SignatureKind.Field))
        );
        if (signature is not null && field.IsLiteral)
            metadata.AddConstant(row, field.GetRawConstantValue());
        AddAttributes(row, field.GetCustomAttributesData);
    }

    private void AddMethod(MethodBase method)
    {
        var signature = IfLoadable(() => signatures.Of(method));
        var row = metadata.AddMethodDefinition(
            method.Attributes,
            method.MethodImplementationFlags,
            Name(signature is null ? Unloadable : method.Name),
            Blob(signature ?? signatures.Placeholder(SignatureKind.Method)),
            bodyOffset: -1,
            MetadataTokens.ParameterHandle(metadata.GetRowCount(TableIndex.Param) + 1)
        );
        // Text cannot name a method that belongs to no type, and trees need only its signature.
        if (signature is null || standIn.Subject == method)
            return;
        if (method is MethodInfo { ReturnParameter: var result })
            AddParameter(result);
        Array.ForEach(method.GetParameters(), AddParameter);
        if (method.IsGenericMethod)
            generics.Add((row, method.GetGenericArguments()));
        AddAttributes(row, method.GetCustomAttributesData);
    }

    private void AddParameter(ParameterInfo parameter)
    {
        var row = metadata.AddParameter(parameter.Attributes, Name(parameter.Name), parameter.Position + 1);
        if (
            parameter.Attributes.HasFlag(ParameterAttributes.HasDefault)
            && parameter.RawDefaultValue is null or string or ValueType and not (DateTime or decimal)
        )
            metadata.AddConstant(row, parameter.RawDefaultValue);
        AddAttributes(row, parameter.GetCustomAttributesData);
    }

    private void AddProperty(PropertyInfo property)
    {
        var signature = IfLoadable(() => signatures.Of(property));
        var row = metadata.AddProperty(
            property.Attributes,
            Name(signature is null ? Unloadable : property.Name),
            Blob(signature ?? signatures.Placeholder(SignatureKind.Property))
        );
        void AddAccessor(MethodSemanticsAttributes role, MethodInfo? method)
        {
            if (method is not null && method.DeclaringType == property.DeclaringType)
                metadata.AddMethodSemantics(
                    row,
                    role,
                    MetadataTokens.MethodDefinitionHandle(standIn.TokenOf(method) & 0xffffff)
                );
        }
        AddAccessor(MethodSemanticsAttributes.Getter, property.GetMethod);
        AddAccessor(MethodSemanticsAttributes.Setter, property.SetMethod);
        AddAttributes(row, property.GetCustomAttributesData);
    }

    private void AddGenericParameter(EntityHandle owner, Type parameter)
    {
        var row = metadata.AddGenericParameter(
            owner,
            parameter.GenericParameterAttributes,
            Name(parameter.Name),
            parameter.GenericParameterPosition
        );
        foreach (var each in IfLoadable(parameter.GetGenericParameterConstraints) ?? [])
            metadata.AddGenericParameterConstraint(row, TypeHandle(each));
    }

    /// <summary>Only the framework's attributes mean anything to the compiler.</summary>
    private void AddAttributes(EntityHandle parent, Func<IList<CustomAttributeData>> read)
    {
        foreach (var attribute in IfLoadable(read) ?? [])
        {
            var value = new BlobBuilder();
            value.WriteUInt16(1);
            if (
                attribute.AttributeType.Namespace?.StartsWith("System") != true
                || !attribute.ConstructorArguments.All(each => TryWrite(value, each))
            )
                continue;
            value.WriteUInt16(0);
            var constructor = metadata.AddMemberReference(
                TypeHandle(attribute.AttributeType),
                Name(".ctor"),
                Blob(signatures.Of(attribute.Constructor))
            );
            metadata.AddCustomAttribute(parent, constructor, Blob(value));
        }
    }

    private static bool TryWrite(BlobBuilder blob, CustomAttributeTypedArgument argument)
    {
        if (argument.Value is ReadOnlyCollection<CustomAttributeTypedArgument> items)
        {
            blob.WriteInt32(items.Count);
            return items.All(item => TryWrite(blob, item));
        }
        if (argument.ArgumentType == typeof(string))
            blob.WriteSerializedString((string?)argument.Value);
        else if (argument.ArgumentType.IsValueType)
            blob.WriteConstant(argument.Value);
        else
            return false;
        return true;
    }

    private static T? IfLoadable<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is TypeLoadException or IOException)
        {
            return null;
        }
    }

    private EntityHandle TypeHandle(Type type) =>
        type.IsGenericType || type.IsGenericParameter || type.HasElementType
            ? metadata.AddTypeSpecification(Blob(signatures.Of(type)))
            : MetadataTokens.TypeReferenceHandle(standIn.RowOfReference(type));

    private StringHandle Name(string? name) => metadata.GetOrAddString(name ?? "");

    private BlobHandle Blob(BlobBuilder blob) => metadata.GetOrAddBlob(blob);
}
