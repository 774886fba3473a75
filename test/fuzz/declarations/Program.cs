using System.Reflection;
using System.Text.Json.Nodes;

// Each line of the file has a declaration, and the assembly that Ilex made of it if it made one.
// The answer says what reflection sees of that, and of what Reflection.Emit makes.
AppDomain.CurrentDomain.AssemblyResolve += (_, request) => request.RequestingAssembly;
foreach (var line in File.ReadLines(args[0]))
{
    var question = JsonNode.Parse(line)!;
    var ilex = (string?)question["bytes"] is { } bytes
        ? Seen(() => Assembly.Load(Convert.FromBase64String(bytes)))
        : null;
    var dotnet = Seen(() => new Emitter(question["declaration"]!).Emit());
    Console.WriteLine(new JsonObject { ["ilex"] = ilex, ["dotnet"] = dotnet }.ToJsonString());
}

static JsonObject Seen(Func<Assembly> load)
{
    try
    {
        return new() { ["seen"] = string.Join("\n", Description.Of(load())) };
    }
    catch (Exception error)
    {
        var cause = (error as ReflectionTypeLoadException)?.LoaderExceptions[0] ?? error;
        return new() { ["refusal"] = $"{cause.GetType().Name}: {cause.Message}" };
    }
}
