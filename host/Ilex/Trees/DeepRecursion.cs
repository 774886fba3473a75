using System.Runtime.CompilerServices;

namespace Ilex;

internal static class DeepRecursion
{
    /// <summary>Carries on in a new thread when this one's stack is nearly full, so that no tree is too deep.</summary>
    public static T Run<T>(Func<T> step) =>
        RuntimeHelpers.TryEnsureSufficientExecutionStack()
            ? step()
            : Task
                .Factory.StartNew(step, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
                .GetAwaiter()
                .GetResult();
}
