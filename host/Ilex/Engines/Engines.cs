using System.Reflection;

namespace Ilex;

/// <summary>Chooses an engine, and starts it.</summary>
internal static class Engines
{
    private const string NodeRemedy =
        "Install Node 20.6 or later from https://nodejs.org, or set ILEX_CLI to an ilex executable.";
    private const string V8Remedy =
        "To compile without Node, reference the package Ilex.V8, and Microsoft.ClearScript.V8.Native for your platform.";

    /// <exception cref="EngineMissingException">None that was asked for can run.</exception>
    public static Engine Start(CompilerEngine wanted)
    {
        var command = Environment.GetEnvironmentVariable("ILEX_CLI") is { Length: > 0 } given ? given : null;
        var missing = new List<EngineMissingException>();
        Engine? Try(Func<Engine> start)
        {
            try
            {
                return start();
            }
            catch (EngineMissingException error)
            {
                missing.Add(error);
                return null;
            }
        }
        var triesV8 = wanted == CompilerEngine.V8 || (wanted == CompilerEngine.Automatic && command is null);
        return (triesV8 ? Try(StartV8) : null)
            ?? (wanted == CompilerEngine.V8 ? null : Try(() => NodeEngine.Start(command)))
            ?? throw new EngineMissingException(
                string.Join(
                    ' ',
                    missing
                        .Select(each => each.Message)
                        .Append(wanted == CompilerEngine.V8 ? V8Remedy : $"{NodeRemedy} {V8Remedy}")
                ),
                missing.Select(each => each.InnerException).FirstOrDefault(each => each is not null)
            );
    }

    /// <summary>
    /// Ilex depends on no other package, so it finds this one by name. The trimmer follows the name too.
    /// </summary>
    private static Engine StartV8() =>
        (Engine?)
            Type.GetType("Ilex.V8.V8Engine, Ilex.V8")
                ?.GetConstructor(Type.EmptyTypes)!
                .Invoke(BindingFlags.DoNotWrapExceptions, null, [], null)
        ?? throw new EngineMissingException("The program does not have Ilex.V8.");
}
