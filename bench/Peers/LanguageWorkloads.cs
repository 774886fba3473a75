/// <summary>What only text and Ilex's own nodes can say, so that the C# compiler is the one contender.</summary>
internal static class LanguageWorkloads
{
    public static void EnterAll(Race race)
    {
        race.EnterText(
            "a switch expression on ranges",
            (int score) =>
                score switch
                {
                    < 0 or > 100 => -1,
                    >= 90 => 5,
                    >= 75 => 4,
                    60 or 61 or 62 => 3,
                    >= 50 and < 60 => 2,
                    _ => 1,
                },
            [95, 80, 61, 55, 10, -4, 70, 200]
        );
        race.EnterText(
            "a switch expression on types and properties",
            (object? value) =>
                value switch
                {
                    int number when number > 9 => number,
                    string { Length: > 2 } text => text.Length,
                    Person { Age: >= 18, Name: not null } => 1,
                    Person => 2,
                    int[] and [var first, .., var last] => first + last,
                    null => -1,
                    _ => 0,
                },
            [12, "four", new Person { Name = "Ivy", Age = 30 }, new Person(), new[] { 1, 2, 3 }, null, 1.5, 3]
        );
        race.EnterText(
            "a pattern",
            (Person person) => person is { Age: >= 18 and < 65, Name: ['A' or 'I', ..], Tags.Count: 0 },
            [new() { Name = "Ivy", Age = 30 }, new() { Name = "Oak", Age = 30 }, new() { Age = 40 }, new()]
        );
        race.EnterText(
            "an async method, with three awaits that finish at once",
            (Task<int> given) =>
            {
                return Sum(given).Result;
                static async Task<int> Sum(Task<int> task) => await task + await task + await new ValueTask<int>(7);
            },
            [Task.FromResult(1000)]
        );
        race.EnterText(
            "an async method that pauses",
            (int number) =>
            {
                var source = new TaskCompletionSource<int>();
                var next = Next(source.Task);
                source.SetResult(number);
                return next.Result;
                static async Task<int> Next(Task<int> task) => await task + 1;
            },
            [1000]
        );
        race.EnterText(
            "an iterator of 16 items",
            (int count) =>
            {
                var sum = 0;
                foreach (var each in Squares(count))
                    sum += each;
                return sum;
                static IEnumerable<int> Squares(int count)
                {
                    for (var index = 0; index < count; index++)
                        yield return index * index;
                }
            },
            [16]
        );
        race.EnterText(
            "an async iterator of 16 items",
            (int count) =>
            {
                return Sum(count).Result;
                static async Task<int> Sum(int count)
                {
                    var sum = 0;
                    await foreach (var each in Numbers(count))
                        sum += each;
                    return sum;
                }
                static async IAsyncEnumerable<int> Numbers(int count)
                {
                    for (var index = 0; index < count; index++)
                        yield return await new ValueTask<int>(index);
                }
            },
            [16]
        );
    }
}
