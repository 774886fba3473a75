// The .NET half of the benchmark. For each line that names a measurement, it prints the figure as JSON.
using System.Text.Json;

Func<string, object> measure = args[0] switch
{
    "calls" => new Race(args[1], args[2]).Measure,
    "compiling" => new Compiling(args[1]).Measure,
    "library" => new Library(Enum.Parse<Ilex.CompilerEngine>(args[1]), args[2] == "collectible").Measure,
    _ => throw new ArgumentException($"There is no benchmark {args[0]}."),
};
while (Console.ReadLine() is { } request)
    Console.WriteLine(JsonSerializer.Serialize(measure(request), JsonSerializerOptions.Web));
