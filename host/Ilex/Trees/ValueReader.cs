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
internal sealed class ValueReader(References references, Func<JsonElement, Type, object?> findLive)
{
    private const BindingFlags AnyInstance = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance;
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public object? Read(JsonElement json, Type type)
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

    private static object ReadScalar(string text, Type type) =>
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
                array.SetValue(Read(part, type.GetElementType()!), indexes);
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
                dictionary.Add(ReadScalar(name, key), Read(entry, value));
            return dictionary;
        }

        var instance = Construct(type, given);
        foreach (var (name, member) in given)
        {
            // A property with neither a setter nor a field of its own is computed, and follows from the others.
            if (type.GetProperties().FirstOrDefault(each => each.Name == name) is { CanWrite: true } property)
                property.SetValue(instance, Read(member, property.PropertyType));
            else if ((type.GetField(name) ?? type.GetField($"<{name}>k__BackingField", AnyInstance)) is { } field)
                field.SetValue(instance, Read(member, field.FieldType));
        }
        return instance;
    }

    /// <summary>Uses the constructor that takes the most of the given members, and removes those.</summary>
    private object Construct(Type type, Dictionary<string, JsonElement> given)
    {
        string? MemberFor(ParameterInfo parameter) =>
            given.Keys.FirstOrDefault(name =>
                name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
                && TypeOf(name) == parameter.ParameterType
            );
        Type? TypeOf(string name) =>
            type.GetField(name)?.FieldType
            ?? type.GetProperties().FirstOrDefault(each => each.Name == name)?.PropertyType;

        var constructor = type.GetConstructors()
            .Where(each => each.GetParameters().All(parameter => MemberFor(parameter) is not null))
            .MaxBy(each => each.GetParameters().Length);
        if (constructor is null)
            return Activator.CreateInstance(type, nonPublic: true)!;
        return constructor.Invoke([
            .. constructor
                .GetParameters()
                .Select(parameter =>
                    given.Remove(MemberFor(parameter)!, out var json) ? Read(json, parameter.ParameterType) : null
                ),
        ]);
    }

    private static Type[]? ArgumentsOf(Type definition, Type type) =>
        type.GetInterfaces()
            .Prepend(type)
            .FirstOrDefault(each => each.IsGenericType && each.GetGenericTypeDefinition() == definition)
            ?.GetGenericArguments();
}
