using System.Linq.Dynamic.Core;
using System.Linq.Expressions;
using AutoMapper;
using Mapster;

/// <summary>Trees that applications make over lists of objects: each as a tree, as the same C#, and as a tuned loop.</summary>
internal sealed class OrderWorkloads(Race race)
{
    private readonly Order[] orders = Order.Samples();

    public void EnterAll()
    {
        EnterQueries(limit: 10);
        EnterRules();
        EnterLibraries();
    }

    private void Enter<TResult>(
        string name,
        Expression<Func<Order, TResult>> tree,
        Func<Order, TResult> same,
        Func<Order, TResult>? tuned = null
    ) => race.Enter(name, tree, same, tuned ?? same, orders);

    private void EnterQueries(int limit)
    {
        Enter(
            "Any, with a captured variable",
            o => o.Lines.Any(l => l.Quantity > limit),
            o => o.Lines.Any(l => l.Quantity > limit),
            o => TunedLoops.AnyOver(o, limit)
        );
        Enter(
            "Where and Sum",
            o => o.Lines.Where(l => l.Quantity > 3).Sum(l => l.Quantity),
            o => o.Lines.Where(l => l.Quantity > 3).Sum(l => l.Quantity),
            o => TunedLoops.SumOfLarge(o)
        );
        Enter(
            "Sum of decimals",
            o => o.Lines.Sum(l => l.Price * l.Quantity),
            o => o.Lines.Sum(l => l.Price * l.Quantity),
            o => TunedLoops.Total(o)
        );
        Enter(
            "Where, Select, ToList",
            o => o.Lines.Where(l => l.Quantity > 3).Select(l => l.Product).ToList(),
            o => o.Lines.Where(l => l.Quantity > 3).Select(l => l.Product).ToList(),
            o => TunedLoops.LargeProducts(o)
        );
        Enter(
            "Select, ToArray",
            o => o.Lines.Select(l => l.Quantity).ToArray(),
            o => o.Lines.Select(l => l.Quantity).ToArray(),
            o => TunedLoops.Quantities(o)
        );
        Enter(
            "Any over an ICollection<T>",
            o => o.Customer.Roles.Any(role => role == "wholesale"),
            o => o.Customer.Roles.Any(role => role == "wholesale"),
            o => TunedLoops.IsWholesale(o)
        );
        Enter(
            "Where and Count over an IEnumerable<T>",
            o => o.Items.Where(l => l.Weight > 1.5).Count(),
            o => o.Items.Where(l => l.Weight > 1.5).Count(),
            o => TunedLoops.CountHeavy(o)
        );
        Enter("Max", o => o.Lines.Max(l => l.Weight), o => o.Lines.Max(l => l.Weight), o => TunedLoops.Heaviest(o));
        Enter(
            "First, with a captured variable",
            o => o.Lines.First(l => l.Quantity == limit).Product,
            o => o.Lines.First(l => l.Quantity == limit).Product,
            o => TunedLoops.ProductOf(o, limit)
        );
        Enter(
            "SelectMany and Count",
            o => o.Lines.SelectMany(l => l.Tags).Count(tag => tag == "fragile"),
            o => o.Lines.SelectMany(l => l.Tags).Count(tag => tag == "fragile"),
            o => TunedLoops.CountFragile(o)
        );
        Enter(
            "a page by Skip and Take",
            o => o.Lines.Where(l => l.Quantity > 2).Skip(2).Take(4).Select(l => l.Product).ToList(),
            o => o.Lines.Where(l => l.Quantity > 2).Skip(2).Take(4).Select(l => l.Product).ToList(),
            o => TunedLoops.Page(o)
        );
        Enter(
            "ToDictionary",
            o => o.Lines.ToDictionary(l => l.Product, l => l.Quantity),
            o => o.Lines.ToDictionary(l => l.Product, l => l.Quantity),
            o => TunedLoops.ByProduct(o)
        );
        Enter(
            "Distinct, which is left to LINQ",
            o => o.Lines.Select(l => l.Quantity / limit).Distinct().Count(),
            o => o.Lines.Select(l => l.Quantity / limit).Distinct().Count(),
            o => TunedLoops.DistinctSizes(o, limit)
        );
    }

    private void EnterRules()
    {
        Enter(
            "Contains on an array of literals",
            o => new[] { "DE", "FR", "NL", "PT", "SE" }.Contains(o.Customer.Country),
            o => new[] { "DE", "FR", "NL", "PT", "SE" }.Contains(o.Customer.Country),
            o => o.Customer.Country is "DE" or "FR" or "NL" or "PT" or "SE"
        );
        Enter(
            "a chain of equalities",
            o => o.Status == Status.Paid || o.Status == Status.Packed || o.Status == Status.Delivered,
            o => o.Status == Status.Paid || o.Status == Status.Packed || o.Status == Status.Delivered,
            o => o.Status is Status.Paid or Status.Packed or Status.Delivered
        );
        Enter(
            "an interpolated string",
            o => $"{o.Customer.Name} has order {o.Id} of {o.Lines.Count, 3} lines",
            o => $"{o.Customer.Name} has order {o.Id} of {o.Lines.Count, 3} lines"
        );
        Enter(
            "a string and numbers joined by +",
            o => "#" + o.Id + "/" + o.Lines.Count,
            o => "#" + o.Id + "/" + o.Lines.Count
        );
        Enter(
            "a method group",
            o => o.Customer.Country.All(char.IsUpper),
            o => o.Customer.Country.All(char.IsUpper),
            o =>
            {
                foreach (var letter in o.Customer.Country)
                {
                    if (!char.IsUpper(letter))
                        return false;
                }
                return true;
            }
        );
    }

    private void EnterLibraries()
    {
        Enter(
            "Dynamic LINQ: a query in a query",
            DynamicExpressionParser.ParseLambda<Order, bool>(
                null,
                false,
                "Lines.Any(Quantity > 6 && Tags.Any(it == \"fragile\"))"
            ),
            o => o.Lines.Any(l => l.Quantity > 6 && l.Tags.Any(tag => tag == "fragile")),
            o => TunedLoops.HasLargeFragile(o)
        );
        Func<Order, OrderView> view = o => new OrderView
        {
            Id = o.Id,
            CustomerName = o.Customer.Name,
            Lines = o.Lines.Select(l => new LineView { Product = l.Product, Quantity = l.Quantity }).ToList(),
        };
        var mapsterPlan = new Order().BuildAdapter().CreateMapExpression<OrderView>();
        Enter("Mapster: a nested list", mapsterPlan, view, o => TunedLoops.View(o));
        var projection = new Order().BuildAdapter().CreateProjectionExpression<OrderView>();
        Enter("Mapster: a projection", projection, view, o => TunedLoops.View(o));
        Enter("AutoMapper: a nested list", AutoMapperPlan(), view, o => TunedLoops.View(o));
    }

    private static Expression<Func<Order, OrderView>> AutoMapperPlan()
    {
        var plan = new MapperConfiguration(maps =>
        {
            maps.CreateMap<Order, OrderView>();
            maps.CreateMap<Line, LineView>();
        }).BuildExecutionPlan(typeof(Order), typeof(OrderView));
        var order = Expression.Parameter(typeof(Order));
        // It also takes a destination and a context, and needs neither.
        var others = plan.Parameters.Skip(1).Select(each => Expression.Default(each.Type));
        return Expression.Lambda<Func<Order, OrderView>>(Expression.Invoke(plan, [order, .. others]), order);
    }
}
