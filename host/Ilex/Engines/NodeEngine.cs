using System.Buffers.Binary;
using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Ilex;

/// <summary>The compiler in a Node process. src/node/service/pipe-channel.ts is the other side.</summary>
internal sealed class NodeEngine : Engine
{
    private const string Protocol = "2";

    // The bundle goes through standard input, so that nothing has to be unpacked to disk.
    private const string Loader = """
        const code = Buffer.alloc(Number(process.argv[1]));
        for (let count = 0, more = 1; more && count < code.length; count += more)
          more = require("fs").readSync(0, code, count, code.length - count);
        new Function("require", code.toString())(require);
        """;

    private readonly Process process;
    private readonly BufferedStream input;
    private readonly BufferedStream output;
    private readonly Task<string> errors;
    private readonly bool needsBundle;
    private bool hasGreeted;

    private NodeEngine(Process process, bool needsBundle)
    {
        (this.process, this.needsBundle) = (process, needsBundle);
        input = new(process.StandardInput.BaseStream, 1 << 16);
        output = new(process.StandardOutput.BaseStream, 1 << 16);
        errors = process.StandardError.ReadToEndAsync();
    }

    public override bool HasStopped => process.HasExited;

    public override string LastWords => errors.Wait(TimeSpan.FromSeconds(2)) ? errors.Result : "";

    /// <param name="command">
    /// An ilex executable to run, in place of Node and the compiler that this library holds.
    /// </param>
    public static NodeEngine Start(string? command)
    {
        var program = Locate(command ?? "node")
            ?? throw new EngineMissingException($"Ilex could not find {command ?? "node"}.");
        using var bundle = command is null ? Bundle() : null;
        var start = new ProcessStartInfo(
            program,
            bundle is null ? ["serve", Protocol] : ["--eval", Loader, $"{bundle.Length}", Protocol]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            CreateNoWindow = true,
        };
        // These are meant for the user's own scripts, and many would break this one. A limit on memory still applies.
        var options = Environment.GetEnvironmentVariable("NODE_OPTIONS")?.Split(' ') ?? [];
        start.Environment["NODE_OPTIONS"] = string.Join(
            ' ',
            options.Where(each => each.Replace('_', '-').StartsWith("--max-old-space-size="))
        );
        try
        {
            return new NodeEngine(Process.Start(start)!, bundle is not null);
        }
        catch (Win32Exception error)
        {
            throw new EngineMissingException($"Ilex could not run {program}.", error);
        }
    }

    public override void Send(ReadOnlySpan<byte> message)
    {
        if (!hasGreeted)
            Greet();
        Span<byte> header = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(header, message.Length);
        input.Write(header);
        input.Write(message);
        input.Flush();
    }

    public override byte[] Receive()
    {
        Span<byte> header = stackalloc byte[sizeof(int)];
        output.ReadExactly(header);
        var message = new byte[BinaryPrimitives.ReadInt32LittleEndian(header)];
        output.ReadExactly(message);
        return message;
    }

    public override void Stop()
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is Win32Exception or AggregateException)
        {
            // It was stopping already.
        }
    }

    private static Stream Bundle() => typeof(NodeEngine).Assembly.GetManifestResourceStream("compiler-service.cjs")!;

    /// <summary>
    /// Process.Start would look for a bare name in the working folder first, where anyone may have put one.
    /// </summary>
    private static string? Locate(string command)
    {
        string[] extensions = OperatingSystem.IsWindows() ? [".exe", ".cmd", ""] : [""];
        var places =
            Path.GetFileName(command) != command
                ? [Path.GetFullPath(command)]
                : (Environment.GetEnvironmentVariable("PATH") ?? "")
                    .Split(Path.PathSeparator)
                    .Select(folder => folder.Trim('"'))
                    .Where(Path.IsPathFullyQualified)
                    .Select(folder => Path.Combine(folder, command));
        return places
            .SelectMany(place => extensions.Select(extension => place + extension))
            .FirstOrDefault(IsExecutable);
    }

    private static bool IsExecutable(string path) =>
        File.Exists(path)
        && (
            OperatingSystem.IsWindows()
            || (
                File.GetUnixFileMode(path)
                & (UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute)
            ) != 0
        );

    /// <summary>Waits for the compiler's mark. A script that starts Node may print other things first.</summary>
    private void Greet()
    {
        if (needsBundle)
        {
            using var bundle = Bundle();
            bundle.CopyTo(input);
            input.Flush();
        }
        var mark = Encoding.ASCII.GetBytes($"\0ilex {Protocol}\n");
        for (var matched = 0; matched < mark.Length; )
        {
            var next = output.ReadByte();
            matched =
                next < 0 ? throw new EndOfStreamException()
                : next == mark[matched] ? matched + 1
                : next == mark[0] ? 1
                : 0;
        }
        hasGreeted = true;
    }
}
