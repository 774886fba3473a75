using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>The fields of its own class that a method touches, itself or through the class's other methods.</summary>
internal sealed class FieldUse
{
    private static readonly ConditionalWeakTable<MethodBase, FieldUse> Known = [];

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
        foreach (var instruction in Instruction.Decode(il))
        {
            if (instruction.OpCode.OperandType is not (OperandType.InlineField or OperandType.InlineMethod))
                continue;
            var member = method.Module.ResolveMember(
                BitConverter.ToInt32(instruction.OperandIn(il)),
                method.DeclaringType!.GetGenericArguments(),
                method.GetGenericArguments()
            );
            yield return (instruction.OpCode, member!);
        }
    }
}
