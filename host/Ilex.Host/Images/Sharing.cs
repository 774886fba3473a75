using System.Collections;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Ilex.Host;

/// <summary>
/// Which objects a copy of a value shares with it, since a twin would be broken, or would not be equal.
/// </summary>
internal sealed class Sharing
{
    private static readonly ConditionalWeakTable<Type, Sharing> Known = [];

    private static readonly Type[] NeverCopied =
    [
        typeof(Delegate),
        typeof(ICustomAttributeProvider),
        typeof(Pointer),
        typeof(Exception),
        typeof(Expression),
        typeof(Task),
        typeof(CancellationTokenSource),
        typeof(Regex),
        typeof(Uri),
        typeof(Encoding),
        typeof(TimeZoneInfo),
        typeof(CultureInfo),
        typeof(CompareInfo),
        typeof(CallSiteBinder),
        typeof(System.Text.Json.JsonSerializerOptions),
        typeof(System.Buffers.IPinnable),
    ];

    private static readonly string[] NeverCopiedNames = ["CultureData", "ConcurrentBag`1", "Lookup`2", "ExpandoClass"];

    private readonly FieldInfo[] staticFields;

    private Sharing(Type type)
    {
        var anatomy = Anatomy.Of(type);
        var isReadOnly = type.IsClass && !type.IsArray && anatomy.Fields.All(field => field.IsInitOnly);
        IsShared =
            !TypeNames.CanName(type)
            || (
                type.IsClass
                && !type.IsArray
                && (
                    anatomy.IsResource
                    || anatomy.Fields.Length == 0
                    || NeverCopied.Any(type.IsAssignableTo)
                    || anatomy.Lineage.Any(each => Anatomy.Of(each).IsFramework && NeverCopiedNames.Contains(each.Name))
                    // These could not be rehashed for the copies of their keys.
                    || (
                        Sequences.IsHashed(type)
                        && type.Namespace is "System.Collections.Immutable" or "System.Collections.Frozen"
                    )
                    || (isReadOnly && IsHandedOut(type))
                )
            );
        staticFields =
            IsShared || isReadOnly
                ?
                [
                    .. anatomy
                        .Lineage.SelectMany(each => each.GetFields(References.Declared))
                        .Where(field =>
                            field is { IsStatic: true, IsInitOnly: true }
                            && field.FieldType.IsAssignableFrom(type)
                            && TypeNames.CanName(field.DeclaringType!)
                        ),
                ]
                : [];
    }

    public bool IsShared { get; }

    public static Sharing Of(Type type) => Known.GetValue(type, each => new Sharing(each));

    /// <summary>
    /// The static field of its own class that holds a singleton, by which another process can find it too.
    /// </summary>
    public FieldInfo? StaticFieldOf(object value) => Array.Find(staticFields, field => field.GetValue(null) == value);

    /// <summary>
    /// Like a time zone: callers can neither make one nor change one, and only its identity tells it from others.
    /// </summary>
    private static bool IsHandedOut(Type type) =>
        type.GetConstructors().Length == 0
        && Anatomy.Of(type).Lineage.Any(each => each.IsVisible && each != typeof(object))
        && !type.IsAssignableTo(typeof(IEnumerable))
        && type.GetMethod(nameof(Equals), [typeof(object)])?.DeclaringType == typeof(object)
        && type.GetMethods(BindingFlags.Public | BindingFlags.Instance).All(method => method.ReturnType != typeof(void))
        && Anatomy
            .Of(type)
            .Fields.All(field =>
                field.FieldType.IsArray || ValueReader.ArgumentsOf(typeof(ICollection<>), field.FieldType) is null
            );
}
