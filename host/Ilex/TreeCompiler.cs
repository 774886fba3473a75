using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>
/// Compiles expression trees and C# text, through one long-lived JavaScript engine. Keep one for the life of the
/// program, or use <see cref="Shared"/>; it is safe from many threads. Its delegates keep working after it is disposed.
/// </summary>
public sealed class TreeCompiler : IDisposable
{
#if NET10_0_OR_GREATER
    private const string DefaultTarget = "net10.0";
#else
    private const string DefaultTarget = "net8.0";
#endif

    private const string NoDynamicCode = "No compiler can run here, since this program cannot load new code.";

    private readonly TreeCompilerOptions options;
    private readonly CompilerService service;

    // A program whose trees are all precompiled needs neither.
    private Requests? requests;
    private CodeStore? store;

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
        KeptMembers.ForAnyProgram();
        this.options = options;
        service = new CompilerService(options.Engine, timeout);
    }

    /// <summary>One for the whole program, with the default options. Disposing of it does nothing.</summary>
    public static TreeCompiler Shared { get; } = new();

    internal Requests Requests => LazyInitializer.EnsureInitialized(ref requests, () => new(service, options.Verify));

    private CodeStore Store =>
        store ?? LazyInitializer.EnsureInitialized(ref store, () => new(Requests, options.Collectible));

    /// <summary>As <see cref="Expression{TDelegate}.Compile()"/>.</summary>
    public TDelegate Compile<TDelegate>(Expression<TDelegate> lambda) =>
        (TDelegate)(object)Compile((LambdaExpression)lambda);

    /// <summary>As <see cref="LambdaExpression.Compile()"/>.</summary>
    public Delegate Compile(LambdaExpression lambda)
    {
        ArgumentNullException.ThrowIfNull(lambda);
        return Recording.Current is { } build
            ? build.Compile(lambda, CompileOne)
            : Counted(PrecompiledTrees.Find(lambda)) ?? CompileOne(lambda);
    }

    /// <summary>Compiles many trees at once, which costs each of them less time and memory.</summary>
    public IReadOnlyList<Delegate> CompileAll(IEnumerable<LambdaExpression> lambdas)
    {
        ArgumentNullException.ThrowIfNull(lambdas);
        var all = lambdas.Select(lambda => lambda ?? throw new ArgumentNullException(nameof(lambda))).ToArray();
        if (Recording.Current is not null)
            return Array.ConvertAll(all, Compile);
        var found = Array.ConvertAll(all, lambda => Counted(PrecompiledTrees.Find(lambda)));
        var missing = all.Where((_, index) => found[index] is null).ToArray();
        var compiled = new Queue<Delegate>(missing.Length > 0 ? CompileEach(missing) : []);
        return Array.ConvertAll(found, each => each ?? compiled.Dequeue());
    }

    /// <summary>
    /// Compiles a C# lambda, or a bare formula. Unless it is trusted, the text can reach only harmless types and those
    /// in the options. That does not bound the time or the memory that it takes: code in this process cannot be timed
    /// out.
    /// </summary>
    /// <exception cref="SourceException">The text has a mistake, or uses what it may not.</exception>
    public TDelegate Compile<TDelegate>(string text, TextOptions? options = null)
        where TDelegate : Delegate => (TDelegate)CompileText(text, typeof(TDelegate), options ?? new());

    /// <summary>Reads a C# lambda, or a bare formula, as a tree that a LINQ provider can read.</summary>
    /// <exception cref="SourceException">The text has a mistake, or uses what it may not.</exception>
    public Expression<TDelegate> Parse<TDelegate>(string text, TextOptions? options = null)
        where TDelegate : Delegate =>
        (Expression<TDelegate>)WithEngine(() => Parse(text, typeof(TDelegate), options, isForProvider: true));

    /// <summary>Reads text whose types are known only at run time: it states them, or the options do.</summary>
    /// <exception cref="SourceException">The text has a mistake, or uses what it may not.</exception>
    public LambdaExpression Parse(string text, TextOptions? options = null) =>
        WithEngine(() => Parse(text, null, options, isForProvider: true));

    /// <summary>Lists the names that a formula needs to be given, in the order of their first use.</summary>
    /// <exception cref="SourceException">The text is not well formed.</exception>
    public IReadOnlyList<string> FreeNames(string text, TextOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(text);
        return WithEngine(() => Requests.FreeNames(text, options ?? new()));
    }

    /// <summary>
    /// Writes an assembly whose class has a public static method for each tree. It needs nothing of Ilex to run.
    /// </summary>
    /// <param name="path">The DLL to write. Its name is the assembly's.</param>
    /// <param name="typeName">The full name of the class.</param>
    /// <param name="methods">The trees, by the names of their methods.</param>
    /// <param name="target">
    /// net10.0, net9.0, net8.0, netstandard2.0, net472, or a folder of reference assemblies.
    /// </param>
    public void Save(
        string path,
        string typeName,
        IEnumerable<KeyValuePair<string, LambdaExpression>> methods,
        string target = DefaultTarget
    )
    {
        var trees = methods.ToDictionary(each => each.Key, each => new TreeWriter(each.Value));
        var image = WithEngine(() => Requests.Save(trees, Path.GetFileNameWithoutExtension(path), typeName, target));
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

    private static Delegate? Counted(Delegate? precompiled)
    {
        (precompiled is null ? Metrics.Misses : Metrics.Hits).Add(1);
        return precompiled;
    }

    private Delegate CompileOne(LambdaExpression lambda) => CompileEach([lambda])[0];

    private Delegate[] CompileEach(LambdaExpression[] lambdas)
    {
        try
        {
            // The test is spelt out, so that NativeAOT sees that it needs nothing beyond it.
            if (!RuntimeFeature.IsDynamicCodeSupported)
                throw new EngineMissingException(NoDynamicCode);
            KeptMembers.ForTrees();
            var trees = Array.ConvertAll(lambdas, lambda => new LiveTreeWriter(lambda, new ProgramNames()));
            var methods = Store.CodeFor(trees);
            var delegates = new Delegate[trees.Length];
            for (var index = 0; index < trees.Length; index++)
                delegates[index] = methods[index].Bind(lambdas[index].Type, trees[index].Slots);
            return delegates;
        }
        catch (EngineMissingException missing)
        {
            return options.Fallback is { } fallback
                ? [.. lambdas.Select(fallback)]
                : throw NotPrecompiled(lambdas[0], missing);
        }
    }

    private Delegate CompileText(string text, Type delegateType, TextOptions given)
    {
        ArgumentNullException.ThrowIfNull(text);
        LambdaExpression Parsed()
        {
            try
            {
                if (!RuntimeFeature.IsDynamicCodeSupported)
                    throw new EngineMissingException(NoDynamicCode);
                return Parse(text, delegateType, given, isForProvider: false);
            }
            catch (EngineMissingException missing)
            {
                throw NotPrecompiled(text, missing);
            }
        }
        return Recording.Current is { } build
            ? build.Compile(text, TreeKey.Of(text, delegateType, given), Parsed, CompileOne)
            : Counted(PrecompiledTrees.Find(text, delegateType, given)) ?? CompileOne(Parsed());
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = Reflection.NamesWhatIsLoaded)]
    private LambdaExpression Parse(string text, Type? delegateType, TextOptions? options, bool isForProvider)
    {
        ArgumentNullException.ThrowIfNull(text);
        KeptMembers.ForText();
        var json = Requests.Parse(text, delegateType, options ?? new(), isForProvider);
        var references = ProgramReferences.Instance;
        var tree = TreeReader.Read(json, references, new ValueReader(references, (_, _) => null), binder =>
            (Func<CallSiteBinder>)CompileOne(binder)
        );
        GC.KeepAlive(options);
        return (LambdaExpression)tree;
    }

    internal static T WithEngine<T>(Func<T> ask)
    {
        try
        {
            return ask();
        }
        catch (EngineMissingException missing)
        {
            throw new IlexException(missing.Message, missing.InnerException);
        }
    }

    private static IlexException NotPrecompiled(object tree, EngineMissingException missing) =>
        new(
            Recording.Current is not null
                ? missing.Message
                : $"""
                {missing.Message}
                This tree was not precompiled, or something that it uses has changed since:
                    {Printed.Text(tree)}
                To precompile it, compile an equal tree in a static method that has [Precompile], and build again.
                """,
            missing.InnerException
        );
}
