using System.Text;
using System.Text.Json.Nodes;

namespace Ilex.Host;

internal sealed class Channel(Stream pipe)
{
    private readonly Lock gate = new();

    public void Send(JsonObject message)
    {
        var line = Encoding.UTF8.GetBytes(message.ToJsonString(Json.WriteOptions) + "\n");
        lock (gate)
            pipe.Write(line);
    }
}

/// <summary>Sends the console's text as messages, so that it arrives in order with the replies.</summary>
internal sealed class ForwardingWriter(Channel channel, string stream) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void Write(string? value) =>
        channel.Send(new JsonObject { ["stream"] = stream, ["output"] = Scalars.ToJson(value ?? "") });
}
