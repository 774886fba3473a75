using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;

namespace Ilex.Host;

/// <summary>
/// How <see cref="ObjectMaker"/> would make a type from one list of members, worked out once for all objects of that
/// shape. It covers only the plain case, in which a constructor or a setter takes each member.
/// </summary>
internal sealed class Recipe
{
    private const int MostShapes = 32;
    private static readonly ConditionalWeakTable<Type, List<Recipe>?> Known = [];

    private readonly Type type;
    private readonly byte[][] names;
    private readonly (string Name, Type Type, int Position, MemberInfo Member)[]? steps;
    private readonly ConstructorInfo? constructor;
    private readonly int parameterCount;

    private Recipe(Type type, string[] given)
    {
        (this.type, names) = (type, Array.ConvertAll(given, Encoding.UTF8.GetBytes));
        var members = given.Select(name => ObjectMaker.FindMember(type, name)).OfType<MemberInfo>().ToArray();
        if (given.Length == 0 || members.Length < given.Length)
            return;

        MemberInfo? MemberFor(ParameterInfo parameter) =>
            members.FirstOrDefault(each =>
                each.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
                && ObjectMaker.TypeOf(each) == parameter.ParameterType
            );
        constructor = type.GetConstructors()
            .Where(each => each.GetParameters().All(parameter => MemberFor(parameter) is not null))
            .MaxBy(each => each.GetParameters().Length);
        var taken = (constructor?.GetParameters() ?? []).Select(MemberFor).Distinct().ToList();
        parameterCount = constructor?.GetParameters().Length ?? 0;
        if (
            (constructor is not null || type.IsValueType)
            && taken.Count == parameterCount
            && members.Except(taken).All(each => ObjectMaker.CanSet(each!))
        )
            steps = [.. members.Select(each => (each.Name, ObjectMaker.TypeOf(each), taken.IndexOf(each), each))];
    }

    /// <summary>Null where the case is not plain.</summary>
    public static object? TryMake(Type type, JsonElement members, ArgumentReader reader)
    {
        if (Known.GetValue(type, each => GoesByMembers(each) ? [] : null) is not { } recipes)
            return null;
        foreach (var recipe in recipes)
        {
            if (recipe.Fits(members))
                return recipe.Make(members, reader);
        }
        if (recipes.Count == MostShapes)
            return null;
        recipes.Add(new(type, [.. members.EnumerateObject().Select(each => each.Name)]));
        return recipes[^1].Make(members, reader);
    }

    /// <summary>Few of .NET's own types do, and the rest have rules of their own.</summary>
    private static bool GoesByMembers(Type type) =>
        !type.IsAbstract
        && !type.IsAssignableTo(typeof(IEnumerable))
        && (!Anatomy.Of(type).IsFramework || type.IsAssignableTo(typeof(ITuple)));

    private bool Fits(JsonElement members)
    {
        var index = 0;
        foreach (var member in members.EnumerateObject())
        {
            if (index == names.Length || !member.NameEquals(names[index++]))
                return false;
        }
        return index == names.Length;
    }

    private object? Make(JsonElement members, ArgumentReader reader)
    {
        if (steps is null)
            return null;
        var (values, arguments, index) = (new object?[steps.Length], new object?[parameterCount], 0);
        foreach (var member in members.EnumerateObject())
        {
            var step = steps[index];
            var value = values[index++] = reader.ReadPart(member.Value, step.Type, step.Name);
            if (step.Position >= 0)
                arguments[step.Position] = value;
        }
        var instance = constructor?.Invoke(arguments) ?? Activator.CreateInstance(type, nonPublic: true)!;
        for (index = 0; index < steps.Length; index++)
        {
            if (steps[index].Position < 0)
                ObjectMaker.TrySet(instance, steps[index].Member, values[index]);
        }
        return instance;
    }
}
