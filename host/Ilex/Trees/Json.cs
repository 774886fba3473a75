using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

internal static class Json
{
    public static readonly JsonDocumentOptions ReadOptions = new() { MaxDepth = 4096 };
    public static readonly JsonSerializerOptions WriteOptions = new() { MaxDepth = 4096 };

    /// <summary>The result needs no disposing, and can be kept.</summary>
    public static JsonElement Parse(byte[] json)
    {
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = ReadOptions.MaxDepth });
        return JsonElement.ParseValue(ref reader);
    }

    public static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(each => JsonValue.Create(each))]);

    public static JsonObject Record<T>(IEnumerable<KeyValuePair<string, T>> entries, Func<T, JsonNode> write) =>
        new(entries.Select(each => KeyValuePair.Create(each.Key, (JsonNode?)write(each.Value))));

    public static JsonElement? Optional(this JsonElement json, string key) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(key, out var value) ? value : null;

    public static string Text(this JsonElement json, string key) => json.GetProperty(key).GetString()!;

    public static int Integer(this JsonElement json, string key) => json.GetProperty(key).GetInt32();

    public static bool Flag(this JsonElement json, string key) => json.Optional(key)?.GetBoolean() ?? false;

    /// <summary>An absent list is empty.</summary>
    public static T[] List<T>(this JsonElement json, string key, Func<JsonElement, T> read)
    {
        if (json.Optional(key) is not { } list)
            return [];
        var (items, count) = (new T[list.GetArrayLength()], 0);
        foreach (var item in list.EnumerateArray())
            items[count++] = read(item);
        return items;
    }
}
