using System.Runtime.InteropServices;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>The values that an image holds as text, to the last bit.</summary>
internal static class Cells
{
    /// <summary>Whether its bits are all that there is to it.</summary>
    public static bool IsPrimitive(Type type) =>
        type.IsPrimitive || type.IsEnum || type == typeof(decimal) || type == typeof(DateTime) || type == typeof(Guid);

    /// <summary>JSON cannot carry half of a surrogate pair.</summary>
    public static bool IsPlain(string text) => !text.AsSpan().ContainsAnyInRange('\ud800', '\udfff');

    public static bool HasText(object value) =>
        IsPrimitive(value.GetType())
        || value is string or JsonElement
        || (value is Uri { UserEscaped: false } && value.GetType() == typeof(Uri));

    public static string TextOf(object value) =>
        value switch
        {
            // The commonest primitives are spared the array that the last case makes.
            int number => BitsOf(number),
            long number => BitsOf(number),
            decimal number => BitsOf(number),
            DateTime time => BitsOf(time),
            double real => BitsOf(real),
            bool truth => BitsOf(truth),
            string text => Convert.ToBase64String(MemoryMarshal.AsBytes(text.AsSpan())),
            JsonElement json => TextOf(json.ValueKind == JsonValueKind.Undefined ? "" : json.GetRawText()),
            Uri uri => TextOf((uri.IsAbsoluteUri ? "A" : "R") + uri.OriginalString),
            _ => Convert.ToBase64String(Anatomy.BytesOf(Sequences.ToArray([value], value.GetType()))),
        };

    private static string BitsOf<T>(T value)
        where T : unmanaged => Convert.ToBase64String(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static object Parse(string cell, Type type)
    {
        var bytes = Convert.FromBase64String(cell);
        if (IsPrimitive(type))
            return System.Runtime.CompilerServices.RuntimeHelpers.Box(ref bytes[0], type.TypeHandle)!;
        var text = new string(MemoryMarshal.Cast<byte, char>(bytes));
        if (type == typeof(Uri))
            return new Uri(text[1..], text[0] == 'A' ? UriKind.Absolute : UriKind.Relative);
        var lenient = Json.ReadOptions with { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        return type == typeof(string) ? text
            : text == "" ? default(JsonElement)
            : JsonElement.Parse(text, lenient);
    }

    public static string BoundsOf(Array array) =>
        string.Join(
            ' ',
            Enumerable
                .Range(0, array.Rank)
                .SelectMany(each => new[] { array.GetLength(each), array.GetLowerBound(each) })
                .Select(each => $"{each:x}")
        );

    public static Array NewArray(Type type, string bounds)
    {
        var pairs = bounds.Split(' ').Select(each => Convert.ToInt32(each, 16)).Chunk(2).ToArray();
        return Array.CreateInstanceFromArrayType(
            type,
            [.. pairs.Select(each => each[0])],
            [.. pairs.Select(each => each[1])]
        );
    }
}
