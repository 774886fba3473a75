using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Linq.Expressions;
using System.Net;
using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Ilex.Host;

/// <param name="Describe">Adds the parts that a value means.</param>
/// <param name="IsMutable">Whether they can change.</param>
/// <param name="Kind">What to compare it as, where its class says only how it is stored.</param>
internal sealed record Meaning(Action<State> Describe, bool IsMutable = false, Type? Kind = null);

/// <summary>The types of .NET, other than collections, whose fields hold caches, spare room or lazy state.</summary>
internal static class Meanings
{
    private static readonly Dictionary<Type, Meaning> Table = new()
    {
        [typeof(StringBuilder)] = Mutable(Text, Members("MaxCapacity")),
        [typeof(StringWriter)] = Mutable(Text, Members("NewLine", "FormatProvider")),
        [typeof(MemoryStream)] = Mutable(DescribeStream),
        [typeof(ArrayBufferWriter<>)] = Mutable(Members("WrittenMemory")),
        [typeof(PriorityQueue<,>)] = Mutable(ItemsIn("UnorderedItems"), Members("Comparer")),
        [typeof(WeakReference)] = Mutable(Members("Target", "TrackResurrection")),
        [typeof(Memory<>)] = new(ToArray),
        [typeof(ReadOnlyMemory<>)] = new(ToArray),
        [typeof(ArraySegment<>)] = new(OwnItems),
        [typeof(ReadOnlySequence<>)] = new(ToArray),
        [typeof(Lazy<>)] = new(Members("Value")),
        [typeof(Lazy<,>)] = new(Members("Value", "Metadata")),
        [typeof(Uri)] = new(Members("OriginalString", "IsAbsoluteUri", "UserEscaped", "PathAndQuery")),
        [typeof(Regex)] = new(Text + Members("Options", "MatchTimeout")),
        [typeof(Capture)] = new(Members("Index", "Value")),
        [typeof(Group)] = new(Members("Name", "Success", "Index", "Value") + ItemsIn("Captures")),
        [typeof(Match)] = new(DescribeMatch),
        [typeof(MatchCollection)] = new(OwnItems),
        [typeof(GroupCollection)] = new(OwnItems),
        [typeof(CaptureCollection)] = new(OwnItems),
        [typeof(IPAddress)] = new(Text),
        [typeof(FileSystemInfo)] = new(Text + Members("FullName")),
        [typeof(TimeZoneInfo)] = new(state => state.Add("", ((TimeZoneInfo)state.Source).ToSerializedString())),
        [typeof(CultureInfo)] = new(
            Members("Name", "IsReadOnly", "NumberFormat", "DateTimeFormat", "TextInfo", "CompareInfo")
        ),
        [typeof(NumberFormatInfo)] = new(Settable),
        [typeof(DateTimeFormatInfo)] = new(Settable),
        [typeof(Calendar)] = new(Settable),
        [typeof(TextInfo)] = new(Members("CultureName", "ListSeparator")),
        [typeof(CompareInfo)] = new(Members("Name")),
        [typeof(Encoding)] = new(Members("CodePage", "EncoderFallback", "DecoderFallback") + Preamble),
        [typeof(JsonElement)] = new(DescribeJson),
        [typeof(JsonDocument)] = new(Members("RootElement")),
        [typeof(JsonNode)] = Mutable(
            state => state.Add("", JsonSerializer.SerializeToElement((JsonNode)state.Source)),
            Members("Options")
        ),
        [typeof(XContainer)] = Mutable(
            state => state.Add("", ((XNode)state.Source).ToString(SaveOptions.DisableFormatting)),
            state => state.Add(".Declaration", (state.Source as XDocument)?.Declaration)
        ),
        [typeof(Exception)] = new(
            Members("Message", "InnerException", "HResult", "HelpLink", "Data") + AddedByException
        ),
        [typeof(Expression)] = new(DescribeTree, Kind: typeof(Expression)),
        [typeof(Task)] = new(state => DescribeTask(state, (Task)state.Source)),
        [typeof(ValueTask)] = new(DescribeValueTask),
        [typeof(ValueTask<>)] = new(DescribeValueTask),
        [typeof(CancellationTokenSource)] = Mutable(Members("IsCancellationRequested")),
        [typeof(Lock)] = new(Members("IsHeldByCurrentThread")),
    };

    private static Action<State> Text => state => state.Add("", state.Source.ToString());

    public static Meaning? Of(Type type) =>
        Anatomy
            .Of(type)
            .Lineage.Select(each => Table.GetValueOrDefault(each.Definition()))
            .FirstOrDefault(meaning => meaning is not null);

    private static Meaning Mutable(Action<State> first, Action<State>? second = null) => new(first + second, true);

    private static Action<State> Members(params string[] names) =>
        state => Array.ForEach(names, name => AddMember(state, name));

    private static Action<State> ItemsIn(string name) =>
        state => Views.Draw(state, (IEnumerable)Anatomy.Get(state.Source, name)!);

    /// <summary>A member that throws is judged by what it throws.</summary>
    private static void AddMember(State state, string name)
    {
        try
        {
            state.Add($".{name}", Anatomy.Get(state.Source, name));
        }
        catch (Exception error)
        {
            state.Add($".{name}", new Thrown(error.GetType()));
        }
    }

    private static void Settable(State state)
    {
        foreach (var property in state.Source.GetType().GetProperties().Where(each => each.CanWrite))
            AddMember(state, property.Name);
    }

    private static void OwnItems(State state) => Views.Draw(state, (IEnumerable)state.Source);

    private static void ToArray(State state) => state.Items = Views.Snapshot(Contents.ItemsOf(state.Source));

    private static void Preamble(State state) => state.Add(".Preamble", ((Encoding)state.Source).GetPreamble());

    private static void DescribeStream(State state)
    {
        state.Items = ((MemoryStream)state.Source).ToArray();
        Members("Position", "CanWrite")(state);
    }

    /// <summary>A match is its own first group.</summary>
    private static void DescribeMatch(State state)
    {
        Members("Success", "Index", "Value")(state);
        Views.Draw(state, ((Match)state.Source).Groups.Values.Skip(1));
    }

    private static void DescribeJson(State state)
    {
        var json = (JsonElement)state.Source;
        state.Add(".ValueKind", json.ValueKind);
        if (json.ValueKind == JsonValueKind.Array)
            Views.Draw(state, json.EnumerateArray());
        else if (json.ValueKind == JsonValueKind.Object)
            Views.Draw(state, json.EnumerateObject().Select(each => KeyValuePair.Create(each.Name, each.Value)));
        else
            state.Add("", json.ToString());
    }

    /// <summary>
    /// What .NET's own subclasses add. The stack trace is left out, since it names the compiled method.
    /// </summary>
    private static void AddedByException(State state)
    {
        foreach (var field in Anatomy.Of(Anatomy.Of(state.Source.GetType()).FrameworkBase).Fields)
        {
            if (field.DeclaringType != typeof(Exception))
                state.Parts.Add(new(field, field.GetValue(state.Source)));
        }
    }

    private static void DescribeTask(State state, Task task)
    {
        if (!task.IsCompleted)
        {
            state.Obstacle = "a task that has not finished";
            return;
        }
        state.Add(".Status", task.Status);
        state.Add(".Exception", task.Exception?.InnerExceptions);
        state.Add(".Result", task.IsCompletedSuccessfully ? Outcome.ResultOf(task) : null);
    }

    private static void DescribeValueTask(State state)
    {
        var source = Anatomy.Of(state.Source.GetType()).Fields.First(field => field.FieldType == typeof(object));
        if (source.GetValue(state.Source) is null or Task)
            DescribeTask(state, Outcome.AsTask(state.Source)!);
        else
            state.Obstacle = "a task that can be awaited only once";
    }

    /// <summary>
    /// The debug view shows the shape, but neither the state of constants nor which overload is called.
    /// </summary>
    private static void DescribeTree(State state)
    {
        var operands = new OperandCollector();
        operands.Visit((Expression)state.Source);
        state.Add(".DebugView", ValueWriter.DebugViewOf((Expression)state.Source));
        state.Add(" (constants and members)", operands.Found.ToArray());
    }

    private sealed class OperandCollector : ExpressionVisitor
    {
        public List<object?> Found { get; } = [];

        public override Expression? Visit(Expression? node)
        {
            var operand = node switch
            {
                ConstantExpression constant => constant.Value,
                MethodCallExpression call => call.Method,
                MemberExpression access => access.Member,
                NewExpression creation => creation.Constructor,
                BinaryExpression binary => binary.Method,
                UnaryExpression unary => unary.Method,
                _ => null,
            };
            if (operand is not null)
                Found.Add(operand);
            return base.Visit(node);
        }

        protected override Expression VisitExtension(Expression node) =>
            node.CanReduce ? base.VisitExtension(node) : node;
    }
}
