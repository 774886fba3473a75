using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>
/// Compiles expression trees and C# text, through one long-lived JavaScript engine. Keep one for the life of the program,
/// or use <see cref="Shared"/>; it is safe from many threads. Its delegates keep working after it is disposed.
/// </summary>
public sealed class TreeCompiler : IDisposable
{
#if NET10_0_OR_GREATER
    private const string DefaultTarget = "net10.0";
#else
    private const string DefaultTarget = "net8.0";
#endif

    private readonly Func<LambdaExpression, Delegate>? fallback;
    private readonly CompilerService service;
    private readonly Requests requests;
    private readonly CodeStore store;

    /// <summary>Makes one with the default options. Its engine starts when it is first needed.</summary>
    public TreeCompiler()
        : this(new TreeCompilerOptions()) { }

    /// <summary>Makes one. Its engine starts when it is first needed.</summary>
    public TreeCompiler(TreeCompilerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        var timeout = options.Timeout.TotalMilliseconds > int.MaxValue ? Timeout.InfiniteTimeSpan : options.Timeout;
        if (timeout != Timeout.InfiniteTimeSpan)
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(timeout, TimeSpan.Zero, nameof(options.Timeout));
        KeptMembers.ForTrees();
        fallback = options.Fallback;
        service = new CompilerService(options.Engine, timeout);
        requests = new Requests(service, options.Verify);
        store = new CodeStore(requests, options.Collectible);
    }

    /// <summary>One for the whole program, with the default options. Disposing of it does nothing.</summary>
    public static TreeCompiler Shared { get; } = new();

    /// <summary>As <see cref="Expression{TDelegate}.Compile()"/>.</summary>
    public TDelegate Compile<TDelegate>(Expression<TDelegate> lambda) =>
        (TDelegate)(object)Compile((LambdaExpression)lambda);

    /// <summary>As <see cref="LambdaExpression.Compile()"/>.</summary>
    public Delegate Compile(LambdaExpression lambda)
    {
        ArgumentNullException.ThrowIfNull(lambda);
        return CompileEach([lambda])[0];
    }

    /// <summary>Compiles many trees at once, which costs each of them less time and memory.</summary>
    public IReadOnlyList<Delegate> CompileAll(IEnumerable<LambdaExpression> lambdas)
    {
        ArgumentNullException.ThrowIfNull(lambdas);
        return CompileEach([.. lambdas.Select(lambda => lambda ?? throw new ArgumentNullException(nameof(lambda)))]);
    }

    /// <summary>
    /// Compiles a C# lambda, or a bare formula. Unless it is trusted, the text can reach only harmless types and those in the
    /// options. That does not bound the time or the memory that it takes: code in this process cannot be timed out.
    /// </summary>
    /// <exception cref="SourceException">The text has a mistake, or uses what it may not.</exception>
    public TDelegate Compile<TDelegate>(string text, TextOptions? options = null)
        where TDelegate : Delegate => (TDelegate)Compile(Parse(text, typeof(TDelegate), options, isForProvider: false));

    /// <summary>Reads a C# lambda, or a bare formula, as a tree that a LINQ provider can read.</summary>
    /// <exception cref="SourceException">The text has a mistake, or uses what it may not.</exception>
    public Expression<TDelegate> Parse<TDelegate>(string text, TextOptions? options = null)
        where TDelegate : Delegate =>
        (Expression<TDelegate>)Parse(text, typeof(TDelegate), options, isForProvider: true);

    /// <summary>Reads text whose types are known only at run time: it states them, or the options do.</summary>
    /// <exception cref="SourceException">The text has a mistake, or uses what it may not.</exception>
    public LambdaExpression Parse(string text, TextOptions? options = null) =>
        Parse(text, null, options, isForProvider: true);

    /// <summary>Writes an assembly whose class has a public static method for each tree. It needs nothing of Ilex to run.</summary>
    /// <param name="path">The DLL to write. Its name is the assembly's.</param>
    /// <param name="typeName">The full name of the class.</param>
    /// <param name="methods">The trees, by the names of their methods.</param>
    /// <param name="target">net10.0, net9.0, net8.0, netstandard2.0, net472, or a folder of reference assemblies.</param>
    public void Save(
        string path,
        string typeName,
        IEnumerable<KeyValuePair<string, LambdaExpression>> methods,
        string target = DefaultTarget
    )
    {
        var trees = methods.ToDictionary(each => each.Key, each => new TreeWriter(each.Value));
        var image = WithEngine(() => requests.Save(trees, Path.GetFileNameWithoutExtension(path), typeName, target));
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var temporary = $"{path}.{Path.GetRandomFileName()}";
        File.WriteAllBytes(temporary, image);
        File.Move(temporary, path, overwrite: true);
    }

    /// <summary>Stops the engine.</summary>
    public void Dispose()
    {
        if (this != Shared)
            service.Dispose();
    }

    private Delegate[] CompileEach(LambdaExpression[] lambdas)
    {
        try
        {
            if (!RuntimeFeature.IsDynamicCodeCompiled)
                throw new EngineMissingException(
                    "This runtime cannot load new code. Save the trees at build time instead."
                );
            var trees = Array.ConvertAll(lambdas, lambda => new LiveTreeWriter(lambda));
            var methods = store.CodeFor(trees);
            var delegates = new Delegate[trees.Length];
            for (var index = 0; index < trees.Length; index++)
                delegates[index] = methods[index].Bind(lambdas[index].Type, trees[index].Slots);
            return delegates;
        }
        catch (EngineMissingException missing)
        {
            return fallback is null ? throw Reported(missing) : [.. lambdas.Select(fallback)];
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = Reflection.NamesWhatIsLoaded)]
    private LambdaExpression Parse(string text, Type? delegateType, TextOptions? options, bool isForProvider)
    {
        ArgumentNullException.ThrowIfNull(text);
        KeptMembers.ForText();
        var json = WithEngine(() => requests.Parse(text, delegateType, options ?? new(), isForProvider));
        var references = ProgramReferences.Instance;
        var tree = TreeReader.Read(json, references, new ValueReader(references, (_, _) => null), Compile);
        GC.KeepAlive(options);
        return (LambdaExpression)tree;
    }

    private static T WithEngine<T>(Func<T> ask)
    {
        try
        {
            return ask();
        }
        catch (EngineMissingException missing)
        {
            throw Reported(missing);
        }
    }

    private static IlexException Reported(EngineMissingException missing) =>
        new(missing.Message, missing.InnerException);
}
