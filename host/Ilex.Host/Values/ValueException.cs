namespace Ilex.Host;

/// <summary>What JavaScript gave does not make a value of the type. It arrives there as a ValueError.</summary>
internal sealed class ValueException(string reason, Exception? cause = null) : Exception(reason, cause)
{
    private string path = "";

    /// <summary>Which argument or slot it was.</summary>
    public string? Subject { get; set; }

    public override string Message =>
        $"{Subject ?? "A value"}: {(path == "" ? "" : $"at {path.TrimStart('.')}, ")}{base.Message.TrimEnd('.')}.";

    /// <summary>Adds a member's name or an item's index to the front of the path.</summary>
    public void PassThrough(object step) =>
        path =
            step switch
            {
                int index => $"[{index}]",
                int[] indexes => $"[{string.Join("][", indexes)}]",
                _ => $".{step}",
            } + path;
}
