using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Ilex;

internal static class Printed
{
    private const int Longest = 2_000;

    /// <summary>A tree or a formula, for a message.</summary>
    public static string Text(object tree)
    {
        // A tree prints by recursion, and a deep one needs far more stack than a thread has.
        var text = "";
        var printer = new Thread(() => text = TextOrFault(tree), 256 << 20);
        printer.Start();
        printer.Join();
        return text.Length > Longest ? $"{text[..Longest]} ..." : text;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_DebugView")]
    private static extern string DebugViewOf(Expression tree);

    private static string TextOrFault(object tree)
    {
        try
        {
            // ToString leaves out what is inside a block or a try.
            var text = tree.ToString()!;
            return tree is Expression node && text.Contains("... }") ? DebugViewOf(node).Trim() : text;
        }
        catch (Exception error)
        {
            return $"a tree that cannot be printed ({error.Message})";
        }
    }
}
