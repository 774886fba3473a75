using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace Ilex;

/// <summary>The signatures of a stand-in: ECMA-335 II.23.2. Even the primitives go by TypeRefs.</summary>
internal sealed class StandInSignatures(StandIn standIn)
{
    public BlobBuilder Of(Type type) => Write(new BlobBuilder(), type);

    public BlobBuilder Of(FieldInfo field) => Write(Header(SignatureKind.Field, isStatic: true), field.FieldType);

    public BlobBuilder Of(MethodBase method)
    {
        var blob = Header(SignatureKind.Method, method.IsStatic, method.IsGenericMethod);
        if (method.IsGenericMethod)
            blob.WriteCompressedInteger(method.GetGenericArguments().Length);
        // A required modifier on the result is what marks an init accessor.
        var modifiers =
            method is MethodInfo info && info.IsRuntime() ? info.ReturnParameter.GetRequiredCustomModifiers() : [];
        return Write(blob, modifiers, (method as MethodInfo)?.ReturnType ?? typeof(void), method.GetParameters());
    }

    public BlobBuilder Of(PropertyInfo property)
    {
        var isStatic = (property.GetMethod ?? property.SetMethod)?.IsStatic ?? false;
        return Write(
            Header(SignatureKind.Property, isStatic),
            [],
            property.PropertyType,
            property.GetIndexParameters()
        );
    }

    public BlobBuilder Placeholder(SignatureKind kind) =>
        kind == SignatureKind.Field
            ? Write(Header(kind, isStatic: true), typeof(object))
            : Write(Header(kind, isStatic: true), [], typeof(object), []);

    private static BlobBuilder Header(SignatureKind kind, bool isStatic, bool isGeneric = false)
    {
        var blob = new BlobBuilder();
        var flags = (isStatic ? 0 : SignatureAttributes.Instance) | (isGeneric ? SignatureAttributes.Generic : 0);
        blob.WriteByte((byte)((int)kind | (int)flags));
        return blob;
    }

    private BlobBuilder Write(BlobBuilder blob, Type[] modifiers, Type result, ParameterInfo[] parameters)
    {
        blob.WriteCompressedInteger(parameters.Length);
        foreach (var modifier in modifiers)
            new CustomModifiersEncoder(blob).AddModifier(Reference(modifier), isOptional: false);
        Write(blob, result);
        foreach (var parameter in parameters)
            Write(blob, parameter.ParameterType);
        return blob;
    }

    private BlobBuilder Write(BlobBuilder blob, Type type)
    {
        var encoder = new SignatureTypeEncoder(blob);
        if (type.HasElementType)
            WriteWithElement(blob, type);
        else if (type.IsGenericMethodParameter)
            encoder.GenericMethodTypeParameter(type.GenericParameterPosition);
        else if (type.IsGenericTypeParameter)
            encoder.GenericTypeParameter(type.GenericParameterPosition);
        else if (type.IsFunctionPointer)
            encoder.IntPtr();
        else if (!type.IsGenericType)
            encoder.Type(Reference(type), type.IsValueType);
        else
        {
            var arguments = type.GetGenericArguments();
            encoder.GenericInstantiation(Reference(type.Definition()), arguments.Length, type.IsValueType);
            Array.ForEach(arguments, each => Write(blob, each));
        }
        return blob;
    }

    private void WriteWithElement(BlobBuilder blob, Type type)
    {
        var code =
            type.IsByRef ? SignatureTypeCode.ByReference
            : type.IsPointer ? SignatureTypeCode.Pointer
            : type.IsSZArray ? SignatureTypeCode.SZArray
            : SignatureTypeCode.Array;
        blob.WriteByte((byte)code);
        Write(blob, type.GetElementType()!);
        if (code == SignatureTypeCode.Array)
            new ArrayShapeEncoder(blob).Shape(type.GetArrayRank(), [], default);
    }

    private TypeReferenceHandle Reference(Type definition) =>
        MetadataTokens.TypeReferenceHandle(standIn.RowOfReference(definition));
}
