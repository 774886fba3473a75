using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Metadata;

namespace Ilex;

/// <summary>The metadata that the runtime holds. Its file may have changed, be gone, or never have been.</summary>
internal sealed class LoadedModule(Module module) : MetadataSource
{
    public override bool IsCollectible => module.Assembly.IsCollectible;

    protected override string? FrameworkName => Framework.NameOf(module.Assembly);

    public override unsafe byte[] Metadata()
    {
        if (!module.Assembly.TryGetRawMetadata(out var start, out var length))
            throw new IlexException($"This runtime does not give the metadata of {module.Assembly.FullName}.");
        var copy = new ReadOnlySpan<byte>(start, length).ToArray();
        GC.KeepAlive(module);
        return copy;
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = Reflection.NamesWhatIsLoaded)]
    public override Type TypeAt(int token) => module.ResolveType(token);

    public override int TokenOf(MemberInfo typeOrMember) => typeOrMember.MetadataToken;
}
