using System.Buffers;
using System.Globalization;
using System.Net;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Ilex.Host;

/// <param name="Show">Gives a value's content.</param>
/// <param name="TypeFor">The type of the content, for the type of the value.</param>
/// <param name="Make">Gives a value of the type that has the content.</param>
internal sealed record ContentForm(
    Func<object, object?> Show,
    Func<Type, Type> TypeFor,
    Func<Type, object?, object> Make
);

/// <summary>The types whose members do not show what they hold. src/types/values/contents.ts lists them too.</summary>
internal static class Contents
{
    public const string Member = "Content";

    private static readonly Dictionary<Type, ContentForm> Table = new()
    {
        [typeof(Half)] = new(half => (double)(Half)half, _ => typeof(double), (_, real) => (Half)(double)real!),
        [typeof(NFloat)] = new(
            real => ((NFloat)real).Value,
            _ => typeof(double),
            (_, real) => new NFloat((double)real!)
        ),
        [typeof(Rune)] = Text(text => text.EnumerateRunes().Single()),
        [typeof(StringBuilder)] = Text(text => new StringBuilder(text)),
        [typeof(Uri)] = Text(text => new Uri(
            text,
            text.StartsWith('/') ? UriKind.Relative : UriKind.RelativeOrAbsolute
        )) with
        {
            Show = uri => ((Uri)uri).OriginalString,
        },
        [typeof(Version)] = Text(Version.Parse),
        [typeof(Index)] = Text(text => IndexOf(text)),
        [typeof(Range)] = Text(text =>
            text.Split("..") is [var start, var end]
                ? new Range(IndexOf(start), IndexOf(end))
                : throw new FormatException("A range is written like 1..^2.")
        ),
        [typeof(IPAddress)] = Text(IPAddress.Parse),
        [typeof(IPEndPoint)] = Text(IPEndPoint.Parse),
        [typeof(CultureInfo)] = Text(CultureInfo.GetCultureInfo),
        [typeof(Regex)] = Text(pattern => new Regex(pattern)),
        [typeof(XElement)] = Text(text => XElement.Parse(text, LoadOptions.PreserveWhitespace)) with { Show = XmlOf },
        [typeof(XDocument)] = Text(text => XDocument.Parse(text, LoadOptions.PreserveWhitespace)) with { Show = XmlOf },
        [typeof(JsonElement)] = new(
            json => DataOf((JsonElement)json),
            _ => typeof(object),
            (_, data) => JsonSerializer.SerializeToElement(data, Json.WriteOptions)
        ),
        [typeof(JsonValue)] = new(
            json => DataOf(JsonSerializer.SerializeToElement(json)),
            _ => typeof(object),
            (_, data) => JsonSerializer.SerializeToNode(data, Json.WriteOptions)!
        ),
        [typeof(Memory<>)] = Items,
        [typeof(ReadOnlyMemory<>)] = Items,
        [typeof(ReadOnlySequence<>)] = Items,
    };

    private static ContentForm Items =>
        new(
            ItemsOf,
            type => type.GetGenericArguments()[0].MakeArrayType(),
            (type, items) => Activator.CreateInstance(type, [items])!
        );

    /// <summary>Null for a user's subclass too, which may have a member of that name.</summary>
    public static ContentForm? Of(Type type) =>
        type == typeof(JsonNode) ? Table[typeof(JsonValue)]
        : Anatomy.Of(type).IsFramework
            ? Anatomy
                .Of(type)
                .Lineage.Select(each => Table.GetValueOrDefault(each.Definition()))
                .FirstOrDefault(form => form is not null)
        : null;

    /// <summary>The items of a Memory, a ReadOnlyMemory or a ReadOnlySequence.</summary>
    public static Array ItemsOf(object buffer)
    {
        var type = buffer.GetType();
        return (Array)
            (
                type.GetMethod("ToArray") is { } own
                    ? own.Invoke(buffer, null)
                    : typeof(BuffersExtensions)
                        .GetMethod("ToArray")!
                        .MakeGenericMethod(type.GetGenericArguments())
                        .Invoke(null, [buffer])
            )!;
    }

    private static ContentForm Text(Func<string, object> parse) =>
        new(value => value.ToString(), _ => typeof(string), (_, text) => parse((string)text!));

    private static string XmlOf(object node) => ((XNode)node).ToString(SaveOptions.DisableFormatting);

    private static Index IndexOf(string text) =>
        new(int.Parse(text.TrimStart('^'), CultureInfo.InvariantCulture), text.StartsWith('^'));

    /// <summary>
    /// What JSON.parse would give, except that a number with too many digits for a double is a decimal.
    /// </summary>
    private static object? DataOf(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.Object => json.EnumerateObject()
                .GroupBy(each => each.Name)
                .ToDictionary(each => each.Key, each => DataOf(each.Last().Value)),
            JsonValueKind.Array => json.EnumerateArray().Select(DataOf).ToArray(),
            JsonValueKind.String => json.GetString(),
            JsonValueKind.Number
                when json.TryGetDecimal(out var exact)
                    && exact != 0
                    && !(
                        decimal.TryParse($"{json.GetDouble()}", NumberStyles.Float, null, out var near) && near == exact
                    ) => exact,
            JsonValueKind.Number => json.GetDouble(),
            JsonValueKind.True or JsonValueKind.False => json.GetBoolean(),
            _ => null,
        };
}
