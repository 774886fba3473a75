// The .NET half of the benchmark. bench/run.ts starts it, and reads the JSON that it prints.
using System.Text.Json;

object figures = args[0] switch
{
    "calls" => Workloads.MeasureAll(new Race(args[1])),
    "compiling" => Compiling.Measure(args[1]),
    _ => throw new ArgumentException($"There is no benchmark {args[0]}."),
};
Console.WriteLine(JsonSerializer.Serialize(figures, JsonSerializerOptions.Web));
