// Run: dotnet publish samples/native-aot/App --output out && out/App
using System.Diagnostics;

// NativeAOT cannot generate code, so Compile gives an interpreter.
var (interpreted, interpretedSum) = Measure(Formulas.Curve.Compile());
var (saved, savedSum) = Measure(Saved.Curve);

Console.WriteLine($"Can generate code: {System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported}");
Console.WriteLine($"Interpreted: {interpreted:F1} ns a call, sum {interpretedSum}");
Console.WriteLine($"Saved: {saved:F1} ns a call, sum {savedSum}");
Console.WriteLine($"{interpreted / saved:F0} times faster");
Console.WriteLine($"Longest: {Saved.Longest(["ivy", "holly", "yew"])}");

// The best of several rounds, since other work on the machine only ever adds time.
static (double Nanoseconds, double Sum) Measure(Func<double, double, double> curve) =>
    Enumerable
        .Range(0, 5)
        .Min(_ =>
        {
            const int Calls = 200_000;
            var (start, sum) = (Stopwatch.GetTimestamp(), 0.0);
            for (var call = 0; call < Calls; call++)
                sum += curve(call, 2.5);
            return (Stopwatch.GetElapsedTime(start).TotalNanoseconds / Calls, sum);
        });
