using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;

namespace Ilex;

/// <summary>Loose code's classes, as types of a shared module.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "What is made at run time is not trimmed.")]
[UnconditionalSuppressMessage(
    "Trimming",
    "IL2072",
    Justification = "KeptMembers keeps the interfaces of state machines."
)]
internal sealed class ModuleClasses
{
    private readonly LooseCode code;
    private readonly Dictionary<(int Class, string Name), MemberInfo> members = [];

    // Builders of one name and signature are equal, whichever types they are in.
    private readonly Dictionary<MemberInfo, LooseMethod> bodies = new(ReferenceEqualityComparer.Instance);
    private readonly Type[] created;
    private Module? module;

    public ModuleClasses(LooseCode code, References program)
    {
        this.code = code;
        created = new Type[code.Classes.Length];
        Operands = new Operands(code, program) { OwnMember = (owner, name) => members[(owner, name)] };
    }

    public Operands Operands { get; }

    public IEnumerable<MethodInfo> Methods => bodies.Keys.OfType<MethodInfo>().Select(Created);

    public void DefineIn(SharedModule shared)
    {
        var own = Enumerable.Range(0, created.Length).Where(index => !code.Classes[index].IsVariableList).ToArray();
        foreach (var index in own)
            Operands.OwnTypes[index] = shared.DefineClass(code.Classes[index]);
        foreach (var index in own)
            DefineMembers(index, (TypeBuilder)Operands.OwnTypes[index]);
        foreach (var (member, body) in bodies)
        {
            var il = (member as MethodBuilder)?.GetILGenerator() ?? ((ConstructorBuilder)member).GetILGenerator();
            new BodyCopier(body, Operands, il).Copy();
        }
        foreach (var index in own)
            created[index] = ((TypeBuilder)Operands.OwnTypes[index]).CreateType();
        module = created[0].Module;
    }

    public LoadedMethod[] Roots() => Array.ConvertAll(code.Roots, token =>
        {
            var method = (MethodInfo)Operands[token];
            if (bodies[method].ParameterTypes is not [var first, ..] || Operands.OwnClassAt(first) is not { } slots)
                return new LoadedMethod(Created(method), typeof(object), []);
            var fields = Array.ConvertAll(code.Classes[slots].Fields, each =>
                (each.Name, module!.ResolveField(members[(slots, each.Name)].MetadataToken)!)
            );
            return new LoadedMethod(Created(method), created[slots], fields);
        });

    private MethodInfo Created(MethodInfo builder) => (MethodInfo)module!.ResolveMethod(builder.MetadataToken)!;

    private void DefineMembers(int index, TypeBuilder type)
    {
        if (code.Classes[index] is { IsStatic: false, IsStruct: false })
            members[(index, Operands.DefaultConstructor)] = type.DefineDefaultConstructor(MethodAttributes.Public);
        foreach (var (name, attributes, fieldType) in code.Classes[index].Fields)
            members[(index, name)] = type.DefineField(name, Operands.TypeAt(fieldType), attributes);
        foreach (var method in code.Classes[index].Methods)
            bodies[members[(index, method.Name)] = Define(type, method)] = method;
        foreach (var token in code.Classes[index].Interfaces)
            type.AddInterfaceImplementation(Operands.TypeAt(token));
        foreach (var (body, declaration) in code.Classes[index].Overrides)
            type.DefineMethodOverride((MethodInfo)Operands[body], (MethodInfo)Operands[declaration]);
    }

    private MethodBase Define(TypeBuilder type, LooseMethod method)
    {
        if (method.Name == ConstructorInfo.TypeConstructorName)
            return type.DefineTypeInitializer();
        var builder = type.DefineMethod(
            method.Name,
            method.Attributes,
            Operands.TypeAt(method.ReturnType),
            Array.ConvertAll(method.ParameterTypes, Operands.TypeAt)
        );
        builder.SetImplementationFlags(method.ImplAttributes);
        return builder;
    }
}
