using System.Collections;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>Shows values as JSON: an object by its public members, and a collection as its items.</summary>
internal sealed class ValueWriter(
    Utf8JsonWriter json,
    Image image,
    Func<object, int> keep,
    Attachments attachments,
    Showing showing
)
{
    private const int DeepestValue = 200;

    // Getters can make objects without end. Those of a long list are only as many as it is long.
    private const int MostObjects = 200_000;
    private const int ObjectsForItem = 16;

    private readonly HashSet<object> open = new(ReferenceEqualityComparer.Instance);
    private long objectsLeft;

    public static string DebugViewOf(Expression tree) =>
        (string)
            typeof(Expression)
                .GetProperty("DebugView", BindingFlags.NonPublic | BindingFlags.Instance)!
                .GetValue(tree)!;

    public void Write(object? value)
    {
        if (open.Count == 0)
            objectsLeft = MostObjects + (value is ICollection items ? (long)items.Count * ObjectsForItem : 0);
        image.MakeRoomFor(value);
        switch (value)
        {
            case null:
                json.WriteNullValue();
                break;
            case ToKeep kept:
                Scalars.Tag("$handle", keep(kept.Value)).WriteTo(json);
                break;
            // These four are only quicker than what Scalars makes of them.
            case int number:
                json.WriteNumberValue(number);
                break;
            case double real when double.IsFinite(real) && real != 0:
                json.WriteNumberValue(real);
                break;
            case decimal exact when exact != 0:
                json.WriteStringValue(exact.ToString(CultureInfo.InvariantCulture));
                break;
            case string text when Cells.IsPlain(text):
                json.WriteStringValue(text);
                break;
            case Array array when showing.TypedArrays && IsTypedArray(array.GetType()):
                WriteBytes(array);
                break;
            default:
                if (Scalars.ToJson(value is Expression or MemberInfo ? value.ToString()! : value) is { } scalar)
                    scalar.WriteTo(json);
                else if (DocumentNodes.TryGetScalar(value, out var plain))
                    Write(plain);
                else
                    WriteObject(value);
                break;
        }
    }

    /// <summary>Writes a list that has no image of its own.</summary>
    public void WriteItems(IEnumerable<object?> items)
    {
        json.WriteStartArray();
        foreach (var item in items)
            Write(item);
        json.WriteEndArray();
    }

    private static bool IsTypedArray(Type type) =>
        type.IsSZArray
        && type.GetElementType() is { IsEnum: false } element
        && Type.GetTypeCode(element) is >= TypeCode.SByte and <= TypeCode.Double;

    private void WriteBytes(Array array)
    {
        image.MakeRoomForAllOf(array);
        json.WriteStartObject();
        json.WritePropertyName("$bytes"u8);
        attachments.Add(Anatomy.BytesOf(array).ToArray()).WriteTo(json);
        json.WriteString("of"u8, array.GetType().GetElementType()!.Name);
        json.WriteEndObject();
    }

    private void WriteObject(object value)
    {
        json.WriteStartObject();
        var isOpaque = value is Delegate or Stream or Task or Assembly or Module;
        if (isOpaque || open.Count >= DeepestValue || --objectsLeft < 0 || !open.Add(value))
        {
            json.WriteNumber("$handle"u8, keep(value));
        }
        else
        {
            var number = image.Add(value);
            json.WritePropertyName("value"u8);
            if (TryWriteParts(value))
                json.WriteNumber("$from"u8, number);
            else
                json.WriteNumber("$handle"u8, keep(value));
            open.Remove(value);
        }
        json.WriteEndObject();
    }

    private bool TryWriteParts(object value)
    {
        switch (Sequences.Awaiting(value) ?? value)
        {
            case Exception error:
                WriteMembers([("Type", error.GetType().FullName), ("Message", error.Message)]);
                break;
            case Array { Rank: > 1 } array:
                WriteSlice(array, []);
                break;
            case IRuntimeVariables variables:
                WriteItems(Enumerable.Range(0, variables.Count).Select(index => variables[index]));
                break;
            case IDictionary map when map.Keys.Cast<object>().All(key => key is string):
                WriteMembers(map.Keys.Cast<string>().Distinct().Select(key => (key, map[key])));
                break;
            case IEnumerable node when DocumentNodes.EntriesOf(node) is { } entries:
                WriteMembers(entries);
                break;
            case IEnumerable items:
                var drawn = Draw(items);
                WriteItems(drawn ?? []);
                return drawn is not null;
            default:
                WriteMembers(ShownMembers.Of(value));
                break;
        }
        return true;
    }

    private object?[]? Draw(IEnumerable items)
    {
        try
        {
            return [.. Sequences.ItemsOf(items)];
        }
        catch (Exception) when (showing.IsLenient)
        {
            return null;
        }
    }

    private void WriteSlice(Array array, int[] indexes)
    {
        json.WriteStartArray();
        foreach (var index in Enumerable.Range(array.GetLowerBound(indexes.Length), array.GetLength(indexes.Length)))
        {
            if (indexes.Length + 1 == array.Rank)
            {
                Write(array.GetValue([.. indexes, index]));
                continue;
            }
            // A row is no object of its own, but JavaScript must notice a change to it.
            json.WriteStartObject();
            json.WriteNull("$from"u8);
            json.WritePropertyName("value"u8);
            WriteSlice(array, [.. indexes, index]);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private void WriteMembers(IEnumerable<(string Name, object? Value)> members)
    {
        json.WriteStartObject();
        foreach (var (name, value) in members)
        {
            json.WritePropertyName(name);
            Write(value);
        }
        json.WriteEndObject();
    }
}

/// <summary>A result that stays in the host, and is shown by its handle.</summary>
internal sealed record ToKeep(object Value);
