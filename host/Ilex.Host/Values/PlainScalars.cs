using System.Globalization;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>Reads the commonest scalars in their usual spelling, without reflection, and interns no string.</summary>
internal static class PlainScalars
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>Null for anything else, which is then read the general way.</summary>
    public static object? TryRead(JsonElement json, Type type) =>
        json.ValueKind switch
        {
            JsonValueKind.Number when type == typeof(double) => json.GetDouble(),
            JsonValueKind.Number when type == typeof(int) && json.TryGetInt32(out var number) => number,
            JsonValueKind.Number when type == typeof(long) && json.TryGetInt64(out var number) => number,
            JsonValueKind.True or JsonValueKind.False when type == typeof(bool) => json.GetBoolean(),
            JsonValueKind.String => TryParse(json.GetString()!, type),
            _ => null,
        };

    private static object? TryParse(string text, Type type) =>
        type switch
        {
            _ when type == typeof(string) => text,
            // Parsing would lose the sign of a zero.
            _ when type == typeof(decimal) && decimal.TryParse(text, Invariant, out var exact) && exact != 0 => exact,
            _ when type == typeof(long) && long.TryParse(text, Invariant, out var number) => number,
            _ when type == typeof(Guid) && Guid.TryParse(text, out var guid) => guid,
            _ when type == typeof(DateOnly) && DateOnly.TryParseExact(text, "O", out var date) => date,
            _ => null,
        };
}
