// The build step's process. Its argument is a job that Ilex.targets wrote: a key, a space and a value on each line.
using System.Reflection;
using Ilex.Precompiler;

var job = File.ReadLines(args[0]).Select(line => line.Split(' ', 2)).ToLookup(parts => parts[0], parts => parts[1]);
var (project, report) = (job["project"].Single(), Console.Out);
string[] errors;
try
{
    var context = new ProjectContext([project, .. job["file"]]);
    // A program has the trees of its libraries too, compiled against the very assemblies that it ships.
    var marked = (job.Contains("program") ? context.ManagedFiles : [project])
        .Select(path => (Path: path, Tokens: MarkedMethods.In(path)))
        .Where(each => each.Tokens.Length > 0)
        .ToArray();
    if (marked.Length == 0)
        return;
    using var scope = context.EnterContextualReflection();
    var methods = marked
        .SelectMany(each => each.Tokens.Select(context.Load(each.Path).ManifestModule.ResolveMethod))
        .Cast<MethodInfo>()
        .ToArray();
    var step = context
        .LoadFromAssemblyName(new("Ilex"))
        .GetType("Ilex.BuildStep", throwOnError: true)!
        .GetMethod("Run")!;
    errors = (string[])
        step.Invoke(
            null,
            BindingFlags.DoNotWrapExceptions,
            null,
            [methods, job["output"].Single(), job["target"].Single()],
            null
        )!;
}
catch (Exception error)
{
    errors = [$"The [Precompile] methods of {Path.GetFileName(project)} could not be run. {error}"];
}
foreach (var error in errors)
    report.WriteLine($"\nILEX001: {error.ReplaceLineEndings(" ")}");

// A method may have left a thread running.
Environment.Exit(errors.Length > 0 ? 1 : 0);
