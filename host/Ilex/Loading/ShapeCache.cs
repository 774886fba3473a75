using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Ilex;

/// <summary>The SHA-256 hash of a request, which decides its answer.</summary>
internal readonly record struct Shape(UInt128 Low, UInt128 High)
{
    public static Shape Of(ReadOnlySpan<byte> json)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(json, hash);
        return MemoryMarshal.Read<Shape>(hash);
    }
}

/// <summary>
/// Keeps at least the last <paramref name="capacity"/> values that were used, and at most twice as many. A look-up never
/// waits for a compile.
/// </summary>
internal sealed class ShapeCache<T>(int capacity)
    where T : class
{
    private volatile ConcurrentDictionary<Shape, T> young = [];
    private volatile ConcurrentDictionary<Shape, T> old = [];
    private int added;

    public T? Find(Shape shape)
    {
        if (young.TryGetValue(shape, out var value) || !old.TryGetValue(shape, out value))
            return value;
        Add(shape, value);
        return value;
    }

    public void Add(Shape shape, T value)
    {
        young[shape] = value;
        if (Interlocked.Increment(ref added) != capacity)
            return;
        (old, young) = (young, []);
        Volatile.Write(ref added, 0);
    }
}
