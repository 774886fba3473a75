using System.Buffers.Binary;
using System.Reflection;
using System.Reflection.Emit;

namespace Ilex;

/// <summary>One instruction in a method's code. Its operand lies from <c>OperandStart</c> to <c>End</c>.</summary>
internal readonly record struct Instruction(OpCode OpCode, int Start, int OperandStart, int End)
{
    private const byte TwoByteLead = 0xfe;

    private static readonly Dictionary<short, OpCode> ByValue = typeof(OpCodes)
        .GetFields(BindingFlags.Public | BindingFlags.Static)
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(each => each.Value);

    private static readonly Dictionary<string, OpCode> ByName = ByValue.Values.ToDictionary(each => each.Name!);

    public bool HasToken =>
        OpCode.OperandType
            is OperandType.InlineField
                or OperandType.InlineMethod
                or OperandType.InlineString
                or OperandType.InlineTok
                or OperandType.InlineType;

    /// <summary>Of a short branch, the one that reaches anywhere.</summary>
    public OpCode LongForm => ByName[OpCode.Name![..^".s".Length]];

    public static List<Instruction> Decode(byte[] code)
    {
        var instructions = new List<Instruction>();
        for (var start = 0; start < code.Length; start = instructions[^1].End)
        {
            var opCode = ByValue[
                code[start] == TwoByteLead ? BinaryPrimitives.ReadInt16BigEndian(code.AsSpan(start)) : code[start]
            ];
            var operand = start + opCode.Size;
            var size = opCode.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BinaryPrimitives.ReadInt32LittleEndian(code.AsSpan(operand)),
                _ => 4,
            };
            instructions.Add(new(opCode, start, operand, operand + size));
        }
        return instructions;
    }

    public Span<byte> OperandIn(byte[] code) => code.AsSpan(OperandStart..End);

    /// <summary>The offsets that it can branch to.</summary>
    public int[] TargetsIn(byte[] code)
    {
        if (OpCode.OperandType == OperandType.ShortInlineBrTarget)
            return [End + (sbyte)code[OperandStart]];
        if (OpCode.OperandType is not (OperandType.InlineBrTarget or OperandType.InlineSwitch))
            return [];
        var first = OperandStart + (OpCode.OperandType == OperandType.InlineSwitch ? 4 : 0);
        var targets = new int[(End - first) / 4];
        for (var index = 0; index < targets.Length; index++)
            targets[index] = End + BinaryPrimitives.ReadInt32LittleEndian(code.AsSpan(first + 4 * index));
        return targets;
    }
}
