using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>The fields of its own class that a method touches, itself or through the class's other methods.</summary>
internal sealed class FieldUse
{
    private static readonly ConditionalWeakTable<MethodBase, FieldUse> Known = [];
    private static readonly Dictionary<short, OpCode> Codes = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value);

    private readonly HashSet<RuntimeFieldHandle> read = [];
    private readonly HashSet<RuntimeFieldHandle> written = [];

    private FieldUse(MethodBase start)
    {
        var lineage = Anatomy.Of(start.DeclaringType!).Lineage;
        var seen = new HashSet<MethodBase> { start };
        var pending = new Stack<MethodBase>(seen);
        while (pending.TryPop(out var method))
        {
            foreach (var (code, member) in MembersIn(method).Where(each => lineage.Contains(each.Member.DeclaringType)))
            {
                if (member is MethodInfo callee && seen.Add(callee))
                    pending.Push(callee);
                if (member is not FieldInfo { IsStatic: false } field)
                    continue;
                if (code != OpCodes.Stfld)
                    read.Add(field.FieldHandle);
                // A struct's address is taken to call its methods, but a reference's only to replace it.
                if (code == OpCodes.Stfld || (code == OpCodes.Ldflda && !field.FieldType.IsValueType))
                    written.Add(field.FieldHandle);
            }
        }
    }

    public static FieldUse Of(MethodBase method) => Known.GetValue(method, each => new FieldUse(each));

    public bool Reads(FieldInfo field) => read.Contains(field.FieldHandle);

    public bool Writes(FieldInfo field) => written.Contains(field.FieldHandle);

    private static IEnumerable<(OpCode Code, MemberInfo Member)> MembersIn(MethodBase method)
    {
        var il = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (var offset = 0; offset < il.Length; )
        {
            var code = Codes[il[offset] == 0xfe ? (short)(0xfe00 | il[offset + 1]) : il[offset]];
            offset += code.Size;
            if (code.OperandType is OperandType.InlineField or OperandType.InlineMethod)
            {
                var member = method.Module.ResolveMember(
                    BitConverter.ToInt32(il, offset),
                    method.DeclaringType!.GetGenericArguments(),
                    method.GetGenericArguments()
                );
                yield return (code, member!);
            }
            offset += code.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(il, offset),
                _ => 4,
            };
        }
    }
}
