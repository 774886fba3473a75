using System.Collections.Concurrent;
using System.Diagnostics;

namespace Ilex.V8;

/// <summary>Messages from one thread to another.</summary>
internal sealed class Mailbox
{
    private const int MostFailures = 8;
    private static readonly TimeSpan LongestSpin = TimeSpan.FromMicroseconds(Environment.ProcessorCount > 1 ? 250 : 0);
    private readonly ConcurrentQueue<byte[]> messages = [];
    private readonly SemaphoreSlim posted = new(0);
    private volatile bool isClosed;
    private int failures;
    private int spinsToSkip;

    public bool IsClosed => isClosed;

    public void Post(byte[] message)
    {
        messages.Enqueue(message);
        posted.Release();
    }

    /// <summary>Waits for a message. Null once it is closed.</summary>
    public byte[]? Take()
    {
        Spin();
        if (!isClosed)
            posted.Wait();
        return !isClosed && messages.TryDequeue(out var message) ? message : null;
    }

    public void Close()
    {
        isClosed = true;
        posted.Release();
    }

    /// <summary>
    /// A thread that sleeps wakes slowly, and to cold caches. Most answers come sooner than that would be worth. On a busy
    /// machine they do not, and spinning only keeps the other thread from running, so it is tried ever more rarely.
    /// </summary>
    private void Spin()
    {
        if (spinsToSkip > 0)
        {
            spinsToSkip--;
            return;
        }
        if (!messages.IsEmpty)
            return;
        for (var start = Stopwatch.GetTimestamp(); messages.IsEmpty && Stopwatch.GetElapsedTime(start) < LongestSpin; )
            Thread.SpinWait(10);
        failures = messages.IsEmpty ? Math.Min(failures + 1, MostFailures) : 0;
        spinsToSkip = (1 << failures) / 4;
    }
}
