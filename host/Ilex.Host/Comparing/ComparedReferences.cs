using System.Reflection;

namespace Ilex.Host;

/// <summary>
/// Gives .NET's tree the compiled assembly's own anonymous types, so that equal results have one type.
/// </summary>
internal sealed class ComparedReferences(Assemblies assemblies, Assembly compiled) : References(assemblies.Find)
{
    protected override Type ReadAnonymous(string[] names) =>
        AnonymousTypes.In(compiled, names) ?? base.ReadAnonymous(names);
}
