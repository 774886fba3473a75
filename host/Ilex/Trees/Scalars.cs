using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;

namespace Ilex;

internal static class Scalars
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>The exact JSON of a value that has no parts; null for any other.</summary>
    public static JsonNode? ToJson(object value) =>
        value switch
        {
            bool truth => truth,
            char letter => ToJson(letter.ToString()),
            string text => HasLoneSurrogate(text)
                ? Tag("$utf16", new JsonArray([.. text.Select(unit => (JsonNode)(int)unit)]))
                : text,
            // IL can base an enum on char, and text would be taken for the name of a member.
            Enum when Type.GetTypeCode(value.GetType()) == TypeCode.Char => Convert.ToInt32(value, Invariant),
            Enum => ToJson(Convert.ChangeType(value, Enum.GetUnderlyingType(value.GetType()), Invariant)),
            sbyte or byte or short or ushort or int or uint => Convert.ToInt64(value, Invariant),
            long or ulong or nint or nuint or Int128 or UInt128 or BigInteger => Tag(
                "$integer",
                ((IFormattable)value).ToString(null, Invariant)
            ),
            float single => ToJson((double)single),
            double real => double.IsFinite(real) && !(real == 0 && double.IsNegative(real))
                ? real
                : Tag("$number", real.ToString(Invariant)),
            decimal number => (decimal.IsNegative(number) ? "-" : "") + Math.Abs(number).ToString(Invariant),
            DateTime { Kind: DateTimeKind.Local } local => DateTime
                .SpecifyKind(local, DateTimeKind.Unspecified)
                .ToString("O") + " local",
            DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", Invariant),
            TimeSpan or Guid => value.ToString(),
            _ => null,
        };

    public static JsonObject Tag(string name, JsonNode? content) => new() { [name] = content };

    private static bool HasLoneSurrogate(string text)
    {
        for (var index = 0; index < text.Length; index++)
        {
            if (char.IsSurrogatePair(text, index))
                index++;
            else if (char.IsSurrogate(text[index]))
                return true;
        }
        return false;
    }
}
