using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>A message: JSON, and the bytes that it points into.</summary>
internal sealed record Frame(ReadOnlyMemory<byte> Json, ReadOnlyMemory<byte> Attached);

/// <summary>Carries frames, each after its two lengths. src/node/host/host-frames.ts is the other side.</summary>
internal sealed class Channel(Stream pipe)
{
    /// <summary>For JSON that only JSON.parse reads.</summary>
    public static readonly JsonWriterOptions WriterOptions = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        MaxDepth = Json.WriteOptions.MaxDepth,
        SkipValidation = true,
    };

    private const int HeaderSize = 8;
    private readonly Lock gate = new();
    private readonly BufferedStream output = new(pipe, 1 << 16);

    /// <summary>Null once the parent has gone.</summary>
    public Frame? Receive()
    {
        Span<byte> header = stackalloc byte[HeaderSize];
        if (pipe.ReadAtLeast(header, HeaderSize, throwOnEndOfStream: false) < HeaderSize)
            return null;
        var jsonSize = BinaryPrimitives.ReadInt32LittleEndian(header);
        var body = GC.AllocateUninitializedArray<byte>(jsonSize + BinaryPrimitives.ReadInt32LittleEndian(header[4..]));
        return pipe.ReadAtLeast(body, body.Length, throwOnEndOfStream: false) < body.Length
            ? null
            : new(body.AsMemory(..jsonSize), body.AsMemory(jsonSize..));
    }

    public void Send(JsonObject message, Attachments? attachments = null)
    {
        var frame = new ArrayBufferWriter<byte>();
        frame.Write(stackalloc byte[HeaderSize]);
        using (var json = new Utf8JsonWriter(frame, WriterOptions))
            message.WriteTo(json, Json.WriteOptions);
        var start = MemoryMarshal.AsMemory(frame.WrittenMemory).Span;
        BinaryPrimitives.WriteInt32LittleEndian(start, start.Length - HeaderSize);
        BinaryPrimitives.WriteInt32LittleEndian(start[4..], attachments?.Size ?? 0);
        lock (gate)
        {
            output.Write(start);
            attachments?.WriteTo(output);
            output.Flush();
        }
    }
}

/// <summary>The bytes that go with one message.</summary>
internal sealed class Attachments
{
    private readonly List<ReadOnlyMemory<byte>> parts = [];

    public int Size { get; private set; }

    /// <summary>Gives their offset and their length, for the JSON. The bytes are not copied.</summary>
    public JsonArray Add(ReadOnlyMemory<byte> bytes)
    {
        parts.Add(bytes);
        Size = checked(Size + bytes.Length);
        return [Size - bytes.Length, bytes.Length];
    }

    public void WriteTo(Stream stream) => parts.ForEach(part => stream.Write(part.Span));
}
