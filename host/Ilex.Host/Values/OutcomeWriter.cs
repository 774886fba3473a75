using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>What JavaScript wants to be shown of a call.</summary>
/// <param name="WithArguments">Whether the arguments are, as the call left them.</param>
/// <param name="TypedArrays">Whether arrays of numbers go as bytes.</param>
/// <param name="IsLenient">Whether a sequence that cannot be drawn gets a handle, rather than failing.</param>
internal sealed record Showing(bool WithArguments = false, bool TypedArrays = false, bool IsLenient = false)
{
    public static Showing Of(JsonElement request) => new(request.Flag("withArguments"), request.Flag("typedArrays"));
}

/// <summary>Writes what some calls did, for one message. src/node/host/host-outcomes.ts is the other side.</summary>
internal sealed class OutcomeWriter
{
    private readonly ArrayBufferWriter<byte> text = new();
    private readonly Image image = new();
    private readonly Func<object, int> keep;
    private readonly Showing showing;
    private readonly Utf8JsonWriter json;
    private readonly ValueWriter values;
    private int wholeSize;
    private long allocated;

    /// <summary><paramref name="keep"/> gives a handle for what cannot be shown.</summary>
    public OutcomeWriter(Func<object, int> keep, Attachments attachments, Showing showing)
    {
        (this.keep, Attachments, this.showing) = (keep, attachments, showing);
        json = new(text, Channel.WriterOptions);
        values = new(json, image, keep, attachments, showing);
    }

    public Attachments Attachments { get; }

    /// <summary>About how many bytes it holds.</summary>
    public int Size => wholeSize + Attachments.Size;

    /// <summary>If this throws, the earlier outcomes can still be sent.</summary>
    public OutcomeWriter Add(Outcome outcome)
    {
        json.WriteStartObject();
        json.WritePropertyName("value"u8);
        values.Write(outcome.Value);
        if (outcome.Error is { } error)
        {
            json.WritePropertyName("exception"u8);
            Outcome.Describe(error).WriteTo(json);
        }
        if (showing.WithArguments)
        {
            json.WritePropertyName("arguments"u8);
            values.WriteItems(outcome.Arguments);
        }
        json.WriteEndObject();
        json.Flush();
        image.EndCall();
        (wholeSize, allocated) = (text.WrittenCount, allocated + outcome.Allocated);
        return this;
    }

    /// <summary>The outcomes are attached, as JSON separated by commas, so that they need no second pass.</summary>
    public JsonObject ToJson() =>
        new()
        {
            ["outcomes"] = Attachments.Add(text.WrittenMemory[..wholeSize]),
            ["image"] = image.ToJson(keep, Attachments),
            ["allocated"] = allocated,
        };
}
