using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>
/// The TypeScript compiler, started when first needed and again if it stops. src/service/serve.ts is the other side.
/// </summary>
internal sealed class CompilerService(CompilerEngine choice, TimeSpan timeout) : IDisposable
{
    private readonly object gate = new();
    private readonly Watchdog watchdog = new(timeout);
    private volatile Engine? engine;
    private volatile bool isDisposed;

    /// <summary>Gives the result of a request, or throws the compiler's refusal.</summary>
    /// <exception cref="EngineMissingException">No engine can run here.</exception>
    public JsonElement Ask(JsonBuffer request)
    {
        if (Monitor.IsEntered(gate))
            throw new IlexException(
                "A tree cannot be compiled while the same TreeCompiler is loading an assembly on this thread. Use a second TreeCompiler there."
            );
        JsonElement reply;
        lock (gate)
            reply = Converse(request);
        return reply.Optional("result") ?? throw Refusal(reply);
    }

    public void Dispose()
    {
        isDisposed = true;
        engine?.Stop();
        // A call may have been starting another.
        lock (gate)
            engine?.Stop();
    }

    private JsonElement Converse(JsonBuffer request)
    {
        ObjectDisposedException.ThrowIf(isDisposed, typeof(TreeCompiler));
        var isNew = engine is null or { HasStopped: true };
        var current = isNew ? engine = Engines.Start(choice) : engine!;
        watchdog.Watch(current);
        try
        {
            ObjectDisposedException.ThrowIf(isDisposed, typeof(TreeCompiler));
            if (isNew)
                current.Send(Greeting().Written);
            current.Send(request.Written);
            for (; ; )
            {
                var message = Json.Parse(current.Receive());
                if (message.Optional("ask") is null)
                    return message;
                current.Send(Answers.To(message));
            }
        }
        catch (Exception error)
        {
            // The two sides may be out of step, so the next call needs a new engine.
            engine = null;
            current.Stop();
            ObjectDisposedException.ThrowIf(isDisposed, typeof(TreeCompiler));
            if (watchdog.HasFired)
                throw new IlexException(
                    $"The Ilex compiler did not answer within {timeout.TotalSeconds} seconds, and was stopped. TreeCompilerOptions.Timeout sets the limit.",
                    new TimeoutException()
                );
            if (error is IOException)
                throw new IlexException(
                    $"The Ilex compiler stopped during this call. The next call starts another.\n{current.LastWords}".TrimEnd(),
                    error
                );
            throw;
        }
        finally
        {
            watchdog.Rest();
        }
    }

    private static JsonBuffer Greeting() =>
        new JsonBuffer().Value(
            new JsonObject
            {
                ["framework"] = Json.Texts(Framework.Names),
                ["runtime"] = Framework.Runtime,
                ["targets"] = Json.Texts(Framework.Targets),
            }
        );

    private static Exception Refusal(JsonElement reply)
    {
        var message = reply.Text("error");
        if (reply.Optional("at") is { } at)
            return new SourceException(
                message,
                at.Text("message"),
                at.Text("fileName"),
                at.Integer("line"),
                at.Integer("column"),
                at.Optional("suggestion")?.GetString()
            );
        return reply.Optional("type")?.GetString() switch
        {
            nameof(InvalidOperationException) => new InvalidOperationException(message),
            nameof(ArgumentException) => new ArgumentException(message),
            nameof(InvalidProgramException) => new InvalidProgramException(message),
            nameof(NotSupportedException) => new NotSupportedException(message),
            _ => new IlexException(message),
        };
    }
}
