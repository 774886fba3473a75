using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Text.Json;

namespace Ilex;

/// <summary>Makes a value of a given type from JSON. src/expressions/json/value-json.ts is the other side.</summary>
/// <remarks><paramref name="findLive"/> gives the object behind a slot or a handle.</remarks>
[RequiresUnreferencedCode("JSON can name any member.")]
internal class ValueReader(References references, Func<JsonElement, Type, object?> findLive)
{
    private const BindingFlags AnyInstance = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance;
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public virtual object? Read(JsonElement json, Type type)
    {
        if (type.IsByRef)
            type = type.GetElementType()!;
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (json.ValueKind == JsonValueKind.Null)
            return null;
        if (json.ValueKind == JsonValueKind.Array)
            return type.IsArray ? ReadArray(json, type) : ReadCollection(json, type);
        if (json.ValueKind != JsonValueKind.Object)
            return ReadScalar(json.ToString(), type);

        var tag = json.EnumerateObject().First(each => each.Name.StartsWith('$'));
        return tag.Name switch
        {
            "$integer" or "$number" => ReadScalar(tag.Value.GetString()!, type),
            "$utf16" => ReadScalar(string.Concat(json.List(tag.Name, unit => (char)unit.GetInt32())), type),
            "$type" => Read(json.GetProperty("value"), references.ReadType(tag.Value)),
            "$typeof" => references.ReadType(tag.Value),
            "$member" => references.ReadMember(tag.Value),
            "$object" => ReadObject(tag.Value, type),
            _ => findLive(json, type),
        };
    }

    /// <summary>Reads a member or an item. <paramref name="step"/> is its name or its index.</summary>
    public virtual object? ReadPart(JsonElement json, Type type, object step) => Read(json, type);

    protected static object ReadScalar(string text, Type type) =>
        type switch
        {
            { IsEnum: true } when Type.GetTypeCode(type) == TypeCode.Char && ushort.TryParse(text, out var unit) =>
                Enum.ToObject(type, unit),
            { IsEnum: true } => Enum.Parse(type, text),
            // IL's strings are interned, so those of the same tree under Expression.Compile should be.
            _ when type == typeof(string) => string.Intern(text),
            _ when type == typeof(float) => (float)double.Parse(text, Invariant),
            _ when type == typeof(decimal) => decimal.CopySign(
                decimal.Parse(text, Invariant),
                text.StartsWith('-') ? -1 : 1
            ),
            _ when type == typeof(DateTime) && text.EndsWith(" local") => DateTime.SpecifyKind(
                DateTime.Parse(text[..^6], Invariant),
                DateTimeKind.Local
            ),
            _ when type == typeof(DateTime) => DateTime.Parse(text, Invariant, DateTimeStyles.RoundtripKind),
            _ when type.IsPrimitive && type != typeof(nint) && type != typeof(nuint) => Convert.ChangeType(
                text,
                type,
                Invariant
            ),
            _ => type.GetMethod(nameof(BigInteger.Parse), [typeof(string), typeof(IFormatProvider)])!
                .Invoke(null, [text, Invariant])!,
        };

    private Array ReadArray(JsonElement json, Type type)
    {
        var lengths = new int[type.GetArrayRank()];
        var level = json;
        for (
            var dimension = 0;
            dimension < lengths.Length && (lengths[dimension] = level.GetArrayLength()) > 0;
            dimension++
        )
            level = level[0];
        var array = Array.CreateInstance(type.GetElementType()!, lengths);
        Fill(json, []);
        return array;

        void Fill(JsonElement part, int[] indexes)
        {
            if (indexes.Length == lengths.Length)
                array.SetValue(
                    ReadPart(part, type.GetElementType()!, indexes.Length == 1 ? indexes[0] : indexes),
                    indexes
                );
            else
                foreach (var (item, index) in part.EnumerateArray().Select((item, index) => (item, index)))
                    Fill(item, [.. indexes, index]);
        }
    }

    private object ReadCollection(JsonElement json, Type type)
    {
        var item = ArgumentsOf(typeof(IEnumerable<>), type)![0];
        var items = ReadArray(json, item.MakeArrayType());
        if (type.IsInterface)
        {
            type =
                item.IsGenericType && item.GetGenericTypeDefinition() == typeof(KeyValuePair<,>)
                    ? typeof(Dictionary<,>).MakeGenericType(item.GetGenericArguments())
                    : typeof(HashSet<>).MakeGenericType(item);
        }
        if (type.GetConstructor([items.GetType()]) is { } fromItems)
            return fromItems.Invoke([items]);
        var collection = Activator.CreateInstance(type)!;
        foreach (var each in items)
            type.GetMethod("Add", [item])!.Invoke(collection, [each]);
        return collection;
    }

    private object ReadObject(JsonElement json, Type type)
    {
        var given = json.EnumerateObject().ToDictionary(each => each.Name, each => each.Value);
        if (
            (ArgumentsOf(typeof(IDictionary<,>), type) ?? ArgumentsOf(typeof(IReadOnlyDictionary<,>), type))
            is [var key, var value]
        )
        {
            var dictionary = (IDictionary)
                Activator.CreateInstance(type.IsInterface ? typeof(Dictionary<,>).MakeGenericType(key, value) : type)!;
            foreach (var (name, entry) in given)
                dictionary.Add(ReadScalar(name, key), ReadPart(entry, value, name));
            return dictionary;
        }
        return ReadMembers(given, type);
    }

    protected virtual object ReadMembers(Dictionary<string, JsonElement> given, Type type) =>
        Build(
            type,
            given.ToDictionary(each => each.Key, each => (Func<Type, object?>)(member => Read(each.Value, member))),
            [],
            out _
        );

    /// <summary>
    /// Calls the constructor that takes the most members, counting the foremost first, and sets the rest.
    /// </summary>
    /// <remarks>A property with neither a setter nor a field of its own is ignored.</remarks>
    public static object Build(
        Type type,
        Dictionary<string, Func<Type, object?>> members,
        ICollection<string> foremost,
        out List<string> ignored
    )
    {
        string? MemberFor(ParameterInfo parameter) =>
            members.Keys.FirstOrDefault(name =>
                name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
                && (type.GetField(name)?.FieldType ?? PropertyOf(type, name)?.PropertyType) == parameter.ParameterType
            );

        var constructor = type.GetConstructors()
            .Where(each => each.GetParameters().All(parameter => MemberFor(parameter) is not null))
            .MaxBy(each =>
                (
                    each.GetParameters().Count(parameter => foremost.Contains(MemberFor(parameter)!)),
                    each.GetParameters().Length
                )
            );
        var parameters = constructor?.GetParameters() ?? [];
        var instance = constructor?.Invoke([
            .. parameters.Select(each => members[MemberFor(each)!](each.ParameterType)),
        ])
            ?? Activator.CreateInstance(type, nonPublic: true)!;
        ignored = [];
        foreach (var name in members.Keys.Except(parameters.Select(each => MemberFor(each)!)))
        {
            var property = PropertyOf(type, name);
            if (property is { CanWrite: true })
                property.SetValue(instance, members[name](property.PropertyType));
            else if (
                (type.GetField(name) ?? property?.DeclaringType!.GetField($"<{name}>k__BackingField", AnyInstance)) is
                { } field
            )
                field.SetValue(instance, members[name](field.FieldType));
            else
                ignored.Add(name);
        }
        return instance;
    }

    /// <summary>As its own class declares it, since only there does reflection show a private setter.</summary>
    public static PropertyInfo? PropertyOf(Type type, string name) =>
        type.GetProperties().FirstOrDefault(each => each.Name == name) is not { } property ? null
        : property.CanWrite || property.DeclaringType == type ? property
        : PropertyOf(property.DeclaringType!, name);

    public static Type[]? ArgumentsOf(Type definition, Type type) =>
        type.GetInterfaces()
            .Prepend(type)
            .FirstOrDefault(each => each.IsGenericType && each.GetGenericTypeDefinition() == definition)
            ?.GetGenericArguments();
}
