using System.Text.Json;

namespace Ilex;

internal static class Json
{
    public static readonly JsonDocumentOptions ReadOptions = new() { MaxDepth = 4096 };
    public static readonly JsonSerializerOptions WriteOptions = new() { MaxDepth = 4096 };

    public static JsonElement? Optional(this JsonElement json, string key) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(key, out var value) ? value : null;

    public static string Text(this JsonElement json, string key) => json.GetProperty(key).GetString()!;

    public static int Integer(this JsonElement json, string key) => json.GetProperty(key).GetInt32();

    public static bool Flag(this JsonElement json, string key) => json.Optional(key)?.GetBoolean() ?? false;

    /// <summary>An absent list is empty.</summary>
    public static T[] List<T>(this JsonElement json, string key, Func<JsonElement, T> read) =>
        json.Optional(key) is { } list ? [.. list.EnumerateArray().Select(read)] : [];
}
