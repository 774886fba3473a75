using System.Diagnostics;

namespace Ilex;

/// <summary>
/// Stops an engine whose call takes too long. Setting a timer wakes another thread, which costs a small compile much,
/// so one timer serves many calls: when it is due, it is set again for the rest of the current call's time.
/// </summary>
internal sealed class Watchdog(TimeSpan limit)
{
    private readonly object gate = new();
    private Engine? watched;
    private long start;
    private Timer? timer;

    /// <summary>Whether it stopped the latest call.</summary>
    public bool HasFired { get; private set; }

    public void Watch(Engine engine)
    {
        if (limit == Timeout.InfiniteTimeSpan)
            return;
        lock (gate)
        {
            (watched, start, HasFired) = (engine, Stopwatch.GetTimestamp(), false);
            timer ??= TimerFor(limit);
        }
    }

    public void Rest()
    {
        lock (gate)
            watched = null;
    }

    private Timer TimerFor(TimeSpan wait)
    {
        // The caller's context may hold a plug-in's objects.
        using var flow = ExecutionContext.IsFlowSuppressed()
            ? default(AsyncFlowControl?)
            : ExecutionContext.SuppressFlow();
        return new(_ => Check(), null, wait, Timeout.InfiniteTimeSpan);
    }

    private void Check()
    {
        lock (gate)
        {
            var left = limit - Stopwatch.GetElapsedTime(start);
            timer?.Dispose();
            timer = watched is not null && left > TimeSpan.Zero ? TimerFor(left) : null;
            if (watched is null || timer is not null)
                return;
            HasFired = true;
            watched.Stop();
        }
    }
}
