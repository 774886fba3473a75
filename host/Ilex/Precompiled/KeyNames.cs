using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

namespace Ilex;

/// <summary>
/// Names types and members for a <see cref="TreeKey"/>, with what code relies on: how a value is held, and what a constant is.
/// The framework's have no assembly, since runtimes differ in where they keep them.
/// </summary>
internal sealed class KeyNames : ReferenceWriter
{
    private static readonly ConditionalWeakTable<MemberInfo, Written> Known = [];
    private static readonly ConditionalWeakTable<Assembly, string> SimpleNames = [];

    public List<Assembly> Named { get; } = [];

    public override string? NameOf(string? given) => null;

    public override ReadOnlySpan<byte> JsonOf(MemberInfo member)
    {
        if (!Known.TryGetValue(member, out var written))
        {
            var alone = new KeyNames();
            var text = new StringBuilder();
            alone.Append(text, member);
            Known.TryAdd(member, written = new(Encoding.UTF8.GetBytes(text.ToString()), alone.Named));
        }
        foreach (var assembly in written.Named)
            Note(assembly);
        return written.Text;
    }

    /// <summary>Gives an assembly's name: empty for the framework's.</summary>
    public string Note(Assembly assembly)
    {
        if (!SimpleNames.TryGetValue(assembly, out var name))
        {
            name = assembly.GetName().Name!;
            SimpleNames.TryAdd(assembly, name = Framework.Names.Contains(name) ? "" : name);
        }
        if (name != "" && !Named.Contains(assembly))
            Named.Add(assembly);
        return name;
    }

    /// <summary>A literal, exactly.</summary>
    public static string Spell(object? value) =>
        value switch
        {
            Enum => Spell(Convert.ChangeType(value, Convert.GetTypeCode(value), CultureInfo.InvariantCulture)),
            char letter => Spell((int)letter),
            string text => Convert.ToHexString(System.Runtime.InteropServices.MemoryMarshal.AsBytes(text.AsSpan())),
            decimal number => (decimal.IsNegative(number) ? "-" : "")
                + Math.Abs(number).ToString(CultureInfo.InvariantCulture),
            _ => Convert.ToString(value ?? "null", CultureInfo.InvariantCulture)!,
        };

    private void Append(StringBuilder text, MemberInfo member)
    {
        if (member is Type type)
            AppendType(text, type);
        else
        {
            member = Portable(member);
            text.Append(member.Name);
            // The declared signature tells Pick(T) from Pick(int), where T is int.
            if (member.DeclaringType is not null && member.IsRuntime())
                text.Append(References.SignatureOf(member));
            if (member is FieldInfo { IsLiteral: true } constant)
                text.Append('=').Append(Spell(constant.GetValue(null)));
            AppendAll(text, member.Parts());
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A delegate type always keeps Invoke.")]
    private void AppendType(StringBuilder text, Type type)
    {
        if (type.IsGeneratedDelegate())
            AppendAll(text.Append("delegate"), type.GetMethod("Invoke")!.Parts()[1..]);
        else if (type.HasElementType)
            AppendAll(text.Append(type.Name.AsSpan(type.GetElementType()!.Name.Length)), type.Parts());
        else if (type.IsFunctionPointer)
            text.Append('*');
        else
        {
            var definition = Portable(type.Definition());
            text.Append(definition.FullName).Append('@').Append(Note(definition.Assembly));
            text.Append(
                type.IsEnum ? Type.GetTypeCode(type).ToString()
                : type.IsValueType ? "!"
                : ""
            );
            AppendAll(text, type.GenericTypeArguments);
        }
    }

    private void AppendAll(StringBuilder text, Type[] types)
    {
        foreach (var each in types)
        {
            AppendType(text.Append('<'), each);
            text.Append('>');
        }
    }

    private sealed class Written(byte[] text, List<Assembly> named)
    {
        public readonly byte[] Text = text;
        public readonly List<Assembly> Named = named;
    }
}
