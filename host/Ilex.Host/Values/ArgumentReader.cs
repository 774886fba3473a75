using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>Reads what JavaScript passes in one request. src/types/values/arguments.ts is the other side.</summary>
/// <param name="references">Finds types.</param>
/// <param name="findLive">Gives the object behind a slot or a handle.</param>
/// <param name="images">The images of the values among them that came from .NET.</param>
internal sealed class ArgumentReader(
    References references,
    Func<JsonElement, Type, object?> findLive,
    Dictionary<int, Restorer> images
) : ValueReader(references, findLive)
{
    private Changes? changes;
    private Dictionary<int, Restorer>? restorers;

    /// <summary>In the content of a JSON value, an object needs no type.</summary>
    private bool isReadingJson;

    /// <summary>The bytes of the request's typed arrays.</summary>
    public ReadOnlyMemory<byte> Attached { get; init; }

    /// <summary>Whether equal strings are one object, as a comparison needs. They are never freed.</summary>
    public bool InternsStrings { get; init; }

    /// <summary>Makes the next call get its own copies of what came from .NET.</summary>
    public void EndCall() => (restorers, changes) = (null, null);

    /// <param name="subject">What an error calls it.</param>
    public object? Read(JsonElement json, Type type, string subject)
    {
        try
        {
            return ReadPlace(json, type);
        }
        catch (ValueException error)
        {
            error.Subject = subject;
            throw;
        }
    }

    public override object? Read(JsonElement json, Type type)
    {
        type = type.IsByRef ? type.GetElementType()! : type;
        try
        {
            var value = ReadAny(json, Nullable.GetUnderlyingType(type) ?? type);
            return value is null || type.IsInstanceOfType(value) || json.Optional("$handle") is not null
                ? value
                : throw new ValueException($"a {value.GetType()} is not a value of {type}");
        }
        catch (LostException lost)
        {
            throw new ValueException(lost.Message);
        }
        catch (Exception error)
            when (error is not (ValueException or ObjectDisposedException or IOException or TypeLoadException))
        {
            var cause = Outcome.Unwrap(error);
            throw new ValueException($"no {type} can be made of it: {cause.Message}", cause);
        }
    }

    public override object? ReadPart(JsonElement json, Type type, object step)
    {
        try
        {
            if (json.ValueKind == JsonValueKind.Null && type.IsValueType && Nullable.GetUnderlyingType(type) is null)
                throw new ValueException($"null is not a value of {type}");
            return ReadPlace(json, type);
        }
        catch (ValueException error)
        {
            error.PassThrough(step);
            throw;
        }
    }

    public Func<Type, object?> Later(JsonElement json, string name) => type => ReadPart(json, type, name);

    public object ReadKey(string key, Type type) => type == typeof(object) ? key : ReadScalar(key, type);

    public object? ReadContent(JsonElement json, Type type)
    {
        var before = isReadingJson;
        isReadingJson = type == typeof(object);
        var content = ReadPart(json, type, Contents.Member);
        isReadingJson = before;
        return content;
    }

    protected override object ReadMembers(Dictionary<string, JsonElement> given, Type type)
    {
        if (type == typeof(object) && isReadingJson)
            return given.ToDictionary(each => each.Key, each => ReadPart(each.Value, type, each.Key));
        var hasContent = Contents.Of(type) is not null && given.ContainsKey(Contents.Member);
        if ((type.IsAbstract || type == typeof(object)) && !hasContent)
            throw new ValueException(
                $"the .NET type of an object is not known where a {type} is wanted, so give it with typed"
            );
        if (type.IsValueType && State.IsAtom(DefaultOf(type)!) && type != typeof(Half))
            throw new ValueException($"an object is not a value of {type}");
        return ObjectMaker.Make(
            type,
            given.ToDictionary(
                each => each.Key,
                each =>
                    hasContent && each.Key == Contents.Member
                        ? content => ReadContent(each.Value, content)
                        : Later(each.Value, each.Key)
            )
        );
    }

    private static object? DefaultOf(Type type) => Array.CreateInstance(type, 1).GetValue(0);

    private object? ReadPlace(JsonElement json, Type type) =>
        (InternsStrings ? null : PlainScalars.TryRead(json, type)) ?? Read(json, type);

    private Restorer RestorerOf(int image)
    {
        restorers ??= [];
        return restorers.TryGetValue(image, out var known) ? known : restorers[image] = images[image].Anew();
    }

    private ReadOnlyMemory<byte> BytesAt(JsonElement place) => Attached.Slice(place[0].GetInt32(), place[1].GetInt32());

    /// <summary>A long array or List. Each slice is its items, or the place where their JSON is attached.</summary>
    private object ReadSlices(JsonElement slices, int length, Type type)
    {
        var itemType = Sequences.ItemTypeOf(type);
        var (array, index) = (Array.CreateInstance(itemType, length), 0);
        foreach (var slice in slices.EnumerateArray())
        {
            using var attached = slice.Optional("json") is { } place
                ? JsonDocument.Parse(BytesAt(place), Json.ReadOptions)
                : null;
            foreach (var item in (attached?.RootElement ?? slice).EnumerateArray())
                array.SetValue(ReadPart(item, itemType, index), index++);
        }
        return type.IsInstanceOfType(array) ? array : Activator.CreateInstance(type, [array])!;
    }

    private Array ReadBytes(JsonElement place, Type type)
    {
        var bytes = BytesAt(place).Span;
        var length = bytes.Length / RuntimeHelpers.SizeOf(type.GetElementType()!.TypeHandle);
        var array = Array.CreateInstanceFromArrayType(type, length);
        bytes.CopyTo(Anatomy.BytesOf(array));
        return array;
    }

    private object? ReadAny(JsonElement json, Type type)
    {
        if (json.Optional("$object") is { } members && Recipe.TryMake(type, members, this) is { } made)
            return made;
        if (json.Optional("$bytes") is { } place)
            return ReadBytes(place, type);
        if (json.Optional("$slices") is { } slices)
            return ReadSlices(slices, json.Integer("length"), type);
        if (json.Optional("$returned") is { } origin)
            return ReadReturned(RestorerOf(origin[0].GetInt32()), origin[1].GetInt32(), json, type);
        if (json.Optional("$text") is { } text)
            return Texts.Parse(text.GetString()!, type);
        if (json.Optional("$default") is not null)
            return DefaultOf(type);
        if (json.Optional("$untyped") is { } untyped)
            return ReadUntyped(untyped, type);
        if (json.ValueKind == JsonValueKind.Array && !type.IsAssignableTo(typeof(IEnumerable)))
            return Read(
                json,
                type == typeof(object)
                    ? typeof(object[])
                    : throw new ValueException($"an array is not a value of {type}")
            );
        // TypeScript has done this where it knew the type.
        if (
            json.ValueKind == JsonValueKind.Array
            && type.IsInterface
            && Sequences.ItemTypeOf(type).MakeArrayType() is var array
            && type.IsAssignableFrom(array)
        )
            return base.Read(json, array);
        return base.Read(json, type);
    }

    /// <summary>
    /// A scalar for a place whose type only the host knows. It comes with the type that it would have as an object.
    /// </summary>
    private object? ReadUntyped(JsonElement json, Type type)
    {
        var inferred = base.Read(json, typeof(object))!;
        if (type.IsInstanceOfType(inferred))
            return inferred;
        if (Contents.Of(type) is { } form)
            return form.Make(type, ReadUntyped(json, form.TypeFor(type)));
        if (inferred is DateTime time && type == typeof(DateTimeOffset))
            return new DateTimeOffset(time);
        var isRefused =
            !type.IsValueType
            || type == typeof(bool)
            || inferred is bool
            || (type == typeof(char) && inferred is not string);
        return isRefused
            ? throw new ValueException($"{Finding.Show(inferred)} is not a value of {type}")
            : base.Read(json.GetProperty("value"), type);
    }

    /// <summary>
    /// Where the value is not of the wanted type, its members may still make one, as any object's would.
    /// </summary>
    private object? ReadReturned(Restorer image, int number, JsonElement json, Type type)
    {
        var members = json.GetProperty("value");
        if (
            image.TypeOf(number) is var own
            && !type.IsAssignableFrom(own)
            && (own is not null || type != typeof(object))
        )
        {
            return own is not null && type.IsAbstract && !type.IsAssignableTo(typeof(IEnumerable))
                ? throw new ValueException($"a {own} is not a value of {type}")
                : Read(members, type);
        }
        var original = image.Restore(number);
        return json.Optional("kept") is { } kept
            ? (changes ??= new(this)).Apply(original, image.IsShared(number), members, kept, type)
            : original;
    }
}
