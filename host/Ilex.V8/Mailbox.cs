using System.Collections.Concurrent;
using System.Diagnostics;

namespace Ilex.V8;

/// <summary>Messages from one thread to another.</summary>
internal sealed class Mailbox
{
    private static readonly TimeSpan LongestSpin = TimeSpan.FromMicroseconds(Environment.ProcessorCount > 1 ? 250 : 0);
    private readonly ConcurrentQueue<byte[]> messages = [];
    private readonly SemaphoreSlim posted = new(0);
    private volatile bool isClosed;

    public bool IsClosed => isClosed;

    public void Post(byte[] message)
    {
        messages.Enqueue(message);
        posted.Release();
    }

    /// <summary>Waits for a message. Null once it is closed.</summary>
    public byte[]? Take()
    {
        // A thread that sleeps wakes slowly, and to cold caches. Most answers come sooner than that would be worth.
        for (var start = Stopwatch.GetTimestamp(); messages.IsEmpty && Stopwatch.GetElapsedTime(start) < LongestSpin; )
            Thread.SpinWait(10);
        if (!isClosed)
            posted.Wait();
        return !isClosed && messages.TryDequeue(out var message) ? message : null;
    }

    public void Close()
    {
        isClosed = true;
        posted.Release();
    }
}
