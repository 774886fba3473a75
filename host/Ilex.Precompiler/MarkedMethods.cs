using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Ilex.Precompiler;

/// <summary>Finds [Precompile] methods without loading anything, since most assemblies have none.</summary>
internal static class MarkedMethods
{
    /// <summary>Their tokens, in the order of their rows.</summary>
    public static int[] In(string path)
    {
        using var image = new PEReader(File.OpenRead(path));
        if (!image.HasMetadata)
            return [];
        var metadata = image.GetMetadataReader();
        if (
            !metadata.AssemblyReferences.Any(each =>
                metadata.StringComparer.Equals(metadata.GetAssemblyReference(each).Name, "Ilex")
            )
        )
            return [];
        return
        [
            .. metadata
                .CustomAttributes.Select(metadata.GetCustomAttribute)
                .Where(each =>
                    each.Parent.Kind == HandleKind.MethodDefinition && IsPrecompile(metadata, each.Constructor)
                )
                .Select(each => MetadataTokens.GetToken(each.Parent)),
        ];
    }

    private static bool IsPrecompile(MetadataReader metadata, EntityHandle constructor)
    {
        var owner =
            constructor.Kind == HandleKind.MemberReference
                ? metadata.GetMemberReference((MemberReferenceHandle)constructor).Parent
                : default;
        if (owner.Kind != HandleKind.TypeReference)
            return false;
        var type = metadata.GetTypeReference((TypeReferenceHandle)owner);
        return metadata.GetString(type.Namespace) == "Ilex" && metadata.GetString(type.Name) == "PrecompileAttribute";
    }
}
