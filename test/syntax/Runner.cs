// Calls each lambda as the C# compiler and as Ilex compiled it, and prints what each gave.
using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Features;
using Models;

var ilex = Assembly.LoadFrom(args[0]).GetType("Lambdas");
foreach (var method in ilex.GetMethods(BindingFlags.Public | BindingFlags.Static))
{
    var holder = typeof(Program).Assembly.GetType(method.Name);
    if (holder is null)
        continue;
    var csharp = (Delegate)holder.GetMethod("Get").Invoke(null, null);
    Console.WriteLine(
        System.Text.Json.JsonSerializer.Serialize(
            new[] { method.Name, Run(method, null), Run(csharp.Method, csharp.Target) }
        )
    );
}

static string Run(MethodInfo method, object target)
{
    var types = method.GetParameters().Select(each => each.ParameterType).ToArray();
    var rows = Enumerable
        .Range(
            0,
            types.Length switch
            {
                0 => 1,
                1 => 8,
                _ => 64,
            }
        )
        .Select(row =>
        {
            var arguments = types.Select((type, index) => Sample(type, (row + index * (row / 8)) % 8)).ToArray();
            try
            {
                return $"{Show(method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null))} {Show(arguments)}";
            }
            catch (Exception error)
            {
                return $"{error.GetType().Name} {Show(arguments)}";
            }
        });
    var all = $"{method.ReturnType}({string.Join<Type>(", ", types)}): {string.Join("; ", rows)}";
    // The language leaves the names of these classes open.
    var names = @"(?<=AnonymousType)\w+|(<>z__ReadOnly\w+|(System\.Collections\.ObjectModel\.)?ReadOnlyCollection)`1";
    return Regex.Replace(all, names, "");
}

static object Sample(Type type, int index)
{
    if (type.IsByRef)
        return Sample(type.GetElementType(), index);
    if (index == 7 && (!type.IsValueType || Nullable.GetUnderlyingType(type) is not null))
        return null;
    type = Nullable.GetUnderlyingType(type) ?? type;
    if (type.IsEnum)
        return Enum.ToObject(type, index);
    if (type == typeof(bool))
        return index % 2 == 0;
    if (type == typeof(char))
        return "a\0Z7 \uffffé_"[index];
    if (type == typeof(string))
        return new[] { "abc", "", "Hello, World", "42", " a b ", "ABC", "-1.5" }[index];
    if (type == typeof(object))
        return new object[] { 1, "abc", 2.5, 3L, new Employee(), Small.One, new[] { 1 } }[index];
    if (type == typeof(nint) || type == typeof(nuint))
        return type == typeof(nint)
            ? (object)(nint)(long)Sample(typeof(long), index)
            : (nuint)(ulong)Sample(typeof(ulong), index);
    if (type.IsPrimitive || type == typeof(decimal))
    {
        if (index >= 5)
            return type.GetField(
                    index == 5 ? "MaxValue"
                    : index == 7 && type.GetField("NaN") is not null ? "NaN"
                    : "MinValue"
                )
                .GetValue(null);
        var value = new[] { 3, 0, 1, -7.25m, 100 }[index];
        return Convert.ChangeType(
            Convert.ToDouble(
                type.GetField("MinValue").GetValue(null) is char ? 0 : type.GetField("MinValue").GetValue(null)
            ) == 0
                ? Math.Abs(value)
                : value,
            type
        );
    }
    if (type == typeof(DateTime))
        return new DateTime(2024, 2, 29).AddDays(index * 100.5);
    if (type == typeof(TimeSpan))
        return TimeSpan.FromMinutes(index * 77);
    if (type == typeof(Meters))
        return new Meters(index - 2);
    if (type == typeof(Counter))
        return new Counter(index);
    if (type == typeof(Shape))
        return new Shape[]
        {
            new Circle(1),
            new Rect(2, 3),
            new Square(2),
            new Rect(0, 0),
            new Circle(0),
            new Rect(3, 3),
            new Square(0),
        }[index];
    if (type == typeof(Point))
        return new Point(index % 3, index / 3);
    if (type == typeof(Person))
        return index == 2
            ? new Employee { Name = "E", Salary = 5 }
            : new Person
            {
                Name = (string)Sample(typeof(string), index + 1),
                Age = index * 10,
                Home = index % 2 == 0 ? new("Elm", index) : null,
            };
    var element =
        type.IsArray ? type.GetElementType()
        : type.IsAssignableTo(typeof(IEnumerable)) ? type.GenericTypeArguments[0]
        : null;
    if (element is null)
        return Activator.CreateInstance(type);
    var items = Array.CreateInstance(element, (index + 3) % 7);
    for (var each = 0; each < items.Length; each++)
        items.SetValue(Sample(element, (each + index) % 5), each);
    return type.IsArray ? items : Activator.CreateInstance(typeof(List<>).MakeGenericType(element), items);
}

static string Show(object value) =>
    value switch
    {
        null => "null",
        string text => $"\"{text}\"",
        char unit => $"char {(int)unit}",
        Delegate => $"{value.GetType()}",
        Person person => $"{value.GetType().Name}({person.Name}, {person.Age}, {person.Home}, {Show(person.Tags)})",
        ITuple tuple => $"({string.Join(", ", Enumerable.Range(0, tuple.Length).Select(index => Show(tuple[index])))})",
        IEnumerable items => $"{value.GetType().Name}[{string.Join(", ", items.Cast<object>().Select(Show))}]",
        Trace trace => Show(trace.Log),
        _ => $"{value.GetType().Name} {value}",
    };
