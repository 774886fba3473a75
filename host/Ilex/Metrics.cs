using System.Diagnostics.Metrics;

namespace Ilex;

/// <summary>What every TreeCompiler publishes. docs/precompiling.md lists them.</summary>
internal static class Metrics
{
    private static readonly Meter Meter = new("Ilex");

    public static readonly Counter<long> Hits = Meter.CreateCounter<long>(
        "ilex.precompiled.hits",
        "{tree}",
        "Trees whose code was precompiled."
    );

    public static readonly Counter<long> Misses = Meter.CreateCounter<long>(
        "ilex.precompiled.misses",
        "{tree}",
        "Trees whose code was not precompiled."
    );

    public static readonly Counter<long> CacheHits = Meter.CreateCounter<long>(
        "ilex.cache.hits",
        "{tree}",
        "Misses whose shape had been compiled before."
    );

    public static readonly Histogram<double> Duration = Meter.CreateHistogram<double>(
        "ilex.compile.duration",
        "s",
        "The time to compile and load a tree, or a batch."
    );
}
