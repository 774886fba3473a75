using System.Text;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>Sends the console's text as messages, so that it arrives in order with the replies.</summary>
internal sealed class ForwardingWriter(Channel channel, string stream) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void Write(string? value) =>
        channel.Send(new JsonObject { ["stream"] = stream, ["output"] = Scalars.ToJson(value ?? "") });
}
