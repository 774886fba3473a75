using System.Collections;
using System.Reflection;

namespace Ilex.Host;

/// <summary>
/// Makes objects from their members, and refuses where a member would be lost or the object left a mere default.
/// </summary>
internal static class ObjectMaker
{
    public static MemberInfo? FindMember(Type type, string name) =>
        (MemberInfo?)type.GetField(name, BindingFlags.Public | BindingFlags.Instance)
        ?? ValueReader.PropertyOf(type, name);

    public static MemberInfo MemberOf(Type type, string name) =>
        FindMember(type, name) ?? throw new ValueException($"{type} has no public field or property {name}");

    public static Type TypeOf(MemberInfo member) =>
        (member as FieldInfo)?.FieldType ?? ((PropertyInfo)member).PropertyType;

    public static object? Get(object owner, string name) =>
        MemberOf(owner.GetType(), name) switch
        {
            FieldInfo field => field.GetValue(owner),
            var property => ((PropertyInfo)property).GetValue(owner),
        };

    /// <summary>A new object, from members that JavaScript wrote.</summary>
    public static object Make(Type type, Dictionary<string, Func<Type, object?>> members)
    {
        if (Contents.Of(type) is { } form && members.Remove(Contents.Member, out var content))
            return WithMembers(form.Make(type, content(form.TypeFor(type))), members);
        foreach (var name in members.Keys)
            MemberOf(type, name);
        var instance = Build(type, members, [], out var ignored);
        var taken = members.Keys.Except(ignored).Select(name => MemberOf(type, name)).ToArray();
        if (taken.Length == 0 && IsOpaque(type))
            throw new ValueException(
                $"{type} cannot be made from {(members.Count == 0 ? "an empty object" : "these members")}, since its state is private. {Advice(type)}"
            );
        foreach (var name in ignored.Where(name => !FollowsFrom(taken, (PropertyInfo)MemberOf(type, name))))
            Impose(instance, name, members[name]);
        return instance;
    }

    public static object Build(
        Type type,
        Dictionary<string, Func<Type, object?>> members,
        ICollection<string> foremost,
        out List<string> ignored
    )
    {
        try
        {
            return ValueReader.Build(type, members, foremost, out ignored);
        }
        catch (MissingMethodException)
        {
            throw new ValueException($"{type} has no constructor that takes these members. {Advice(type)}");
        }
    }

    /// <summary>Requires the members given beside a content to match it. Only a builder's capacity is free.</summary>
    public static object WithMembers(object instance, Dictionary<string, Func<Type, object?>> members)
    {
        foreach (var (name, read) in members)
        {
            var member = MemberOf(instance.GetType(), name);
            if (
                !Judge.Alike(Get(instance, name), read(TypeOf(member)))
                && !(name == "Capacity" && TrySet(instance, member, read(TypeOf(member))))
            )
                throw new ValueException(
                    $"the {name} of a {instance.GetType()} follows from its {Contents.Member}, and does not match it"
                );
        }
        return instance;
    }

    public static bool CanSet(MemberInfo member) =>
        member is FieldInfo { IsInitOnly: false } or PropertyInfo { CanWrite: true };

    public static bool TrySet(object instance, MemberInfo member, object? value)
    {
        if (!CanSet(member))
            return false;
        (member as FieldInfo)?.SetValue(instance, value);
        (member as PropertyInfo)?.SetValue(instance, value);
        return true;
    }

    /// <summary>
    /// Requires a member that cannot be set to have the value. A collection can be given its items instead.
    /// </summary>
    public static void Impose(object instance, string name, Func<Type, object?> read)
    {
        var wanted = read(TypeOf(MemberOf(instance.GetType(), name)));
        bool Holds() =>
            Get(instance, name) is var actual
            && (
                Judge.Alike(actual, wanted)
                || (
                    actual is IEnumerable has and not string
                    && wanted is IEnumerable wants
                    && Judge.Alike(ItemsOf(has), ItemsOf(wants))
                )
            );
        if (Holds())
            return;
        if (Get(instance, name) is ICollection current && wanted is IEnumerable items)
            Collections.Refill(current, ItemsOf(items));
        if (!Holds())
            throw new ValueException(
                $"{instance.GetType()} has no setter or constructor for {name}, so its value would be lost. {Advice(instance.GetType())}"
            );
    }

    private static object?[] ItemsOf(IEnumerable items) => [.. Sequences.ItemsOf(items)];

    /// <summary>
    /// Whether a property is computed from nothing but what the given members show, so that it need not be given.
    /// </summary>
    private static bool FollowsFrom(MemberInfo[] taken, PropertyInfo computed)
    {
        var use = FieldUse.Of(computed.GetMethod!);
        return Anatomy
            .Of(computed.ReflectedType!)
            .Fields.Where(field => use.Reads(field) && !use.Writes(field))
            .All(field =>
                taken.Any(member =>
                    member is PropertyInfo { GetMethod: { } getter }
                        ? FieldUse.Of(getter).Reads(field)
                        : member.Name == field.Name
                )
            );
    }

    /// <summary>Whether it has state, but neither a public way to start out nor any member to set.</summary>
    private static bool IsOpaque(Type type) =>
        // No token is the one token that JavaScript can mean.
        type != typeof(CancellationToken)
        && Anatomy.Of(type).Fields.Length > 0
        && type.GetConstructor([]) is null
        && !Anatomy
            .Of(type)
            .Fields.Any(field =>
                field.IsPublic
                || field.Name.EndsWith("k__BackingField", StringComparison.Ordinal)
                    && type.GetProperty(Anatomy.NameOf(field)) is not null
            )
        && !type.GetProperties().Any(property => property.SetMethod is { IsPublic: true, IsStatic: false });

    private static string Advice(Type type) =>
        Contents.Of(type) is null
            ? "Pass a value that came from .NET, and not a copy of one"
            : $"Give its {Contents.Member}";
}
