using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Ilex;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

/// <summary>Copies each property to one of its name, converting it if it must. It finds them by reflection.</summary>
internal static class Mapper
{
    public static Func<TFrom, TTo> Create<
        [DynamicallyAccessedMembers(PublicProperties)] TFrom,
        [DynamicallyAccessedMembers(PublicProperties | PublicParameterlessConstructor)] TTo
    >()
    {
        var source = Expression.Parameter(typeof(TFrom), "source");
        var bindings = new List<MemberBinding>();
        // Reflection promises no order, and the tree must be the same at run time as in the build.
        foreach (var target in typeof(TTo).GetProperties().OrderBy(each => each.Name, StringComparer.Ordinal))
        {
            if (typeof(TFrom).GetProperty(target.Name) is { } property)
                bindings.Add(
                    Expression.Bind(target, Converted(Expression.Property(source, property), target.PropertyType))
                );
        }
        var made = Expression.MemberInit(Expression.New(typeof(TTo).GetConstructor(Type.EmptyTypes)!), bindings);
        return Expression.Lambda<Func<TFrom, TTo>>(made, source).CompileIlex();
    }

    private static Expression Converted(Expression value, Type type) =>
        value.Type == type ? value
        : type == typeof(string) ? Expression.Call(value, typeof(object).GetMethod(nameof(ToString))!)
        : Expression.Convert(value, type);
}
