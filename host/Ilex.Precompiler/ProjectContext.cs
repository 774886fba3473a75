using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using System.Text.RegularExpressions;

namespace Ilex.Precompiler;

/// <summary>Loads a project from where the build has its files. A library's output folder lacks its packages.</summary>
internal sealed class ProjectContext : AssemblyLoadContext
{
    private static readonly string Family =
        OperatingSystem.IsWindows() ? "win"
        : OperatingSystem.IsMacOS() ? "osx"
        : "linux";

    /// <summary>
    /// The runtime identifiers whose files work here, the best first. The last is that of files for any.
    /// </summary>
    private static readonly string[] Platforms =
    [
        RuntimeInformation.RuntimeIdentifier,
        $"{Family}-{RuntimeInformation.ProcessArchitecture}".ToLowerInvariant(),
        Family,
        Family == "win" ? "any" : "unix",
        "",
    ];

    private readonly Dictionary<string, string> byFileName = new(StringComparer.OrdinalIgnoreCase);

    public ProjectContext(string[] files)
        : base("Project")
    {
        foreach (var path in files.Where(each => RankOf(each) >= 0).OrderBy(RankOf))
            byFileName.TryAdd(Path.GetFileName(path), path);
        // ClearScript looks for its native library by itself, in these folders among others.
        const string Setting = "NATIVE_DLL_SEARCH_DIRECTORIES";
        var folders = byFileName
            .Values.Select(Path.GetDirectoryName)
            .Where(folder => Path.GetFileName(folder) == "native")
            .Distinct();
        AppContext.SetData(
            Setting,
            string.Join(Path.PathSeparator, folders.Append(AppContext.GetData(Setting) as string))
        );
    }

    public IEnumerable<string> ManagedFiles =>
        byFileName.Values.Where(path => path.EndsWith(".dll")).OrderBy(Path.GetFileName, StringComparer.Ordinal);

    public Assembly Load(string path) => LoadFromAssemblyName(AssemblyName.GetAssemblyName(path));

    protected override Assembly? Load(AssemblyName name) =>
        byFileName.TryGetValue($"{name.Name}.dll", out var path) ? LoadFromAssemblyPath(path) : null;

    protected override nint LoadUnmanagedDll(string name)
    {
        string[] names = [name, $"{name}.dll", $"{name}.so", $"lib{name}.so", $"{name}.dylib", $"lib{name}.dylib"];
        return names.FirstOrDefault(byFileName.ContainsKey) is { } file
            ? LoadUnmanagedDllFromPath(byFileName[file])
            : 0;
    }

    private static int RankOf(string path) =>
        Array.IndexOf(
            Platforms,
            Regex.Match(path, @"[\\/]runtimes[\\/]([^\\/]+)[\\/](lib|native)[\\/]").Groups[1].Value
        );
}
