using System.Reflection;

namespace Ilex;

/// <summary>What C# text can name, and what its lambda is to be.</summary>
public sealed class TextOptions
{
    /// <summary>
    /// The names and types of a bare formula's parameters, in order. For <c>x => ...</c>, their types.
    /// </summary>
    public IDictionary<string, Type> Parameters { get; init; } = new Dictionary<string, Type>();

    /// <summary>
    /// Lets a bare formula name the members of this type. Its first parameter is then one, called <c>it</c>.
    /// </summary>
    public Type? MembersOf { get; init; }

    /// <summary>The type to convert the result to, where no delegate type says.</summary>
    public Type? ReturnType { get; init; }

    /// <summary>
    /// Types that the text may use, beyond its parameters', primitives, strings, Math, dates, collections and LINQ.
    /// </summary>
    public IList<Type> Allow { get; init; } = [];

    /// <summary>
    /// Lets the text use every public type that it can name, and so do anything that the process can.
    /// </summary>
    public bool Trusted { get; init; }

    /// <summary>Assemblies whose types and extension methods the text can name, beyond the framework's.</summary>
    public IList<Assembly> References { get; init; } = [];

    /// <summary>Namespaces to have in scope, beyond those of C#'s implicit usings.</summary>
    public IList<string> Usings { get; init; } = [];

    /// <summary>Refuses assignment, so that <c>Active = true</c> is not taken for a test.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Makes integer overflow throw, outside <c>unchecked</c>.</summary>
    public bool Checked { get; init; }

    /// <summary>Lets a name differ in case from what it means, unless it could then mean two things.</summary>
    public bool IgnoreCase { get; init; }

    /// <summary>What errors call the text.</summary>
    public string FileName { get; init; } = "<text>";

    /// <summary>Adds DebugInfo nodes to the tree, which say where each statement is in the text.</summary>
    public bool Debug { get; init; }
}
