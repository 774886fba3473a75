using System.Collections.Concurrent;

namespace Ilex.V8;

/// <summary>Messages from one thread to another.</summary>
internal sealed class Mailbox
{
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
