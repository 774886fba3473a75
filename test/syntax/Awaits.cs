// Things to await that finish at once, later or by throwing, and a pump that runs async code on one thread.
using System.Runtime.CompilerServices;
using Models;

namespace Features;

/// <summary>The seed decides how each await ends.</summary>
public class Clock(Trace trace, int seed)
{
    private readonly Queue<Action> waiting = [];
    private uint state = (uint)seed;

    public Task<T> Task<T>(int id, T value)
    {
        var source = new TaskCompletionSource<T>();
        var way = Next(id);
        Action finish =
            way % 16 == 15 ? () => source.SetException(new FormatException()) : () => source.SetResult(value);
        if (way < 16)
            finish();
        else
            waiting.Enqueue(finish);
        return source.Task;
    }

    public ValueTask<T> Value<T>(int id, T value) => new(Task(id, value));

    public Pause Odd(int id) => new(this, trace, id, Next(id) < 16);

    public Lease Lease(int id) => new(this, trace.Note(id, id));

    public async IAsyncEnumerable<int> Count(int count)
    {
        try
        {
            for (var number = 0; number < count; number++)
                yield return await Task(90, number);
        }
        finally
        {
            await Task(91, 0);
        }
    }

    public T Run<T>(Task<T> task)
    {
        trace.Mark(task.IsCompleted ? -1 : -2);
        while (waiting.TryDequeue(out var next))
            trace.Note(-3, next)();
        return task.GetAwaiter().GetResult();
    }

    public List<T> Take<T>(IEnumerable<T> items, int count) =>
        [.. items.Select(each => trace.Note(-4, each)).Take(count)];

    public List<T> Take<T>(IAsyncEnumerable<T> items, int count) =>
        Run(items.Select(each => trace.Note(-4, each)).Take(count).ToListAsync().AsTask());

    internal void Later(Action action) => waiting.Enqueue(action);

    private uint Next(int id) => trace.Note(id, (state = state * 1664525 + 1013904223) >> 27);
}

/// <summary>It logs each part of the pattern. Only an extension method makes it awaitable.</summary>
public class Pause(Clock clock, Trace trace, int id, bool isCompleted) : INotifyCompletion
{
    public bool IsCompleted => trace.Note(id, isCompleted);

    public int GetResult() => trace.Note(id, id);

    public void OnCompleted(Action continuation) => clock.Later(trace.Note(id, continuation));
}

public static class Awaiters
{
    public static Pause GetAwaiter(this Pause pause) => pause;
}

public readonly struct Lease(Clock clock, int id)
{
    public ValueTask DisposeAsync() => new(clock.Task(id, 0));
}
