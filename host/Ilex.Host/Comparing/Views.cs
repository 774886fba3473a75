using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>
/// Chooses each type's view. Unless .NET's type is known to hold more than it means, every field counts.
/// </summary>
internal static class Views
{
    private static readonly ConditionalWeakTable<Type, View> Known = [];

    /// <summary>The public members that a collection has beside its items.</summary>
    private static readonly string[] Settings =
    [
        "Comparer",
        "KeyComparer",
        "ValueComparer",
        "Key",
        "BoundedCapacity",
        "IsAddingCompleted",
    ];

    public static View Of(Type type) => Known.GetValue(type, Choose);

    private static View Choose(Type type)
    {
        var anatomy = Anatomy.Of(type);
        if (type == typeof(Labelled))
            return new(type, state => state.Parts.AddRange(((Labelled)state.Source).Parts));
        if (type == typeof(Unknown))
            return new(type, state => state.Obstacle = ((Unknown)state.Source).Obstacle);
        if (type.IsAssignableTo(typeof(IRuntimeVariables)))
            return new(typeof(IRuntimeVariables), DescribeVariables);
        if (type.IsAssignableTo(typeof(Delegate)))
            return new(typeof(Delegate), DescribeDelegate);
        if (Sequences.IsLazy(type))
            return new(typeof(IEnumerable<>).MakeGenericType(Sequences.ItemTypeOf(type)), DescribeLazy);
        if (type.IsArray)
            return new(type, DescribeArray, isMutable: true);
        if (anatomy.RepeatedElement is not null)
            return new(type, state => state.Items = Snapshot(anatomy.Elements(state.Source)));
        return ForObject(type, anatomy);
    }

    /// <summary>What .NET's part of it means, if that is known, and all the other fields.</summary>
    private static View ForObject(Type type, Anatomy anatomy)
    {
        var core = anatomy.FrameworkBase;
        var meaning = Meanings.Of(core);
        var describe = meaning?.Describe ?? (IsCollection(core) ? DescribeCollection(core) : null);
        if (describe is null && (Anatomy.Of(core).IsResource && !core.IsAbstract || type == typeof(Pointer)))
            describe = state =>
                state.Obstacle = core == typeof(Pointer) ? "a pointer" : "a handle to something outside the value";
        var fields = anatomy
            .Fields.Where(field =>
                !Anatomy.Of(field.DeclaringType!).IsFramework || (describe is null && !IsBookkeeping(field))
            )
            .ToArray();
        var isMutable =
            !type.IsValueType
            && (
                fields.Any(field => !field.IsInitOnly)
                || (meaning?.IsMutable ?? (describe is not null && !IsImmutable(core)))
            );
        // .NET picks among hidden classes by a value's size or history.
        var kind =
            describe is not null && anatomy.IsFramework
                ? anatomy.Lineage.FirstOrDefault(each =>
                    each.IsVisible && each != typeof(object) && each != typeof(ValueType)
                ) ?? type
                : type;
        return new(meaning?.Kind ?? kind, describe, fields, isMutable, IsUnordered(core));
    }

    private static bool IsBookkeeping(FieldInfo field) =>
        field.DeclaringType == typeof(CallSiteBinder)
        || (
            IsAmongCollections(field.DeclaringType!)
            && field.Name is "_version" or "version" or "_syncRoot" or "_keys" or "_all" or "_allKeys"
        );

    private static bool IsAmongCollections(Type type) =>
        type.Namespace?.StartsWith("System.Collections", StringComparison.Ordinal) == true;

    private static bool IsCollection(Type type) =>
        type.IsAssignableTo(typeof(IEnumerable))
        && !type.IsAssignableTo(typeof(System.Collections.Specialized.NameObjectCollectionBase))
        && (type.Namespace is "System.Linq" or "System.Dynamic" || IsAmongCollections(type));

    private static bool IsImmutable(Type type) =>
        type.Namespace is "System.Collections.Immutable" or "System.Collections.Frozen" && type.Name != "Builder"
        || type.Name.StartsWith("ReadOnly", StringComparison.Ordinal);

    private static bool IsUnordered(Type type) =>
        Sequences.IsHashed(type)
        || type.Name
            is "ConcurrentBag`1"
                or "PriorityQueue`2"
                or "ReadOnlyDictionary`2"
                or "ReadOnlySet`1"
                or "ExpandoObject"
        || (type.DeclaringType is { } outer && IsUnordered(outer));

    private static Action<State> DescribeCollection(Type type)
    {
        var settings = type.GetProperties().Where(each => Settings.Contains(each.Name)).ToArray();
        // Those that do not show their comparer still have one.
        var comparers =
            settings.Length > 0
                ? []
                : Anatomy
                    .Of(type)
                    .Fields.Where(each => each.Name is "_comparer" or "comparer" or "_keycomparer")
                    .ToArray();
        var wrapped = type.Name is "ReadOnlyDictionary`2" or "ReadOnlySet`1" ? Anatomy.Of(type).Fields[0] : null;
        return state =>
        {
            if (wrapped is not null)
            {
                state.Add("", wrapped.GetValue(state.Source));
                return;
            }
            Draw(state, (IEnumerable)state.Source);
            foreach (var setting in settings)
                state.Add($".{setting.Name}", setting.GetValue(state.Source));
            foreach (var comparer in comparers)
                state.Add(".Comparer", comparer.GetValue(state.Source));
        };
    }

    /// <summary>An exception that ends a sequence is part of it.</summary>
    public static void Draw(State state, IEnumerable items)
    {
        var drawn = new List<object?>();
        Type? thrown = null;
        try
        {
            drawn.AddRange(Sequences.ItemsOf(items));
        }
        catch (EndlessException)
        {
            state.Obstacle = $"a sequence of over {Sequences.MostLazyItems} items";
        }
        catch (Exception error)
        {
            thrown = error.GetType();
        }
        state.Items = drawn.ToArray();
        state.Add(" (throws)", thrown);
    }

    private static void DescribeLazy(State state)
    {
        if (Sequences.IsPartway(state.Source))
            state.Obstacle = "an iterator that is partway";
        else
            Draw(state, (IEnumerable)state.Source);
    }

    private static void DescribeArray(State state)
    {
        var array = (Array)state.Source;
        state.Items = Snapshot(array);
        for (var dimension = 0; !array.GetType().IsSZArray && dimension < array.Rank; dimension++)
        {
            state.Add($".GetLength({dimension})", array.GetLength(dimension));
            state.Add($".GetLowerBound({dimension})", array.GetLowerBound(dimension));
        }
    }

    public static Array Snapshot(Array array) =>
        array.GetType() is { IsSZArray: true } type && type.GetElementType()!.IsPrimitive
            ? (Array)array.Clone()
            : (object?[])[.. array];

    private static void DescribeVariables(State state)
    {
        var variables = (IRuntimeVariables)state.Source;
        Draw(state, Enumerable.Range(0, variables.Count).Select(index => variables[index]));
    }

    /// <summary>The judge looks at these only once it knows that both run the same methods.</summary>
    private static void DescribeDelegate(State state)
    {
        foreach (var each in ((Delegate)state.Source).GetInvocationList())
            state.Add(".Target", each.Method is System.Reflection.Emit.DynamicMethod ? null : each.Target);
    }
}
