namespace Ilex;

/// <summary>A JavaScript engine that runs the TypeScript compiler, and trades messages with it.</summary>
internal abstract class Engine
{
    public abstract bool HasStopped { get; }

    /// <summary>What it said as it stopped.</summary>
    public abstract string LastWords { get; }

    /// <exception cref="IOException">It has stopped.</exception>
    public abstract void Send(ReadOnlySpan<byte> message);

    /// <exception cref="IOException">It has stopped.</exception>
    public abstract byte[] Receive();

    /// <summary>Safe from any thread, and more than once. It ends a wait in <see cref="Receive"/>.</summary>
    public abstract void Stop();
}

/// <summary>An engine is not installed. The message says what is missing.</summary>
internal sealed class EngineMissingException(string message, Exception? inner = null) : Exception(message, inner);
