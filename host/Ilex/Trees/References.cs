using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;

namespace Ilex;

/// <summary>
/// Finds the types and members that JSON names. src/expressions/json/references.ts is the other side.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = Reflection.NamesWhatIsLoaded)]
[UnconditionalSuppressMessage("Trimming", "IL2055", Justification = Reflection.NamesWhatIsLoaded)]
[UnconditionalSuppressMessage("Trimming", "IL2060", Justification = Reflection.NamesWhatIsLoaded)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = Reflection.NamesWhatIsLoaded)]
internal class References(Func<string, Assembly> findAssembly)
{
    public const BindingFlags Declared =
        BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static
        | BindingFlags.DeclaredOnly;

    public Type ReadType(JsonElement json)
    {
        if (json.Optional("array") is { } element)
        {
            return json.Optional("rank") is { } rank
                ? ReadType(element).MakeArrayType(rank.GetInt32())
                : ReadType(element).MakeArrayType();
        }
        if (json.Optional("byRef") is { } referent)
            return ReadType(referent).MakeByRefType();
        if (json.Optional("pointer") is { } pointee)
            return ReadType(pointee).MakePointerType();
        if (json.Optional("delegate") is not null)
            return Expression.GetDelegateType(json.List("delegate", ReadType));

        var definition = json.Optional("anonymous") is null
            ? ReadDefinition(json.Text("assembly"), json.Text("name"))
            : ReadAnonymous(json.List("anonymous", name => name.GetString()!));
        return json.List("arguments", ReadType) is { Length: > 0 } arguments
            ? definition.MakeGenericType(arguments)
            : definition;
    }

    public MemberInfo ReadMember(JsonElement json) =>
        json.List("arguments", ReadType) is { Length: > 0 } arguments
            ? ((MethodInfo)ReadDeclaration(json)).MakeGenericMethod(arguments)
            : ReadDeclaration(json);

    /// <summary>The member, before a generic method is given its own type arguments.</summary>
    public virtual MemberInfo ReadDeclaration(JsonElement json)
    {
        var (owner, name) = (ReadType(json.GetProperty("type")), json.Text("name"));
        var signature = json.Optional("signature")?.GetString();
        var kind = Enum.Parse<MemberTypes>(json.Text("kind"));
        // An anonymous type has no overloads, and no tokens until it is made.
        var isAnonymous = json.GetProperty("type").Optional("anonymous") is not null;
        MemberInfo? Among(BindingFlags flags) =>
            Array.Find(owner.GetMember(name, kind, flags), each =>
                each.Name == name && (isAnonymous || KeyOf(each) == signature)
            );
        // The runtime may inherit a member that the reference assemblies declare.
        return Among(Declared)
            ?? Among(Declared & ~BindingFlags.DeclaredOnly)
            ?? throw new MissingMemberException(owner.FullName, name + signature);
    }

    public virtual Type ReadDefinition(string assembly, string name)
    {
        var escaped = string.Concat(name.Select(letter => @",[]*&\".Contains(letter) ? $@"\{letter}" : $"{letter}"));
        return findAssembly(assembly).GetType(escaped, throwOnError: true)!;
    }

    protected virtual Type ReadAnonymous(string[] names) => AnonymousTypes.ClassOf(names);

    /// <summary>What JSON has as a member's signature.</summary>
    public virtual string? KeyOf(MemberInfo member) => SignatureOf(member);

    /// <summary>The signature as declared, before any type arguments.</summary>
    public static string? SignatureOf(MemberInfo member)
    {
        if (member is MethodInfo { IsGenericMethod: true } generic)
            member = generic.GetGenericMethodDefinition();
        if (member.DeclaringType!.IsConstructedGenericType)
        {
            member = member.DeclaringType.GetGenericTypeDefinition().GetMemberWithSameMetadataDefinitionAs(member);
        }
        return member switch
        {
            MethodInfo { IsGenericMethod: true } method =>
                $"`{method.GetGenericArguments().Length}{Signature(method.GetParameters(), method.ReturnType)}",
            MethodInfo method => Signature(method.GetParameters(), method.ReturnType),
            ConstructorInfo constructor => Signature(constructor.GetParameters(), typeof(void)),
            PropertyInfo property => Signature(property.GetIndexParameters(), property.PropertyType),
            _ => null,
        };
    }

    private static string Signature(ParameterInfo[] parameters, Type result) =>
        $"({string.Join(',', parameters.Select(each => PortableName(each.ParameterType)))}){PortableName(result)}";

    private static string PortableName(Type type) =>
        type switch
        {
            { IsGenericParameter: true } => (type.IsGenericMethodParameter ? "!!" : "!")
                + type.GenericParameterPosition,
            { IsFunctionPointer: true } => "*",
            { HasElementType: true } => PortableName(type.GetElementType()!)
                + type.Name[type.GetElementType()!.Name.Length..],
            { IsGenericType: true } =>
                $"{NameOf(type.GetGenericTypeDefinition())}[{string.Join(',', type.GetGenericArguments().Select(PortableName))}]",
            _ => NameOf(type),
        };

    /// <summary>The full name as metadata has it, without reflection's escapes.</summary>
    public static string NameOf(Type definition) => definition.FullName!.Replace(@"\", "");
}
