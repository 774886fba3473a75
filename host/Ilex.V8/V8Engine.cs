using System.Text;
using Microsoft.ClearScript;
using Microsoft.ClearScript.JavaScript;
using Microsoft.ClearScript.V8;
using Microsoft.ClearScript.V8.FastProxy;

namespace Ilex.V8;

/// <summary>The compiler on a thread of this process. src/service/embedded.ts is the other side.</summary>
internal sealed class V8Engine : Engine
{
    /// <summary>V8 counts on a megabyte of stack, which the caller's thread may not have left.</summary>
    private const int StackSize = 16 << 20;

    private readonly Mailbox toCompiler = new();
    private readonly Mailbox toProgram = new();
    private readonly V8ScriptEngine engine;
    private readonly Thread thread;
    private volatile string lastWords = "";
    private byte[] received = [];

    public V8Engine()
    {
        try
        {
            engine = new V8ScriptEngine(V8ScriptEngineFlags.DisableGlobalMembers);
        }
        catch (Exception error)
            when (error is TypeLoadException or TypeInitializationException or PlatformNotSupportedException)
        {
            throw new EngineMissingException("Ilex.V8 could not load ClearScript's native library.", error);
        }
        thread = new(Serve, StackSize) { IsBackground = true, Name = "Ilex compiler" };
        thread.UnsafeStart();
    }

    public override bool HasStopped => toProgram.IsClosed;

    public override string LastWords => lastWords;

    public override void Send(ReadOnlySpan<byte> message) => toCompiler.Post(message.ToArray());

    public override byte[] Receive() => toProgram.Take() ?? throw new EndOfStreamException();

    public override void Stop()
    {
        lock (engine)
        {
            if (!HasStopped)
                engine.Interrupt();
            Close();
        }
        // A process that ends while V8 is being taken down can crash.
        thread.Join(TimeSpan.FromSeconds(5));
    }

    private void Close()
    {
        toCompiler.Close();
        toProgram.Close();
    }

    private void Serve()
    {
        try
        {
            using var bundle = new StreamReader(
                typeof(V8Engine).Assembly.GetManifestResourceStream("compiler-service.js")!
            );
            engine.Execute("compiler-service.js", discard: true, bundle.ReadToEnd());
            engine.Invoke(
                "serveHost",
                new V8FastHostFunction(
                    (bool _, in V8FastArgs args, in V8FastResult _) =>
                        toProgram.Post(Encoding.UTF8.GetBytes(args.GetString(0)))
                ),
                new V8FastHostFunction((bool _, in V8FastArgs _, in V8FastResult length) => length.Set(Wait())),
                new V8FastHostFunction(
                    (bool _, in V8FastArgs _, in V8FastResult text) => text.Set(Encoding.UTF8.GetString(received))
                ),
                new V8FastHostFunction(
                    (bool _, in V8FastArgs args, in V8FastResult _) => CopyTo(args.Get<ITypedArray<byte>>(0))
                )
            );
        }
        catch (Exception error)
        {
            // Nothing may escape this thread, or the process would end. The call in flight reports it.
            lastWords = (error as IScriptEngineException)?.ErrorDetails ?? error.ToString();
        }
        lock (engine)
            Close();
        engine.Dispose();
    }

    private int Wait()
    {
        var message = toCompiler.Take();
        received = message ?? [];
        return message?.Length ?? -1;
    }

    private void CopyTo(ITypedArray<byte> bytes)
    {
        // V8 would keep the array for as long as this object lived.
        using var reference = (IDisposable)bytes;
        if (received.Length > 0)
            bytes.Write(received, 0, (ulong)received.Length, 0);
    }
}
