using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>What the compiler asks in mid-compile. src/service/program.ts is the other side.</summary>
internal static class Answers
{
    /// <summary>Empty if there is no such thing.</summary>
    public static ReadOnlySpan<byte> To(JsonElement question)
    {
        try
        {
            return question.Text("ask") switch
            {
                "metadata" => MetadataSource.Find(question.Text("source"))?.Metadata(),
                "type" => new ProgramNames().JsonOf(
                    MetadataSource.Get(question.Text("source")).TypeAt(question.Integer("token"))
                ),
                "profile" => Framework.Profile(question.Text("target")),
                "folder" => new JsonBuffer().Value(AssembliesIn(question.Text("path"))).Written,
                "file" => File.ReadAllBytes(question.Text("path")),
                var other => throw new IlexException(
                    $"The compiler asked for {other}, which this library does not know."
                ),
            };
        }
        catch (Exception error)
            when (error
                    is IOException
                        or TypeLoadException
                        or BadImageFormatException
                        or UnauthorizedAccessException
                        or ArgumentException
            )
        {
            return [];
        }
    }

    /// <summary>Of two with one name, that in the folder itself wins.</summary>
    private static JsonObject AssembliesIn(string folder)
    {
        var facades = Path.Combine(folder, "Facades");
        var files = Directory
            .GetFiles(folder)
            .Order(StringComparer.Ordinal)
            .Concat(Directory.Exists(facades) ? Directory.GetFiles(facades).Order(StringComparer.Ordinal) : []);
        var paths = new JsonObject();
        foreach (var path in files.Where(each => each.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)))
            paths[Path.GetFileNameWithoutExtension(path)] ??= Path.GetFullPath(path);
        return paths;
    }
}
