using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Text;

namespace Ilex;

/// <summary>What a precompiled tree is found by: all that decides its code, in words that any process and any runtime share.</summary>
internal sealed class TreeKey
{
    private TreeKey(JsonBuffer text, KeyNames names, List<object?> slots)
    {
        (Text, Named, Slots) = (Encoding.UTF8.GetString(text.Written), names.Named, slots);
        // FNV-1a. It only says where to look, since the whole text is then compared.
        var hash = 14695981039346656037;
        foreach (var each in text.Written)
            hash = (hash ^ each) * 1099511628211;
        ClassName = "Tree" + hash.ToString("x16", CultureInfo.InvariantCulture);
    }

    public string Text { get; }

    public string ClassName { get; }

    /// <summary>The assemblies that it names, beyond the framework.</summary>
    public List<Assembly> Named { get; }

    public List<object?> Slots { get; }

    public static TreeKey Of(LambdaExpression lambda)
    {
        var names = new KeyNames();
        var writer = new Writer(lambda, names);
        return new(writer.Json, names, writer.Slots);
    }

    /// <summary>Text is found without being parsed, since that takes an engine.</summary>
    public static TreeKey Of(string text, Type delegateType, TextOptions options)
    {
        var names = new KeyNames();
        var key = new JsonBuffer().ExactText(text).Raw(names.JsonOf(delegateType));
        key.Key("membersOf"u8).Raw(names.JsonOf(options.MembersOf ?? typeof(void)));
        key.Key("returnType"u8).Raw(names.JsonOf(options.ReturnType ?? typeof(void)));
        key.Key("trusted"u8).Number(options.Trusted ? 1 : 0);
        key.Key("readOnly"u8).Number(options.ReadOnly ? 1 : 0);
        key.Key("checked"u8).Number(options.Checked ? 1 : 0);
        key.Key("ignoreCase"u8).Number(options.IgnoreCase ? 1 : 0);
        foreach (var (name, type) in options.Parameters)
            key.Key("parameter"u8).ExactText(name).Raw(names.JsonOf(type));
        foreach (var type in options.Allow)
            key.Key("allow"u8).Raw(names.JsonOf(type));
        foreach (var space in options.Usings)
            key.Key("using"u8).ExactText(space);
        foreach (var assembly in options.References)
            key.Key("reference"u8).ExactText(names.Note(assembly));
        return new(key, names, []);
    }

    /// <summary>Only people read a key, so its values need not be JSON, which is slow to start.</summary>
    private sealed class Writer(LambdaExpression lambda, KeyNames names) : LiveTreeWriter(lambda, names)
    {
        private readonly Dictionary<string, int> rows = [];

        /// <summary>Equal trees have one key, whether or not they use a node twice. Only a variable has an identity.</summary>
        protected override int AddRow(ReadOnlySpan<byte> json)
        {
            var text = Encoding.UTF8.GetString(json);
            if (
                text.StartsWith("""{"node":"Parameter",""", StringComparison.Ordinal)
                || !rows.TryGetValue(text, out var row)
            )
                row = rows[text] = base.AddRow(json);
            return row;
        }

        protected override JsonBuffer Scalar(JsonBuffer json, object value) =>
            json.Raw(Encoding.UTF8.GetBytes(KeyNames.Spell(value)));
    }
}
