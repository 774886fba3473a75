using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>The TypeScript compiler, started when first needed and again if it dies. src/node/service/compiler-service.ts is the other side.</summary>
internal sealed class CompilerProcess : IDisposable
{
    public static readonly string RuntimeFolder = Path.TrimEndingDirectorySeparator(
        RuntimeEnvironment.GetRuntimeDirectory()
    );

    // The bundle goes through standard input, so that nothing has to be unpacked to disk.
    private const string Loader = """
        const code = Buffer.alloc(Number(process.argv[1]));
        for (let count = 0, more = 1; more && count < code.length; count += more) more = require("fs").readSync(0, code, count, code.length - count);
        new Function("require", code.toString())(require);
        """;

    private readonly Lock gate = new();
    private volatile Process? process;
    private Task<string> errors = Task.FromResult("");
    private volatile bool isDisposed;

    /// <param name="request">What to compile, as JSON.</param>
    /// <param name="resolve">Answers the compiler's questions about assembly references.</param>
    public JsonElement Ask(string request, Func<JsonElement, JsonNode?> resolve)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isDisposed, typeof(TreeCompiler));
            try
            {
                if (process is null or { HasExited: true })
                    Start();
                var reply = Exchange(request);
                while (reply.Optional("need") is not null)
                    reply = Exchange(resolve(reply)?.ToJsonString() ?? "null");
                return reply;
            }
            catch (Exception error) when (error is not IlexException)
            {
                // The two sides may be out of step, so the next call needs a new process.
                Stop();
                var details = errors.Wait(TimeSpan.FromSeconds(2)) ? errors.Result : "";
                throw new IlexException(
                    $"The Ilex compiler process stopped during this call. The next call starts another.\n{details}".TrimEnd(),
                    error
                );
            }
        }
    }

    public void Dispose()
    {
        isDisposed = true;
        process?.Kill(entireProcessTree: true);
        lock (gate)
            Stop();
    }

    private void Start()
    {
        Stop();
        var command = Environment.GetEnvironmentVariable("ILEX_CLI");
        using var bundle = string.IsNullOrEmpty(command)
            ? typeof(CompilerProcess).Assembly.GetManifestResourceStream("compiler-service.cjs")!
            : null;
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var start = new ProcessStartInfo(
            bundle is null ? command! : "node",
            bundle is null ? ["serve"] : ["--eval", Loader, $"{bundle.Length}"]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = utf8,
            StandardOutputEncoding = utf8,
            CreateNoWindow = true,
        };
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new IlexException(
                $"Ilex could not run {start.FileName}. Install Node 20 or later from https://nodejs.org, or set ILEX_CLI to an ilex executable.",
                error
            );
        }
        errors = process.StandardError.ReadToEndAsync();
        bundle?.CopyTo(process.StandardInput.BaseStream);
        Send(JsonValue.Create(RuntimeFolder).ToJsonString());
    }

    private JsonElement Exchange(string json)
    {
        Send(json);
        return JsonElement.Parse(process!.StandardOutput.ReadLine() ?? throw new EndOfStreamException());
    }

    private void Send(string json)
    {
        var input = process!.StandardInput.BaseStream;
        input.Write(Encoding.UTF8.GetBytes(json + "\n"));
        input.Flush();
    }

    private void Stop()
    {
        process?.Kill(entireProcessTree: true);
        process = null;
    }
}
