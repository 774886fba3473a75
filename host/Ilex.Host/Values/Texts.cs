using System.ComponentModel;
using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;

namespace Ilex.Host;

/// <summary>Reads text with a type's own parser. src/types/values/texts.ts is the other side.</summary>
internal static class Texts
{
    private const BindingFlags PublicStatic = BindingFlags.Public | BindingFlags.Static;
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static object? Parse(string text, Type type)
    {
        if (type == typeof(DateTime))
            return DateTime.Parse(text, Invariant, DateTimeStyles.RoundtripKind);
        if (type.GetMethod("Parse", PublicStatic, [typeof(string), typeof(IFormatProvider)]) is { } withCulture)
            return withCulture.Invoke(null, [text, Invariant]);
        if (type.GetMethod("Parse", PublicStatic, [typeof(string)]) is { } plain)
            return plain.Invoke(null, [text]);
        // The converter is found by the name of its assembly, which only the type's own context knows.
        using (AssemblyLoadContext.EnterContextualReflection(type.Assembly))
            return TypeDescriptor.GetConverter(type).ConvertFromInvariantString(text);
    }
}
