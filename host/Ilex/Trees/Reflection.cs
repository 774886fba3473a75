using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex;

internal static class Reflection
{
    /// <summary>Why the trimmer's warnings about looking up members do not apply.</summary>
    public const string NamesWhatIsLoaded =
        "The compiler names only what it has read in the program's own metadata, which is what trimming left.";

    private static readonly Type RuntimeType = typeof(int).GetType();

    /// <summary>Whether this is the runtime's own object, and not a builder or a user's subclass.</summary>
    public static bool IsRuntime(this MemberInfo member)
    {
        var kind = member.GetType();
        // NativeAOT has many classes of its own, and no builders.
        if (kind.Assembly != RuntimeType.Assembly || !RuntimeFeature.IsDynamicCodeSupported)
            return kind.Assembly == RuntimeType.Assembly;
        return member is Type ? kind == RuntimeType : kind is { IsVisible: false, Namespace: "System.Reflection" };
    }

    /// <summary>
    /// Whether System.Linq.Expressions emitted this type, for a signature that no Func or Action has.
    /// </summary>
    public static bool IsGeneratedDelegate(this Type type) =>
        type.Assembly.IsDynamic
        && type.BaseType == typeof(MulticastDelegate)
        && type.Assembly.GetName().Name == "Snippets";

    /// <summary>The types that a member's signature, or a type, is directly made of.</summary>
    public static Type[] Parts(this MemberInfo member)
    {
        Type[] owner = member.DeclaringType is { } declaring ? [declaring] : [];
        return member switch
        {
            Type type => type.HasElementType ? [type.GetElementType()!] : type.GenericTypeArguments,
            FieldInfo field => [.. owner, field.FieldType],
            PropertyInfo property => [.. owner, property.PropertyType, .. TypesOf(property.GetIndexParameters())],
            MethodInfo method =>
            [
                .. owner,
                method.ReturnType,
                .. method.GetGenericArguments(),
                .. TypesOf(method.GetParameters()),
            ],
            _ => [.. owner, .. TypesOf(((MethodBase)member).GetParameters())],
        };
    }

    private static Type[] TypesOf(ParameterInfo[] parameters) =>
        Array.ConvertAll(parameters, each => each.ParameterType);

    /// <summary>Of <c>List&lt;int&gt;</c>, <c>List&lt;T&gt;</c>. Any other type is its own.</summary>
    public static Type Definition(this Type type) =>
        type.IsConstructedGenericType ? type.GetGenericTypeDefinition() : type;
}
