using System.Globalization;
using System.Reflection;
using System.Text.Json;

namespace Ilex;

/// <summary>Finds what <see cref="ProgramNames"/> names.</summary>
internal sealed class ProgramReferences() : References(Assembly.Load)
{
    public static readonly ProgramReferences Instance = new();

    public override Type ReadDefinition(string assembly, string name) =>
        MetadataSource.Get(assembly).TypeAt(int.Parse(name, CultureInfo.InvariantCulture));

    public override MemberInfo ReadDeclaration(JsonElement json) =>
        json.GetProperty("type").Optional("assembly")?.GetString() is ['~', ..] id
        && MetadataSource.Get(id) is StandIn { Subject: not Type and var lone }
            ? lone
            : base.ReadDeclaration(json);

    public override string? KeyOf(MemberInfo member) => ProgramNames.KeyOf(member);
}
