using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>
/// All the fields of the values in one reply. JavaScript keeps it beside them, and sends it back with them, so the host
/// holds nothing for a value but what <see cref="Sharing"/> says cannot be copied.
/// </summary>
internal sealed class Image
{
    // A small value may lead to a vast one, so an image gets room in proportion to what is shown. The unit is a cell.
    private const int RoomAtFirst = 20_000;
    private const int RoomForShown = 24;
    private const int RoomForCopy = 5_000_000;
    private const int BytesInCell = 32;

    private readonly List<Record?> records = [];
    private readonly Dictionary<object, int> numbers = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<(int Number, object Value)> pending = [];
    private readonly List<(int Number, object Value)> roots = [];
    private long room = RoomAtFirst;
    private (int Records, int Shared) ofEarlierCalls;

    /// <summary>The objects that the records stand for but do not hold.</summary>
    public List<object?> Shared { get; } = [];

    /// <summary>A deep copy.</summary>
    public static object Copy(object value)
    {
        var image = new Image { room = RoomForCopy };
        var root = image.Add(value);
        image.EndCall();
        return new Restorer(number => image.records[number]!, place => image.Shared[place]).Restore(root);
    }

    /// <summary>
    /// Takes a value that is about to be shown, before its getters run. Gives the number of its record.
    /// </summary>
    public int Add(object value)
    {
        var number = NumberOf(value);
        roots.Add((number, value));
        records[number] ??= RecordOf(value);
        MakeRoomFor(value);
        return number;
    }

    public void MakeRoomFor(object? shown)
    {
        room += RoomForShown + (shown is string text ? text.Length : 0);
        while (pending.TryPeek(out var next) && (records[next.Number] is not null || SizeOf(next.Value) <= room))
        {
            pending.Dequeue();
            records[next.Number] ??= RecordOf(next.Value);
        }
    }

    /// <summary>For an array that is shown whole, and not item by item.</summary>
    public void MakeRoomForAllOf(Array shown) => room += SizeOf(shown);

    /// <summary>
    /// Completes the records of one call. The next may change the same objects, so it gets records of its own.
    /// </summary>
    public void EndCall()
    {
        MakeRoomFor(null);
        // Half a copy would be neither the value nor apart from it, so where room ran out, all is shared.
        if (pending.Count > 0)
        {
            Shared.RemoveRange(ofEarlierCalls.Shared, Shared.Count - ofEarlierCalls.Shared);
            for (var number = ofEarlierCalls.Records; number < records.Count; number++)
                records[number] = null;
            foreach (var (number, value) in roots)
                records[number] ??= Share(value);
        }
        pending.Clear();
        numbers.Clear();
        roots.Clear();
        (room, ofEarlierCalls) = (RoomAtFirst, (records.Count, Shared.Count));
    }

    /// <summary>
    /// Null if nothing was added. <paramref name="lease"/> keeps the shared objects, and gives their handle. The
    /// records are attached, so that JavaScript need not read them unless a value is passed back.
    /// </summary>
    public JsonObject? ToJson(Func<object, int> lease, Attachments attachments)
    {
        if (records.Count == 0)
            return null;
        var (types, text) = (new Dictionary<Type, int>(), new ArrayBufferWriter<byte>());
        using (var json = new Utf8JsonWriter(text, Channel.WriterOptions))
        {
            json.WriteStartArray();
            foreach (var record in records)
                Write(record, json, types);
            json.WriteEndArray();
        }
        return new()
        {
            ["types"] = new JsonArray([.. types.Keys.Select(type => (JsonNode)TypeNames.Of(type))]),
            ["records"] = attachments.Add(text.WrittenMemory),
            ["lease"] =
                Shared.Count == 0
                    ? null
                    : new JsonObject { ["process"] = TypeNames.Process, ["handle"] = lease(new Lease(Shared)) },
        };
    }

    private static void Write(Record? record, Utf8JsonWriter json, Dictionary<Type, int> types)
    {
        if (record is null)
        {
            json.WriteNullValue();
            return;
        }
        json.WriteStartArray();
        if (record.Type is null)
            json.WriteNullValue();
        else
            json.WriteNumberValue(types.TryAdd(record.Type, types.Count) ? types.Count - 1 : types[record.Type]);
        json.WriteNumberValue((int)record.Form);
        foreach (var cell in record.Cells)
        {
            if (cell is int number)
                json.WriteNumberValue(number);
            else
                json.WriteStringValue((string?)cell);
        }
        json.WriteEndArray();
    }

    private static long SizeOf(object value) =>
        value switch
        {
            string text => text.Length * sizeof(char) / BytesInCell,
            Array array when Cells.IsPrimitive(array.GetType().GetElementType()!) => Anatomy.BytesOf(array).Length
                / BytesInCell,
            Array array => array.Length,
            _ => Anatomy.Of(value.GetType()).Fields.Length,
        } + 1;

    private int NumberOf(object value)
    {
        if (numbers.TryAdd(value, records.Count))
        {
            pending.Enqueue((records.Count, value));
            records.Add(null);
        }
        return numbers[value];
    }

    private object? CellOf(object? value, Type declared) =>
        value switch
        {
            null => null,
            _ when Cells.IsPrimitive(declared) => Cells.TextOf(value),
            string { Length: < BytesInCell * RoomForShown } text when Cells.IsPlain(text) => text,
            _ => NumberOf(value),
        };

    private Record RecordOf(object value)
    {
        var type = value.GetType();
        room -= SizeOf(value);
        if (Cells.HasText(value) && TypeNames.CanName(type) && TextOf(value) is { } text)
            return new(type, Form.Text, [text]);
        if (Sharing.Of(type).StaticFieldOf(value) is { } holder)
            return new(holder.DeclaringType, Form.Static, [holder.Name]);
        if (value is Delegate function)
            return RecordOf(function);
        if (Sharing.Of(type).IsShared)
            return Share(value);
        if (value is Array array)
            return RecordOf(type, array);
        var anatomy = Anatomy.Of(type);
        return anatomy.RepeatedElement is null
            ? new(
                type,
                Form.Fields,
                Array.ConvertAll(anatomy.Fields, field => CellOf(field.GetValue(value), field.FieldType))
            )
            : new(type, Form.Fields, [NumberOf(anatomy.Elements(value))]);
    }

    /// <summary>Null for an element of a JSON document that has been disposed.</summary>
    private static string? TextOf(object value)
    {
        try
        {
            return Cells.TextOf(value);
        }
        catch (ObjectDisposedException)
        {
            return null;
        }
    }

    private Record RecordOf(Type type, Array array)
    {
        var element = type.GetElementType()!;
        return Cells.IsPrimitive(element)
            ? new(type, Form.Bytes, [Cells.BoundsOf(array), Convert.ToBase64String(Anatomy.BytesOf(array))])
            : new(
                type,
                Form.Elements,
                [Cells.BoundsOf(array), .. array.Cast<object?>().Select(item => CellOf(item, element))]
            );
    }

    /// <summary>A delegate that an object holds to its own method must act on the copy.</summary>
    private Record RecordOf(Delegate function)
    {
        var shared = Share(function);
        var targets = function
            .GetInvocationList()
            .Select(each =>
                each.Target is { } target && numbers.TryGetValue(target, out var number) ? number : (object?)null
            );
        return shared with { Form = Form.Delegate, Cells = [.. shared.Cells, .. targets] };
    }

    private Record Share(object value)
    {
        Shared.Add(value);
        return new(TypeNames.CanName(value.GetType()) ? value.GetType() : null, Form.Shared, [$"{Shared.Count - 1}"]);
    }
}

/// <summary>
/// What the host holds for an image, until JavaScript has collected all the values that came with it.
/// </summary>
internal sealed record Lease(List<object?> Objects);
