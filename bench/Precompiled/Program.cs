// Precompiled trees. With "Ilex" or "Compile" it prints the milliseconds from 200 trees to their first results.
// Otherwise, for each line that names a workload and a contender, it prints the nanoseconds of a call.
using System.Diagnostics;
using System.Globalization;

if (args is [var contender])
{
    var trees = Startup.Trees();
    var start = Stopwatch.GetTimestamp();
    var sum = contender == "Ilex" ? Startup.ByIlex(trees) : Startup.ByCompile(trees);
    var milliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    Console.WriteLine(string.Create(CultureInfo.InvariantCulture, $"[{milliseconds}, {sum}]"));
    return;
}
var workloads = Workloads.All();
while (Console.ReadLine()?.Split(": ") is [var name, var wanted])
    Console.WriteLine(workloads[name][wanted]().ToString(CultureInfo.InvariantCulture));
