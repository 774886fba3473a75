using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>
/// Sends the outcomes of many calls in parts, as they come. So a part is of bounded size, and JavaScript knows which
/// row is taking long.
/// </summary>
internal sealed class RowCalls(Channel channel, Func<object, int> keep, Showing showing)
{
    private const int LargestPart = 1 << 18;
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMilliseconds(20);

    private readonly Lock gate = new();
    private OutcomeWriter? unsent;

    /// <summary>Unless <paramref name="goesOn"/>, it draws no outcome after one that is an exception.</summary>
    public void Run(IEnumerable<Outcome> outcomes, bool goesOn)
    {
        using var timer = new Timer(_ => Send(), null, LongestSilence, LongestSilence);
        try
        {
            foreach (var outcome in outcomes)
            {
                lock (gate)
                {
                    unsent ??= new(keep, new Attachments(), showing);
                    if (unsent.Add(outcome).Size > LargestPart)
                        Send();
                }
                if (outcome.Error is not null && !goesOn)
                    return;
            }
        }
        finally
        {
            Send();
        }
    }

    private void Send()
    {
        lock (gate)
        {
            if (unsent is not null)
                channel.Send(new JsonObject { ["part"] = unsent.ToJson() }, unsent.Attachments);
            unsent = null;
        }
    }
}
