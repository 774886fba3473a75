using System.Buffers.Text;
using System.Text;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>
/// JSON as UTF-8, unchecked. Each look-up in the cache writes its tree, so this must cost next to nothing.
/// </summary>
internal sealed class JsonBuffer(int capacity = 256)
{
    private byte[] bytes = new byte[capacity];

    /// <summary>Can be made less, which drops the end.</summary>
    public int Length { get; set; }

    public ReadOnlySpan<byte> Written => bytes.AsSpan(0, Length);

    public JsonBuffer Raw(ReadOnlySpan<byte> json)
    {
        json.CopyTo(Room(json.Length));
        Length += json.Length;
        return this;
    }

    /// <summary>Writes a comma, unless the next item is the first of its list or object.</summary>
    public JsonBuffer Item() => Length == 0 || bytes[Length - 1] is (byte)'{' or (byte)'[' ? this : Raw(","u8);

    public JsonBuffer Key(ReadOnlySpan<byte> key) => Item().Raw("\""u8).Raw(key).Raw("\":"u8);

    public JsonBuffer Number(int number)
    {
        Utf8Formatter.TryFormat(number, Room(11), out var count);
        Length += count;
        return this;
    }

    public JsonBuffer Flag(bool flag) => Raw(flag ? "true"u8 : "false"u8);

    public JsonBuffer Text(string text) =>
        text.AsSpan().ContainsAnyExceptInRange(' ', '~') || text.AsSpan().ContainsAny('"', '\\')
            ? Value(JsonValue.Create(text))
            : Raw("\""u8).Utf8(text).Raw("\""u8);

    /// <summary>As <see cref="Text"/>, but keeps a lone surrogate. Only JavaScript can read that back.</summary>
    public JsonBuffer ExactText(string text) =>
        text.AsSpan().ContainsAnyInRange('\ud800', '\udfff')
            ? Utf8($"\"{string.Concat(text.Select(unit => $"\\u{(int)unit:x4}"))}\"")
            : Text(text);

    public JsonBuffer Value(JsonNode json) => Utf8(json.ToJsonString(Json.WriteOptions));

    private JsonBuffer Utf8(string json)
    {
        Length += Encoding.UTF8.GetBytes(json, Room(Encoding.UTF8.GetByteCount(json)));
        return this;
    }

    private Span<byte> Room(int count)
    {
        if (bytes.Length - Length < count)
            Array.Resize(ref bytes, Math.Max(checked(Length + count), (int)Math.Min(2L * Length, Array.MaxLength)));
        return bytes.AsSpan(Length);
    }
}
