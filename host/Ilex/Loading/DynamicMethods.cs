using System.Buffers.Binary;
using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace Ilex;

/// <summary>
/// Loads code as DynamicMethods, as Expression.Compile does. They refer to things by handle, so they can use anything,
/// and are freed with their delegates. The JIT does not profile them.
/// </summary>
internal sealed class DynamicMethods
{
    /// <summary>In bytes. Beyond this, optimising a method at once could cost more than a module's type does.</summary>
    private const int LongestPlainCode = 256;

    private readonly LooseCode code;
    private readonly Operands operands;
    private readonly Dictionary<int, Holder> holders = [];
    private readonly Dictionary<(int Class, string Name), DynamicMethod> methods = [];
    private readonly Dictionary<DynamicMethod, LooseMethod> bodies = [];

    private DynamicMethods(LooseCode code, References program)
    {
        this.code = code;
        operands = new Operands(code, program) { OwnMember = OwnMember };
        // Such code can declare no types. An object of one of its classes is a holder, which it knows only as an object.
        Array.Fill(operands.OwnTypes, typeof(object));
    }

    /// <summary>
    /// Whether it is short, and has no call, cast or loop. A profile could teach the JIT nothing about such code, and it
    /// loads several times faster this way.
    /// </summary>
    public static bool IsPlain(LooseCode code) =>
        code.Classes.Sum(each => each.Methods.Length) == code.Roots.Length
        && Array.TrueForAll(code.Classes, each =>
            Array.TrueForAll(each.Methods, IsPlain)
            && !Array.Exists(each.Fields, field => field.Attributes.HasFlag(FieldAttributes.Static))
        );

    private static bool IsPlain(LooseMethod method) =>
        method is { Code.Length: <= LongestPlainCode, Regions: [] }
        && Instruction
            .Decode(method.Code)
            .TrueForAll(each =>
                (!each.HasToken || each.OpCode.OperandType is OperandType.InlineField or OperandType.InlineString)
                && Array.TrueForAll(each.TargetsIn(method.Code), target => target > each.Start)
            );

    /// <summary>The code must be plain, or have been compiled for this.</summary>
    public static LoadedMethod[] Load(LooseCode code, References program) => new DynamicMethods(code, program).Load();

    private LoadedMethod[] Load()
    {
        for (var index = 0; index < code.Classes.Length; index++)
        {
            foreach (var method in code.Classes[index].Methods)
                bodies[methods[(index, method.Name)] = Declare(method)] = method;
        }
        foreach (var (method, body) in bodies)
            SetBody(method.GetDynamicILInfo(), body);
        return Array.ConvertAll(code.Roots, token =>
        {
            var method = (DynamicMethod)operands[token];
            if (operands.OwnClassAt(bodies[method].ParameterTypes[0]) is not { } slotsClass)
                return new LoadedMethod(method, typeof(object), []);
            var slots = HolderOf(slotsClass);
            return new LoadedMethod(method, slots.Type, [.. slots.Fields.Select(each => (each.Key, each.Value))]);
        });
    }

    private MemberInfo OwnMember(int owner, string name) =>
        methods.TryGetValue((owner, name), out var method) ? method
        : name == Operands.DefaultConstructor ? HolderOf(owner).Constructor
        : HolderOf(owner).Fields[name];

    private Holder HolderOf(int index) =>
        holders.TryGetValue(index, out var holder)
            ? holder
            : holders[index] = new Holder(
                Array.ConvertAll(code.Classes[index].Fields, each => (each.Name, operands.TypeAt(each.Type)))
            );

    private DynamicMethod Declare(LooseMethod method)
    {
        Type[] self = method.Attributes.HasFlag(MethodAttributes.Static) ? [] : [typeof(object)];
        return new(
            method.Name,
            operands.TypeAt(method.ReturnType),
            [.. self, .. method.ParameterTypes.Select(operands.TypeAt)],
            restrictedSkipVisibility: true
        );
    }

    private void SetBody(DynamicILInfo info, LooseMethod method)
    {
        foreach (var instruction in Instruction.Decode(method.Code).Where(each => each.HasToken))
        {
            var token = instruction.OperandIn(method.Code);
            BinaryPrimitives.WriteInt32LittleEndian(
                token,
                TokenFor(info, operands[BinaryPrimitives.ReadInt32LittleEndian(token)])
            );
        }
        var mustNotBeOptimized = method.ImplAttributes.HasFlag(MethodImplAttributes.NoOptimization);
        info.SetCode(mustNotBeOptimized ? TooLongToOptimize(method.Code) : method.Code, Math.Max(method.MaxStack, 1));

        var locals = SignatureHelper.GetLocalVarSigHelper();
        foreach (var type in operands.LocalsOf(method))
        {
            locals.AddArgument(type);
            // The signature has only the type's address, and a token keeps the type from being unloaded.
            TokenFor(info, type);
        }
        info.SetLocalSignature(locals.GetSignature());
        if (method.Regions.Length > 0)
            info.SetExceptions(Clauses(info, method.Regions));
    }

    /// <summary>
    /// A DynamicMethod cannot be marked NoOptimization, but the JIT does not optimise one of over 20,000 instructions.
    /// These are never reached.
    /// </summary>
    private static byte[] TooLongToOptimize(byte[] code) =>
        [.. code, .. Enumerable.Repeat((byte)ILOpCode.Nop, 20_000), (byte)ILOpCode.Ldnull, (byte)ILOpCode.Throw];

    /// <summary>ECMA-335 II.25.4.5, in the fat format.</summary>
    private byte[] Clauses(DynamicILInfo info, ExceptionRegion[] regions)
    {
        const int FatClauses = 0x41;
        var section = new BlobBuilder();
        section.WriteInt32(FatClauses | ((4 + 24 * regions.Length) << 8));
        foreach (var region in regions)
        {
            var selector =
                region.Kind == ExceptionRegionKind.Catch
                    ? TokenFor(info, operands[MetadataTokens.GetToken(region.CatchType)])
                : region.Kind == ExceptionRegionKind.Filter ? region.FilterOffset
                : 0;
            int[] words =
            [
                (int)region.Kind,
                region.TryOffset,
                region.TryLength,
                region.HandlerOffset,
                region.HandlerLength,
                selector,
            ];
            Array.ForEach(words, section.WriteInt32);
        }
        return section.ToArray();
    }

    private static int TokenFor(DynamicILInfo info, object operand) =>
        operand switch
        {
            string text => info.GetTokenFor(text),
            Type type => info.GetTokenFor(type.TypeHandle),
            DynamicMethod method => info.GetTokenFor(method),
            MethodBase { DeclaringType: { } owner } method => info.GetTokenFor(method.MethodHandle, owner.TypeHandle),
            MethodBase method => info.GetTokenFor(method.MethodHandle),
            FieldInfo { DeclaringType: { } owner } field => info.GetTokenFor(field.FieldHandle, owner.TypeHandle),
            _ => info.GetTokenFor(((FieldInfo)operand).FieldHandle),
        };
}
