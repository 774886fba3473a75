using System.Reflection;

namespace Ilex;

internal static class Reflection
{
    /// <summary>Why the trimmer's warnings about looking up members do not apply.</summary>
    public const string NamesWhatIsLoaded =
        "The compiler names only what it has read in the program's own metadata, which is what trimming left.";

    private static readonly Type RuntimeType = typeof(int).GetType();

    /// <summary>Whether this is the runtime's own object, and not a builder or a user's subclass.</summary>
    public static bool IsRuntime(this MemberInfo member) =>
        member is Type
            ? member.GetType() == RuntimeType
            : member.GetType() is { IsVisible: false, Namespace: "System.Reflection" } kind
                && kind.Assembly == RuntimeType.Assembly;

    /// <summary>Of <c>List&lt;int&gt;</c>, <c>List&lt;T&gt;</c>. Any other type is its own.</summary>
    public static Type Definition(this Type type) =>
        type.IsConstructedGenericType ? type.GetGenericTypeDefinition() : type;
}
