using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ilex.Host;

/// <summary>What the values of a type are made of.</summary>
internal sealed class Anatomy
{
    private const BindingFlags OwnInstance = References.Declared & ~BindingFlags.Static;

    // Weak, so that assemblies can still be unloaded.
    private static readonly ConditionalWeakTable<Type, Anatomy> Known = [];
    private static readonly string RuntimeFolder = RuntimeEnvironment.GetRuntimeDirectory();

    private Anatomy(Type type)
    {
        Lineage = type.BaseType is { } parent ? [type, .. Of(parent).Lineage] : [type];
        Fields =
        [
            .. Lineage.Reverse().SelectMany(each => each.GetFields(OwnInstance).OrderBy(field => field.MetadataToken)),
        ];
        IsFramework =
            !type.Assembly.IsDynamic && type.Assembly.Location.StartsWith(RuntimeFolder, StringComparison.Ordinal);
        FrameworkBase = IsFramework || type.BaseType is null ? type : Of(type.BaseType).FrameworkBase;
        RepeatedElement = RepeatedElementOf(type, Fields);
        IsResource =
            type.GetMethod("Finalize", BindingFlags.NonPublic | BindingFlags.Instance, [])?.DeclaringType is { } owner
                && owner != typeof(object)
            || (IsFramework && ReachesOutside(type));
    }

    /// <summary>The type, and then its base classes.</summary>
    public Type[] Lineage { get; }

    /// <summary>All instance fields, inherited and private ones too.</summary>
    public FieldInfo[] Fields { get; }

    public bool IsFramework { get; }

    /// <summary>The nearest of the lineage that is .NET's own.</summary>
    public Type FrameworkBase { get; }

    /// <summary>For an inline array, a fixed buffer or a vector, whose fields show only the first element.</summary>
    public Type? RepeatedElement { get; }

    /// <summary>Whether it stands for something outside the heap, such as a file, a thread or native memory.</summary>
    public bool IsResource { get; }

    public static Anatomy Of(Type type) => Known.GetValue(type, each => new Anatomy(each));

    /// <summary>
    /// A field's name as its class's author wrote it, which for an automatic property is the property's.
    /// </summary>
    public static string NameOf(FieldInfo field) =>
        field.Name.StartsWith('<') && field.Name.IndexOf('>') is > 1 and var end ? field.Name[1..end] : field.Name;

    public static object ShallowCopy(object value) => MemberwiseClone(value);

    /// <summary>The memory of an array of primitives.</summary>
    public static Span<byte> BytesOf(Array array) =>
        MemoryMarshal.CreateSpan(
            ref MemoryMarshal.GetArrayDataReference(array),
            checked(array.Length * RuntimeHelpers.SizeOf(array.GetType().GetElementType()!.TypeHandle))
        );

    /// <summary>Runs a property's getter, which throws what it will, unwrapped.</summary>
    public static object? Get(object owner, string property) =>
        owner.GetType().GetProperty(property)!.GetValue(owner, BindingFlags.DoNotWrapExceptions, null, null, null);

    /// <summary>
    /// The elements of a boxed struct that has a <see cref="RepeatedElement"/>, after any given ones are put in.
    /// </summary>
    public Array Elements(object box, Array? given = null) =>
        (Array)
            typeof(Anatomy)
                .GetMethod(nameof(Exchange), BindingFlags.NonPublic | BindingFlags.Static)!
                .MakeGenericMethod(Lineage[0], RepeatedElement!)
                .Invoke(null, [box, given])!;

    private static TElement[] Exchange<TBuffer, TElement>(object box, TElement[]? given)
        where TBuffer : struct
    {
        var elements = MemoryMarshal.CreateSpan(
            ref Unsafe.As<TBuffer, TElement>(ref Unsafe.Unbox<TBuffer>(box)),
            Unsafe.SizeOf<TBuffer>() / Unsafe.SizeOf<TElement>()
        );
        given?.CopyTo(elements);
        return elements.ToArray();
    }

    private static Type? RepeatedElementOf(Type type, FieldInfo[] fields) =>
        type switch
        {
            { IsValueType: false } => null,
            { IsGenericType: true } when type.GetGenericTypeDefinition() == typeof(Vector<>) => fields[0].FieldType,
            _ when type.IsDefined(typeof(InlineArrayAttribute)) || type.IsDefined(typeof(UnsafeValueTypeAttribute)) =>
                fields.FirstOrDefault()?.FieldType,
            _ => null,
        };

    private static bool ReachesOutside(Type type) =>
        type.IsSubclassOf(typeof(MarshalByRefObject))
            ? type != typeof(MemoryStream) && type != typeof(StringWriter) && type != typeof(StringReader)
            : type == typeof(Timer) || type == typeof(HttpClient) || type.Name.Contains(nameof(GCHandle));

    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern object MemberwiseClone(object value);
}
