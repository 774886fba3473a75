using System.Reflection;
using System.Runtime.CompilerServices;

// Jit <assembly> <file of method names>: has each method of the class Mutants compiled, and prints a line for each.
var mutants = Assembly.LoadFrom(args[0]).GetType("Mutants", true)!.GetMethods().ToDictionary(each => each.Name);

// Some bodies send the JIT into a loop that takes all memory.
using var watchdog = new Timer(_ =>
{
    if (Environment.WorkingSet > 600_000_000)
        System.Diagnostics.Process.GetCurrentProcess().Kill();
});
watchdog.Change(0, 200);
foreach (var name in File.ReadLines(args[1]))
{
    try
    {
        foreach (var method in Instances(mutants[name]))
            RuntimeHelpers.PrepareMethod(
                method.MethodHandle,
                Array.ConvertAll(method.GetGenericArguments(), each => each.TypeHandle)
            );
        Console.WriteLine("compiled");
    }
    catch (Exception error)
    {
        Console.WriteLine($"{error.GetType().Name}: {error.Message.ReplaceLineEndings(" ")}");
    }
}

static IEnumerable<MethodInfo> Instances(MethodInfo method)
{
    if (method.GetGenericArguments() is not [var parameter])
        return [method];
    Type[] candidates = [typeof(int), typeof(string), typeof(Bodies.Square)];
    return candidates
        .Where(type => parameter.GetGenericParameterConstraints().All(type.IsAssignableTo))
        .Select(type => method.MakeGenericMethod(type));
}
