using System.Linq.Expressions;

namespace Ilex;

/// <summary>How a <see cref="TreeCompiler"/> compiles, and loads what it compiles.</summary>
public sealed class TreeCompilerOptions
{
    /// <summary>
    /// Frees each tree's code with its last delegate. The JIT then does not optimise the code by its profile, as under
    /// Expression.Compile. Otherwise the code stays, at a few kilobytes a tree.
    /// </summary>
    public bool Collectible { get; init; }

    /// <summary>
    /// How long the compiler may take to answer: a minute unless given. It does not bound the compiled code, which runs
    /// in this process and cannot be stopped.
    /// </summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>Compiles a tree in Ilex's place where no engine can run. Without it, that is an error.</summary>
    public Func<LambdaExpression, Delegate>? Fallback { get; init; }

    /// <summary>Which JavaScript engine runs the compiler. They write the same code.</summary>
    public CompilerEngine Engine { get; init; }

    /// <summary>Whether the compiler checks that its own output is type-safe: true unless given.</summary>
    public bool Verify { get; init; } = true;
}

/// <summary>The JavaScript engines that can run the compiler.</summary>
public enum CompilerEngine
{
    /// <summary>
    /// The command that ILEX_CLI names, if that is set. Otherwise V8 if it can run, and otherwise Node.
    /// </summary>
    Automatic,

    /// <summary>A child process: the command that ILEX_CLI names, or else <c>node</c> on the PATH.</summary>
    Node,

    /// <summary>Inside this process. It needs the package Ilex.V8.</summary>
    V8,
}
