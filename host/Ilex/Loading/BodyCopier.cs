using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Ilex;

/// <summary>Copies a body through an ILGenerator, which is the only way into a dynamic module.</summary>
internal sealed class BodyCopier(LooseMethod method, Operands operands, ILGenerator il)
{
    private readonly Dictionary<int, Label> labels = [];

    public void Copy()
    {
        foreach (var type in operands.LocalsOf(method))
            il.DeclareLocal(type);
        var instructions = Instruction.Decode(method.Code);
        foreach (var target in instructions.SelectMany(each => each.TargetsIn(method.Code)))
            labels[target] = il.DefineLabel();
        var boundaries = method.Regions.Length > 0 ? Boundaries() : null;
        void Cross(int offset)
        {
            foreach (var boundary in boundaries?[offset] ?? [])
                boundary();
        }

        foreach (var instruction in instructions)
        {
            Cross(instruction.Start);
            if (labels.TryGetValue(instruction.Start, out var label))
                il.MarkLabel(label);
            // The generator ends a filter itself.
            if (instruction.OpCode != OpCodes.Endfilter)
                Emit(instruction);
        }
        if (boundaries is null)
            return;
        // It also ends each block with a leave. That is never reached, but must have somewhere to go.
        Cross(method.Code.Length);
        il.Emit(OpCodes.Ldnull);
        il.Emit(OpCodes.Throw);
    }

    /// <summary>What to tell the generator at each offset: inner blocks end first, and outer ones begin first.</summary>
    private ILookup<int, Action> Boundaries()
    {
        var steps = new List<(int Offset, Action Step)>();
        var blocks = method.Regions.GroupBy(each => (each.TryOffset, each.TryLength)).ToArray();
        foreach (var block in blocks)
        {
            foreach (var region in block)
            {
                if (region.Kind == ExceptionRegionKind.Filter)
                    steps.Add((region.FilterOffset, il.BeginExceptFilterBlock));
                steps.Add((region.HandlerOffset, () => BeginHandler(region)));
            }
            steps.Add((block.Last().HandlerOffset + block.Last().HandlerLength, il.EndExceptionBlock));
        }
        for (var index = blocks.Length - 1; index >= 0; index--)
            steps.Add((blocks[index].Key.TryOffset, () => il.BeginExceptionBlock()));
        return steps.ToLookup(each => each.Offset, each => each.Step);
    }

    private void BeginHandler(ExceptionRegion region)
    {
        if (region.Kind == ExceptionRegionKind.Finally)
            il.BeginFinallyBlock();
        else if (region.Kind == ExceptionRegionKind.Fault)
            il.BeginFaultBlock();
        else
            il.BeginCatchBlock(
                region.CatchType.IsNil ? null : operands.TypeAt(MetadataTokens.GetToken(region.CatchType))
            );
    }

    private void Emit(Instruction instruction)
    {
        var opCode = instruction.OpCode;
        var operand = instruction.OperandIn(method.Code);
        switch (opCode.OperandType)
        {
            case OperandType.InlineNone:
                il.Emit(opCode);
                break;
            case OperandType.ShortInlineI or OperandType.ShortInlineVar:
                il.Emit(opCode, operand[0]);
                break;
            case OperandType.InlineVar:
                il.Emit(opCode, ReadInt16LittleEndian(operand));
                break;
            // These copy a real number's bits too.
            case OperandType.InlineI or OperandType.ShortInlineR:
                il.Emit(opCode, ReadInt32LittleEndian(operand));
                break;
            case OperandType.InlineI8 or OperandType.InlineR:
                il.Emit(opCode, ReadInt64LittleEndian(operand));
                break;
            case OperandType.InlineSwitch:
                il.Emit(opCode, Array.ConvertAll(instruction.TargetsIn(method.Code), target => labels[target]));
                break;
            case OperandType.InlineBrTarget or OperandType.ShortInlineBrTarget:
                // The generator's leaves can put a target out of a short branch's reach.
                var mayGrow = method.Regions.Length > 0 && opCode.OperandType == OperandType.ShortInlineBrTarget;
                il.Emit(mayGrow ? instruction.LongForm : opCode, labels[instruction.TargetsIn(method.Code)[0]]);
                break;
            default:
                Emit(opCode, operands[ReadInt32LittleEndian(operand)]);
                break;
        }
    }

    private void Emit(OpCode opCode, object operand)
    {
        if (operand is string text)
            il.Emit(opCode, text);
        else if (operand is Type type)
            il.Emit(opCode, type);
        else if (operand is FieldInfo field)
            il.Emit(opCode, field);
        else if (operand is ConstructorInfo constructor)
            il.Emit(opCode, constructor);
        else
            il.Emit(opCode, (MethodInfo)operand);
    }
}
