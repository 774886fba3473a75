using System.IO.Compression;
using System.Reflection;
using System.Runtime.Loader;

namespace Ilex;

/// <summary>
/// Which assemblies are .NET's own. No folder tells: a self-contained program has them among its own.
/// </summary>
internal static class Framework
{
    private const string ProfileSuffix = ".profile";
    private static readonly Assembly Library = typeof(Framework).Assembly;

    /// <summary>The target that is most like this runtime.</summary>
    public static readonly string Runtime = $"net{Math.Clamp(Environment.Version.Major, 8, 10)}.0";

    /// <summary>Those of its reference assemblies, and those that they are forwarded to.</summary>
    public static readonly HashSet<string> Names =
    [
        .. ReferenceNames(),
        "System.Private.CoreLib",
        "System.Private.DataContractSerialization",
        "System.Private.Uri",
        "System.Private.Xml",
        "System.Private.Xml.Linq",
    ];

    public static IEnumerable<string> Targets =>
        Library
            .GetManifestResourceNames()
            .Where(name => name.EndsWith(ProfileSuffix))
            .Select(name => name[..^ProfileSuffix.Length]);

    /// <summary>Null if the assembly is not the framework's.</summary>
    public static string? NameOf(Assembly assembly) =>
        assembly.GetName().Name is { } name
        && Names.Contains(name)
        && AssemblyLoadContext.GetLoadContext(assembly) == AssemblyLoadContext.Default
            ? name
            : null;

    /// <summary>Null if there is none of this name, as after trimming.</summary>
    public static Assembly? Load(string name)
    {
        try
        {
            return Names.Contains(name) ? AssemblyLoadContext.Default.LoadFromAssemblyName(new(name)) : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>A target's reference assemblies, as src/image/profile.ts reads them.</summary>
    public static byte[] Profile(string target)
    {
        using var packed = new BrotliStream(
            Library.GetManifestResourceStream(target + ProfileSuffix)!,
            CompressionMode.Decompress
        );
        var profile = new MemoryStream();
        packed.CopyTo(profile);
        return profile.ToArray();
    }

    private static string[] ReferenceNames()
    {
        using var reader = new StreamReader(Library.GetManifestResourceStream($"{Runtime}.names")!);
        return reader.ReadToEnd().Split('\n');
    }
}
