using System.Reflection;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>A method's parameters. <paramref name="subjects"/> says what an error calls each.</summary>
internal sealed class Parameters(MethodBase method, string[] subjects)
{
    private readonly Type[] types = Array.ConvertAll(method.GetParameters(), each => each.ParameterType);

    /// <summary>The arguments of one call.</summary>
    public object?[] Read(JsonElement row, ArgumentReader reader)
    {
        var (arguments, index) = (new object?[types.Length], 0);
        foreach (var json in row.EnumerateArray())
        {
            arguments[index] = reader.Read(json, types[index], subjects[index]);
            index++;
        }
        reader.EndCall();
        return arguments;
    }
}
