using System.Collections;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Ilex.Host;

/// <summary>
/// Applies what JavaScript changed in a value that came from .NET, and keeps the rest of its state, or refuses.
/// </summary>
internal sealed class Changes(ArgumentReader reader)
{
    /// <summary>A collection can be met twice, and its items are numbered as they were shown.</summary>
    private readonly Dictionary<object, object?[]> shownItems = new(ReferenceEqualityComparer.Instance);

    /// <param name="original">The value as it was shown.</param>
    /// <param name="isShared">Whether others hold the original, which must then stay as it is.</param>
    /// <param name="json">Its members or items now.</param>
    /// <param name="kept">
    /// The names of the members that have no new value; or for each item, the index that it had.
    /// </param>
    /// <param name="wanted">The type of the place that it goes to.</param>
    public object Apply(object original, bool isShared, JsonElement json, JsonElement kept, Type wanted)
    {
        if (json.ValueKind == JsonValueKind.Array)
            return original is Array { Rank: > 1 } grid
                ? ToGrid(grid, json)
                : ToItems(original, isShared, json, kept, wanted);
        if (original is IEnumerable node and not IDictionary && DocumentNodes.EntriesOf(node) is not null)
            throw new ValueException($"this {node.GetType()} cannot be changed here. Make the change in .NET");
        var given = json.GetProperty("$object").EnumerateObject().ToDictionary(each => each.Name, each => each.Value);
        var unchanged = kept.EnumerateArray().Select(name => name.GetString()!).ToHashSet();
        return original is IDictionary map
            ? ToEntries(map, isShared, given, unchanged)
            : ToMembers(original, isShared, given, unchanged);
    }

    /// <summary>
    /// A cell that shows as it did keeps its type, which in an array of objects JavaScript does not say.
    /// </summary>
    private Array ToGrid(Array original, JsonElement json)
    {
        var grid = (Array)reader.Read(json, original.GetType())!;
        for (var place = 0; Cells.BoundsOf(grid) == Cells.BoundsOf(original) && place < grid.Length; place++)
        {
            var indexes = Sequences.IndexesOf(grid, place);
            if (
                original.GetValue(indexes) is { } old
                && grid.GetValue(indexes) is { } now
                && Scalars.ToJson(old) is { } shown
                && shown.ToJsonString() == Scalars.ToJson(now)?.ToJsonString()
            )
                grid.SetValue(old, indexes);
        }
        return grid;
    }

    private object ToItems(object original, bool isShared, JsonElement json, JsonElement kept, Type wanted)
    {
        var type = original.GetType();
        var itemType = Sequences.ItemTypeOf(type);
        if (!shownItems.TryGetValue(original, out var before))
            before = shownItems[original] = [.. Sequences.ItemsOf((IEnumerable)original)];
        object?[] items =
        [
            .. json.EnumerateArray()
                .Zip(kept.EnumerateArray())
                .Select(
                    (each, index) =>
                        each.Second.ValueKind == JsonValueKind.Number
                            ? before[each.Second.GetInt32()]
                            : reader.ReadPart(each.First, itemType, index)
                ),
        ];
        // Then the changes were inside the items.
        if (
            items.SequenceEqual(before, ReferenceEqualityComparer.Instance)
            && !Sequences.IsHashed(type)
            && !Sequences.IsLazy(type)
        )
            return original;
        var array = Sequences.ToArray(items, itemType);
        if (original is Array whole && !isShared && whole.Length == items.Length)
        {
            array.CopyTo(whole, whole.GetLowerBound(0));
            return whole;
        }
        if ((!isShared || Collections.IsPersistent(type)) && Collections.Refill(original, items) is { } refilled)
            return refilled;
        if (type.IsArray || (Anatomy.Of(type).IsFramework && !Sequences.IsHashed(type)))
        {
            if (type.GetConstructor([array.GetType()]) is { } fromItems && !type.IsArray)
                return fromItems.Invoke([array]);
            if (wanted.IsInstanceOfType(array))
                return array;
        }
        throw new ValueException($"the items of this {type} cannot be changed");
    }

    private object ToEntries(
        IDictionary original,
        bool isShared,
        Dictionary<string, JsonElement> given,
        HashSet<string> unchanged
    )
    {
        var type = original.GetType();
        var entryType = Sequences.ItemTypeOf(type);
        var parts = entryType.IsGenericType ? entryType.GetGenericArguments() : [typeof(string), typeof(object)];
        var entries = given
            .Select(each =>
                (
                    Key: reader.ReadKey(each.Key, parts[0]),
                    Value: unchanged.Contains(each.Key)
                        ? original[each.Key]
                        : reader.ReadPart(each.Value, parts[1], each.Key)
                )
            )
            .ToArray();
        if (!isShared && !original.IsReadOnly)
        {
            // JavaScript puts keys that look like integers first, so the entries that stay are left where they are.
            foreach (var key in original.Keys.Cast<string>().Where(key => !given.ContainsKey(key)).ToArray())
                original.Remove(key);
            foreach (var (key, value) in entries.OrderBy(each => !unchanged.Contains($"{each.Key}")))
                original[key] = value;
            return original;
        }
        if (Collections.IsPersistent(type))
            return Collections.Refill(
                original,
                [.. entries.Select(each => Activator.CreateInstance(entryType, each.Key, each.Value))]
            )!;
        return
            entries.Length == original.Count
            && entries.All(each =>
                original.Contains(each.Key) && (unchanged.Contains($"{each.Key}") || original[each.Key] == each.Value)
            )
            ? original
            : throw new ValueException($"the entries of this {type} cannot be changed");
    }

    private object ToMembers(
        object original,
        bool isShared,
        Dictionary<string, JsonElement> given,
        HashSet<string> unchanged
    )
    {
        var type = original.GetType();
        var form = Contents.Of(type);
        if (form is not null && given.Remove(Contents.Member, out var content) && !unchanged.Contains(Contents.Member))
        {
            var others = given
                .Where(each => !unchanged.Contains(each.Key))
                .ToDictionary(each => each.Key, each => reader.Later(each.Value, each.Key));
            return ObjectMaker.WithMembers(
                WithContent(original, form, reader.ReadContent(content, form.TypeFor(type))),
                others
            );
        }

        var changed = given
            .Where(each => !unchanged.Contains(each.Key))
            .ToDictionary(
                each => each.Key,
                each => reader.ReadPart(each.Value, ObjectMaker.TypeOf(ObjectMaker.MemberOf(type, each.Key)), each.Key)
            );
        // A member that is the same object as before was changed in place.
        var toSet = changed
            .Where(each =>
                each.Value is null or ValueType or string || ObjectMaker.Get(original, each.Key) != each.Value
            )
            .ToDictionary();
        var deleted = unchanged.Except([.. given.Keys, Contents.Member]).ToArray();
        if (deleted.Length > 0)
            return Rebuild(original, given.Keys, toSet, deleted);
        if (toSet.Count == 0)
            return original;
        if (
            (!isShared || type.IsValueType)
            && toSet.Keys.All(name => ObjectMaker.CanSet(ObjectMaker.MemberOf(type, name)))
        )
        {
            var target = type.IsValueType ? Anatomy.ShallowCopy(original) : original;
            foreach (var (name, value) in toSet)
                ObjectMaker.TrySet(target, ObjectMaker.MemberOf(type, name), value);
            return target;
        }
        return Rebuild(original, given.Keys, toSet, []);
    }

    /// <summary>Makes it anew, which loses nothing if its old members would have made the old value.</summary>
    private static object Rebuild(
        object original,
        IEnumerable<string> names,
        Dictionary<string, object?> changed,
        string[] deleted
    )
    {
        var type = original.GetType();
        Dictionary<string, Func<Type, object?>> Members(
            IEnumerable<string> wanted,
            Dictionary<string, object?> replaced
        ) =>
            wanted.ToDictionary(
                name => name,
                name =>
                    (Func<Type, object?>)(
                        _ => replaced.TryGetValue(name, out var value) ? value : ObjectMaker.Get(original, name)
                    )
            );

        if (!IsMadeBy(() => ObjectMaker.Build(type, Members(names.Concat(deleted), []), changed.Keys, out _), original))
            throw new ValueException(
                $"{string.Join(" and ", changed.Keys.Concat(deleted))} of this {type} cannot be set, and a new one would lack its private state. Make the change in .NET"
            );
        var rebuilt = ObjectMaker.Build(type, Members(names, changed), changed.Keys, out var ignored);
        foreach (var name in ignored.Intersect(changed.Keys))
            ObjectMaker.Impose(rebuilt, name, _ => changed[name]);
        return rebuilt;
    }

    private static bool IsMadeBy(Func<object> build, object original)
    {
        try
        {
            return Judge.Alike(build(), original);
        }
        catch (Exception error) when (error is ValueException or System.Reflection.TargetInvocationException)
        {
            return false;
        }
    }

    private static object WithContent(object original, ContentForm form, object? content) =>
        original switch
        {
            StringBuilder builder => builder.Clear().Append((string?)content),
            Regex regex => new Regex((string)content!, regex.Options, regex.MatchTimeout),
            _ => form.Make(original.GetType(), content),
        };
}
