using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ilex;

/// <summary>What the tokens of loose code mean. A loader says what it has made of the code's own classes.</summary>
internal sealed class Operands(LooseCode code, References program) : References(Assembly.Load)
{
    public const string DefaultConstructor = ".ctor";
    private readonly object?[] found = new object?[code.Operands.Length];

    public Type[] OwnTypes { get; } = new Type[code.Classes.Length];

    /// <summary>Gives a member of one of the code's own classes, from the class's position and the member's name.</summary>
    public required Func<int, string, MemberInfo> OwnMember { private get; init; }

    /// <summary>A type, a member, a string, or the types of a method's locals.</summary>
    public object this[int token] => found[IndexOf(token)] ??= Read(code.Operands[IndexOf(token)]);

    public Type TypeAt(int token) => (Type)this[token];

    public Type[] LocalsOf(LooseMethod method) => method.Locals == 0 ? [] : (Type[])this[method.Locals];

    /// <summary>The position of the code's own class that a token is; null for any other type.</summary>
    public int? OwnClassAt(int token) => OwnClass(code.Operands[IndexOf(token)].GetProperty("type"));

    /// <summary>The assemblies of all that the code uses from outside.</summary>
    public HashSet<Assembly> FindAssemblies()
    {
        // A state machine can be a type argument, and is not defined yet.
        var hasMachines = Array.Exists(code.Classes, each => each.Interfaces.Length > 0);
        Array.Fill(OwnTypes, typeof(IAsyncStateMachine));
        var assemblies = new HashSet<Assembly>();
        void Add(MemberInfo? used)
        {
            if (used is null or Type { IsFunctionPointer: true })
                return;
            assemblies.Add(used.Module.Assembly);
            Array.ForEach(used.Parts(), Add);
        }
        for (var index = 0; index < found.Length; index++)
        {
            var named = code.Operands[index].Optional("member")?.GetProperty("type")
                ?? code.Operands[index].Optional("type");
            if (named is { } type && OwnClass(type.Optional("byRef") ?? type) is null)
                Add((MemberInfo)this[index + 1]);
        }
        if (Array.Exists(code.Classes, each => each.IsVariableList))
            Add(typeof(VariableList));
        if (hasMachines)
            Array.Clear(found);
        return assemblies;
    }

    public override Type ReadDefinition(string assembly, string name) =>
        assembly != "" ? program.ReadDefinition(assembly, name)
        : code.Classes[Position(name)].IsVariableList ? typeof(VariableList)
        : OwnTypes[Position(name)];

    public override MemberInfo ReadDeclaration(JsonElement json) =>
        OwnClass(json.GetProperty("type")) is not { } owner ? program.ReadDeclaration(json)
        : code.Classes[owner].IsVariableList ? VariableList.Constructor
        : OwnMember(owner, json.Text("name"));

    private object Read(JsonElement json) =>
        json.Optional("type") is { } type ? ReadType(type)
        : json.Optional("member") is { } member ? ReadMember(member)
        : json.Optional("text") is not { } text ? json.List("locals", each => TypeAt(each.GetInt32()))
        : text.ValueKind == JsonValueKind.String ? text.GetString()!
        : new string(text.List("$utf16", unit => (char)unit.GetInt32()));

    private static int? OwnClass(JsonElement type) =>
        type.Optional("assembly")?.ValueEquals("") == true ? Position(type.Text("name")) : null;

    private static int Position(string name) => int.Parse(name, CultureInfo.InvariantCulture);

    private static int IndexOf(int token) => (token & 0xffffff) - 1;
}
