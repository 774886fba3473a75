using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>The trees that a build's [Precompile] methods have compiled, by any TreeCompiler.</summary>
internal sealed class Recording
{
    private readonly SortedDictionary<string, RecordedTree> trees = new(StringComparer.Ordinal);

    /// <summary>Null but in the build step.</summary>
    public static Recording? Current { get; set; }

    /// <summary>The method that is running.</summary>
    public string Method { get; set; } = "";

    /// <summary>What cannot be shipped. A method may well catch the exception, so it is kept here.</summary>
    public List<string> Failures { get; } = [];

    /// <summary>The last tree that the compiler refused, with its exception.</summary>
    public (Exception Error, string Tree)? Refused { get; set; }

    /// <summary>In an order that does not depend on that of their compiles.</summary>
    public RecordedTree[] Trees => [.. trees.Values];

    /// <summary>Compiles as usual, since the method may call the delegate.</summary>
    public Delegate Compile(LambdaExpression lambda, Func<LambdaExpression, Delegate> compile)
    {
        var compiled = Noting(lambda, () => compile(lambda));
        var key = TreeKey.Of(lambda);
        // The code has a class of its own for such a type, which an object from outside is not of.
        Add(lambda, key, names =>
            key.Slots.Any(each => each?.GetType().IsGeneratedDelegate() == true)
                ? throw new IlexException("It holds a delegate of a type that exists only in memory.")
                : new LiveTreeWriter(lambda, names).Json
        );
        return compiled;
    }

    /// <summary>At run time there is no tree to take slots from, so the code must make every constant itself.</summary>
    public Delegate Compile(
        string text,
        TreeKey key,
        Func<LambdaExpression> parse,
        Func<LambdaExpression, Delegate> compile
    )
    {
        var lambda = Noting(text, parse);
        var compiled = Noting(text, () => compile(lambda));
        Add(text, key, names =>
            new TreeWriter(lambda, names) is { Slots.Count: 0 } writer
                ? writer.Json
                : throw new IlexException("Text that uses dynamic cannot be precompiled.")
        );
        return compiled;
    }

    private T Noting<T>(object tree, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error)
        {
            Refused = (error, Printed.Text(tree));
            throw;
        }
    }

    private void Add(object tree, TreeKey key, Func<UsedNames, JsonBuffer> write)
    {
        lock (trees)
        {
            var failure = $"{Method} cannot precompile {Printed.Text(tree)}";
            try
            {
                if (trees.TryGetValue(key.ClassName, out var other) && other.Key.Text != key.Text)
                    throw new IlexException("Another tree has the same hash. Change either of them a little.");
                var names = new UsedNames();
                var json = write(names);
                var identity = new JsonObject
                {
                    ["className"] = key.ClassName,
                    ["key"] = key.Text,
                    ["uses"] = PrecompiledAssembly.BuildsOf(names.Used.Union(key.Named)),
                };
                trees.TryAdd(key.ClassName, new(key, identity, json, names.Assemblies, failure));
            }
            catch (IlexException error)
            {
                Failures.Add($"{failure}: {error.Message}");
            }
        }
    }

    /// <summary>Also finds the assemblies that the code relies on: those of its types, and of what they derive from.</summary>
    private sealed class UsedNames : ReferenceWriter
    {
        private readonly HashSet<MemberInfo> seen = [];
        private readonly KeyNames assemblies = new();

        public List<Assembly> Used => assemblies.Named;

        public override ReadOnlySpan<byte> JsonOf(MemberInfo member)
        {
            Use(member);
            return base.JsonOf(member);
        }

        [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "The build step runs before trimming.")]
        private void Use(MemberInfo member)
        {
            if (member is Type { IsFunctionPointer: true } || !seen.Add(member))
                return;
            if (member is not Type type)
                Array.ForEach(member.Parts(), Use);
            else if (type.IsGeneratedDelegate())
                Array.ForEach(type.GetMethod("Invoke")!.Parts()[1..], Use);
            else
            {
                if (!type.HasElementType && !type.IsGeneratedAnonymous())
                    assemblies.Note(type.Assembly);
                Array.ForEach([.. type.Parts(), .. type.GetInterfaces(), type.BaseType ?? type], Use);
            }
        }
    }
}

/// <summary><c>Failure</c> begins an error about it.</summary>
internal sealed record RecordedTree(
    TreeKey Key,
    JsonObject Identity,
    JsonBuffer Json,
    Dictionary<string, Assembly> Assemblies,
    string Failure
);
