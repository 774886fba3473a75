// The test builds this again with CHANGED, and puts that DLL in place of the first.
namespace Model;

#if CHANGED
public enum Level : long
{
    Low,
    High = 5_000_000_000,
}
#else
public enum Level
{
    Low,
    High = 2,
}
#endif

public static class Limits
{
#if CHANGED
    public const int Most = 20;
#else
    public const int Most = 10;
#endif
}

#if CHANGED
public class Shape : IDisposable
{
    public void Dispose() { }
}
#else
public sealed class Shape;
#endif
