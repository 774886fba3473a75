using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.IO.Pipes;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ilex;
using Ilex.Host;
using Microsoft.Win32.SafeHandles;

// Results must not depend on the user's locale. Where ICU is missing, the runtime aborts here, before the parent is
// told.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;
_ = CultureInfo.InvariantCulture.CompareInfo.Version;

// Requests and replies travel on a pipe of their own, so nothing that compiled code prints can reach them.
using var pipe = new NamedPipeClientStream(".", args[0], PipeDirection.InOut, PipeOptions.Asynchronous);
pipe.Connect();
var channel = new Channel(pipe);
Console.SetOut(new ForwardingWriter(channel, "stdout"));
Console.SetError(new ForwardingWriter(channel, "stderr"));

// On a terminal, .NET's own reader changes settings, which a process that is killed could not put back.
if (!OperatingSystem.IsWindows())
    Console.SetIn(new StreamReader(new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, 0)));

// Expression.Compile and ToString recurse, so deep trees need a deep stack.
const int StackSize = 256 << 20;
var requests = new BlockingCollection<Frame>();
new Thread(Serve, StackSize).Start();

try
{
    while (channel.Receive() is { } frame)
        requests.Add(frame);
}
finally
{
    // The parent has gone. Compiled code may be running, or holding up an orderly exit.
    Process.GetCurrentProcess().Kill();
}

void Serve()
{
    var session = new Session(channel);
    foreach (var frame in requests.GetConsumingEnumerable())
    {
        try
        {
            using var request = JsonDocument.Parse(frame.Json, Json.ReadOptions);
            var reply = new Attachments();
            channel.Send(
                new JsonObject { ["result"] = session.Handle(request.RootElement, frame.Attached, reply) },
                reply
            );
        }
        catch (Exception error)
        {
            var key = error is ValueException ? "refusal" : "failure";
            channel.Send(new JsonObject { [key] = Outcome.Describe(Outcome.Unwrap(error)) });
        }
    }
}
