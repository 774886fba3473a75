namespace Ilex.Host;

internal static class Outlines
{
    private const int MostItems = 8;

    /// <summary>A hash of a state's first few levels, which equal states nearly always share.</summary>
    public static int Of(object? value, int levels = 3)
    {
        if (value is not State state)
            return value?.GetHashCode() ?? 0;
        var hash = state.View.Kind.GetHashCode();
        if (levels == 0 || state.Source is Delegate)
            return hash;
        foreach (var part in state.Parts)
            hash = HashCode.Combine(hash, Of(part.Value, levels - 1));
        for (var index = 0; !state.View.IsUnordered && index < Math.Min(MostItems, state.Items?.Length ?? 0); index++)
            hash = HashCode.Combine(hash, Of(state.Items!.GetValue(index), levels - 1));
        return hash;
    }
}
