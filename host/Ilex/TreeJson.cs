using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;

namespace Ilex;

/// <summary>Trees to and from the JSON that the TypeScript API and the ilex command read and write.</summary>
public static class TreeJson
{
    /// <summary>
    /// Writes a tree. A captured variable, and a constant that JSON cannot hold, becomes a named slot.
    /// </summary>
    public static string Export(Expression tree) => Export(tree, out _);

    /// <summary>Writes a tree, and gives the present value of each of its slots.</summary>
    public static string Export(Expression tree, out IReadOnlyDictionary<string, object?> slots)
    {
        ArgumentNullException.ThrowIfNull(tree);
        var writer = new TreeWriter(tree);
        slots = writer.Slots;
        return System.Text.Encoding.UTF8.GetString(writer.Json.Written);
    }

    /// <summary>
    /// Builds a tree with System.Linq.Expressions' factories. Reading its constants can run their constructors and
    /// setters.
    /// </summary>
    /// <param name="json">Tree JSON.</param>
    /// <param name="slots">The value of each slot, by name.</param>
    /// <param name="findAssembly">Gives the assembly of a simple name. Assembly.Load unless given.</param>
    [UnconditionalSuppressMessage(
        "Trimming",
        "IL2026",
        Justification = "A member that is gone is named in an exception."
    )]
    public static Expression Import(
        string json,
        IReadOnlyDictionary<string, object?>? slots = null,
        Func<string, Assembly>? findAssembly = null
    )
    {
        object? FindSlot(JsonElement slot, Type type) =>
            slots is not null && slots.TryGetValue(slot.Text("$slot"), out var value)
                ? value
                : throw new ArgumentException(
                    $"The tree needs a value of type {type} for its slot {slot.Text("$slot")}.",
                    nameof(slots)
                );

        using var document = JsonDocument.Parse(json.TrimStart('\ufeff'), Json.ReadOptions);
        var references = new References(findAssembly ?? Assembly.Load);
        return TreeReader.Read(document.RootElement, references, new ValueReader(references, FindSlot));
    }
}
