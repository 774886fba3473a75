using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>Makes the values of one image again. Those that held one object still do.</summary>
/// <param name="recordAt">Gives a record by its number.</param>
/// <param name="sharedAt">Gives a shared object by its place, or null if it is gone.</param>
internal sealed class Restorer(Func<int, Record> recordAt, Func<int, object?> sharedAt)
{
    private readonly Dictionary<int, object> made = [];
    private readonly Dictionary<string, string> strings = [];
    private readonly Queue<(object Value, Record Record)> unfilled = [];
    private readonly Stack<object> hashed = [];

    /// <summary>Reads what <see cref="Image.ToJson"/> wrote, or the part of it that some values need.</summary>
    public static Restorer Of(JsonElement image, Func<string, Assembly> findAssembly, Func<int, Lease?> findLease)
    {
        var types = image
            .GetProperty("types")
            .EnumerateObject()
            .ToDictionary(
                each => int.Parse(each.Name),
                each => new Lazy<Type>(() => TypeNames.Find(each.Value.GetString()!, findAssembly))
            );
        var rows = image
            .GetProperty("records")
            .EnumerateObject()
            .ToDictionary(each => int.Parse(each.Name), each => each.Value);
        var lease =
            image.Optional("lease") is { } given && given.Optional("process")?.GetString() == TypeNames.Process
                ? findLease(given.Integer("handle"))
                : null;
        return new(number => RecordOf(rows[number]), place => lease?.Objects[place]);

        Record RecordOf(JsonElement row) =>
            new(
                row[0].ValueKind == JsonValueKind.Null ? null : types[row[0].GetInt32()].Value,
                (Form)row[1].GetInt32(),
                [
                    .. row.EnumerateArray()
                        .Skip(2)
                        .Select(cell =>
                            cell.ValueKind == JsonValueKind.Number ? cell.GetInt32() : (object?)cell.GetString()
                        ),
                ]
            );
    }

    /// <summary>One that makes the same values, but as other objects.</summary>
    public Restorer Anew() => new(recordAt, sharedAt);

    /// <summary>Whether the value is the very object that was shown, which must then not be changed.</summary>
    public bool IsShared(int number) => recordAt(number).Form is Form.Shared or Form.Static;

    /// <summary>Null if this host lacks the type.</summary>
    public Type? TypeOf(int number)
    {
        try
        {
            return recordAt(number) is { Form: not Form.Static, Type: { } type } ? type : Restore(number).GetType();
        }
        catch (LostException)
        {
            return null;
        }
    }

    public object Restore(int number)
    {
        var value = Make(number);
        while (unfilled.TryDequeue(out var next))
            Fill(next.Value, next.Record);
        while (hashed.TryPop(out var collection))
            Rehash(collection);
        return value;
    }

    private object Make(int number)
    {
        if (made.TryGetValue(number, out var known))
            return known;
        var record = recordAt(number);
        var (type, first) = (record.Type!, record.Cells.FirstOrDefault() as string);
        var value = made[number] = record.Form switch
        {
            Form.Text => Cells.Parse(first!, type),
            Form.Static => type.GetField(first!, References.Declared)!.GetValue(null)!,
            Form.Shared => sharedAt(int.Parse(first!)) ?? Replace(record.Type),
            Form.Delegate => Retarget(
                (Delegate)(sharedAt(int.Parse(first!)) ?? Replace(record.Type)),
                record.Cells[1..]
            ),
            Form.Fields => RuntimeHelpers.GetUninitializedObject(type),
            _ => Cells.NewArray(type, first!),
        };
        // A struct is copied into its place, so it must be whole by then. Objects can wait, which spares the stack.
        if (record.Form == Form.Fields && type.IsValueType)
            Fill(value, record);
        else if (record.Form == Form.Bytes)
            Convert.FromBase64String((string)record.Cells[1]!).CopyTo(Anatomy.BytesOf((Array)value));
        else if (record.Form is Form.Fields or Form.Elements)
            unfilled.Enqueue((value, record));
        return value;
    }

    private Delegate Retarget(Delegate function, object?[] targets) =>
        targets.All(target => target is null)
            ? function
            : Delegate.Combine([
                .. function
                    .GetInvocationList()
                    .Zip(targets, (each, target) =>
                        target is int number ? each.Method.CreateDelegate(function.GetType(), Make(number)) : each
                    ),
            ])!;

    /// <summary>An object with no state, such as a lock's, is as good as another.</summary>
    private static object Replace(Type? type) =>
        type is not null && Anatomy.Of(type) is { Fields: [], IsResource: false }
            ? RuntimeHelpers.GetUninitializedObject(type)
            : throw new LostException(
                $"it holds {(type is null ? "an object" : $"a {type}")} that belongs to another host, or was lost when this one restarted"
            );

    private void Fill(object value, Record record)
    {
        var anatomy = Anatomy.Of(record.Type!);
        if (value is Array array)
        {
            for (var place = 0; place < array.Length; place++)
                array.SetValue(
                    ValueOf(record.Cells[place + 1], record.Type!.GetElementType()!),
                    Sequences.IndexesOf(array, place)
                );
        }
        else if (anatomy.RepeatedElement is not null)
        {
            var elements = Make((int)record.Cells[0]!);
            if (recordAt((int)record.Cells[0]!) is { Form: Form.Elements } unready)
                Fill(elements, unready);
            anatomy.Elements(value, (Array)elements);
        }
        else
        {
            foreach (var (field, cell) in anatomy.Fields.Zip(record.Cells))
                field.SetValue(value, ValueOf(cell, field.FieldType));
            if (value is IEnumerable && Sequences.IsHashed(record.Type!) || record.Type!.Name == "OrderedDictionary`2")
                hashed.Push(value);
        }
    }

    private object? ValueOf(object? cell, Type declared) =>
        cell switch
        {
            int number => Make(number),
            string bits when Cells.IsPrimitive(declared) => Cells.Parse(bits, declared),
            string text => string.IsInterned(text) ?? (strings.TryAdd(text, text) ? text : strings[text]),
            _ => null,
        };

    /// <summary>A copied key may have a new hash code, and so may a string in a new process.</summary>
    private static void Rehash(object collection)
    {
        var core = Anatomy.Of(collection.GetType()).FrameworkBase;
        if (collection is IDictionary map)
        {
            var entries = map.Keys.Cast<object>().Zip(map.Values.Cast<object?>()).ToArray();
            if (entries.All(entry => map.Contains(entry.First)))
                return;
            map.Clear();
            Array.ForEach(entries, entry => map.Add(entry.First, entry.Second));
        }
        else if (core.Name == "HashSet`1")
        {
            Collections.Refill(collection, [.. ((IEnumerable)collection).Cast<object?>()]);
        }
    }
}

/// <summary>A value cannot be made again, since something that it needs is not in this process.</summary>
internal sealed class LostException(string reason) : Exception(reason);
