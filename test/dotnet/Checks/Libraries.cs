using System.Linq.Dynamic.Core;
using System.Linq.Expressions;
using Castle.DynamicProxy;
using Mapster;
using Models;
using static Check;

public interface INamed
{
    string? Name { get; set; }
    int Age { get; set; }
}

/// <summary>Trees as other people's libraries write them.</summary>
[Suite]
internal static class Libraries
{
    private sealed record Line(string Product, int Count, decimal? Price);

    private sealed class Order
    {
        public Guid Id { get; set; }
        public DayOfWeek Day { get; set; }
        public Person? Customer { get; set; }
        public Line[]? Lines { get; set; }
        public Dictionary<string, int>? Stock { get; set; }
        public Order? Previous { get; set; }
    }

    private sealed record LineDto(string Product, long Count, double Price);

    private sealed class OrderDto
    {
        public string? Id { get; set; }
        public string? Day { get; set; }
        public string? CustomerName { get; set; }
        public Address? CustomerHome { get; set; }
        public List<LineDto>? Lines { get; set; }
        public IDictionary<string, string>? Stock { get; set; }
        public decimal Total { get; set; }
        public OrderDto? Previous { get; set; }
    }

    public static void MapsterMapsAlike()
    {
        var compiled = 0;
        var order = new Order
        {
            Id = Guid.AllBitsSet,
            Day = DayOfWeek.Friday,
            Customer = CSharpLambdas.People[0],
            Lines = [new("wreath", 2, 9.5m), new("ivy", 1, null)],
            Stock = new() { ["a"] = 1 },
            Previous = new(),
        };
        object?[] MapWith(Func<LambdaExpression, Delegate> compiler, bool preserveReferences)
        {
            var (config, surcharge) = (new TypeAdapterConfig { Compiler = compiler }, 1m);
            config
                .NewConfig<Order, OrderDto>()
                .PreserveReference(preserveReferences)
                .Map(
                    to => to.Total,
                    from => from.Lines!.Sum(line => line.Count * line.Price ?? surcharge),
                    from => from.Lines != null
                )
                .AfterMapping(to => to.CustomerName += "!");
            var dto = order.Adapt<OrderDto>(config);
            return
            [
                dto,
                order.Adapt(new OrderDto { Total = 5 }, config),
                dto.Adapt<Order>(config),
                order.Lines.Adapt<Dictionary<string, object>[]>(config),
                ((Order?)null).Adapt<OrderDto>(config),
            ];
        }
        foreach (var preserveReferences in new[] { false, true })
        {
            var expected = MapWith(lambda => lambda.Compile(), preserveReferences);
            Equal(expected, MapWith(lambda => (compiled++, Compiler.Compile(lambda)).Item2, preserveReferences));
        }
        That(compiled >= 8);
    }

    public static void MapsterMapsToAnInterfaceAndFromAProxy()
    {
        var proxy = new ProxyGenerator().CreateInterfaceProxyWithoutTarget<INamed>(new Answering());
        object?[] MapWith(Func<LambdaExpression, Delegate> compiler)
        {
            var config = new TypeAdapterConfig { Compiler = compiler };
            var named = CSharpLambdas.People[0].Adapt<INamed>(config)!;
            return [named.Name, named.Age, proxy.Adapt(proxy.GetType(), typeof(Person), config)];
        }
        Equal(MapWith(lambda => lambda.Compile()), MapWith(Compiler.Compile));
        Equal("Ada", MapWith(Compiler.Compile)[0]);
    }

    private sealed class Answering : IInterceptor
    {
        public void Intercept(IInvocation call) =>
            call.ReturnValue = call.Method.ReturnType == typeof(int) ? 42 : call.Method.Name;
    }

    public static void CastlesProxiesWork()
    {
        // Each generator has an assembly of its own, and they all have one name.
        object[] proxies =
        [
            new ProxyGenerator().CreateClassProxy<Person>(new Answering()),
            new ProxyGenerator().CreateClassProxy<Person>(new Answering()),
        ];
        var greetings = proxies.Select(proxy => Expression.Call(Expression.Constant(proxy), "Greet", null));
        Equal(
            new[] { "Greet", "Greet" },
            Compiler.Compile(Expression.Lambda(Expression.NewArrayInit(typeof(string), greetings))).DynamicInvoke()
        );
    }

    public static void AutoMappersPlansRunAlike()
    {
        var config = new AutoMapper.MapperConfiguration(maps =>
        {
            maps.CreateMap<Order, OrderDto>()
                .ForMember(to => to.Total, from => from.MapFrom(order => order.Lines!.Sum(line => line.Price)));
            maps.CreateMap<Line, LineDto>();
            maps.CreateMap<Person, INamed>().AsProxy();
        });
        void Agrees<TFrom, TTo>(TFrom source)
        {
            var mapper = config.CreateMapper();
            var plan = Compiler.Compile(config.BuildExecutionPlan(typeof(TFrom), typeof(TTo)));
            AutoMapper.ResolutionContext? context = null;
            // A mapping's context is to be had only from inside one.
            new AutoMapper.MapperConfiguration(maps =>
                maps.CreateMap<Cell, Cell>().AfterMap((_, _, given) => context = given)
            )
                .CreateMapper()
                .Map<Cell>(new Cell(), _ => { });
            Equal(mapper.Map<TFrom, TTo>(source), plan.DynamicInvoke(source, default(TTo), context));
        }
        Agrees<Order, OrderDto>(
            new()
            {
                Day = DayOfWeek.Friday,
                Customer = CSharpLambdas.People[0],
                Lines = [new("wreath", 2, 9.5m), new("ivy", 1, null)],
                Stock = new() { ["a"] = 1 },
            }
        );
        Agrees<Person, INamed>(CSharpLambdas.People[0]!);
    }

    public static void DynamicLinqMakesItsOwnClasses()
    {
        var lambda = DynamicExpressionParser.ParseLambda(typeof(Person), null, "new (Age * 2 as Twice, Name)");
        That(lambda.ReturnType.Assembly.IsDynamic);
        Equal("{ Twice = 72, Name = Ada }", $"{Compiler.Compile(lambda).DynamicInvoke(CSharpLambdas.People[0])}");
    }

    public static void DynamicLinqEvaluatesAlike()
    {
        string[] texts =
        [
            "Age * 2 + 1",
            "Name.ToUpper() + \"!\"",
            "Age > 30 and Name.StartsWith(\"A\")",
            "iif(Age < 0, \"?\", Name)",
            "np(Home.Street, \"none\")",
            "Home == null",
            "Tags.Count(it.Length > 1)",
            "Tags.Where(t => t.Length <= parent.Age).Select(t => t + parent.Name).ToList()",
            "Tags.OrderByDescending(it).FirstOrDefault()",
            "Tags[1]",
            "Age in (1, 36)",
            "Math.Round(Age / 7.0, 2)",
            "Decimal(Age) % 5",
            "Int64?(Age) ?? 0",
            "DateTime(2024, 2, 29).AddDays(Age).DayOfWeek",
            "new[] { Age, 1 }.Max()",
            "100 / (Age + 1)",
            "@0.Contains(Age)",
            "Name > \"B\"",
            "Tags.Any() && !Tags.All(it == \"a\")",
            "Tags.GroupBy(it.Length % 2).Select(it.Key).ToArray()",
        ];
        AgreesWithCompile(
            CSharpLambdas.People,
            [
                .. texts.Select(text =>
                    DynamicExpressionParser.ParseLambda<Person?, object?>(
                        ParsingConfig.Default,
                        true,
                        text,
                        new List<int> { 36 }
                    )
                ),
            ]
        );
    }
}
