using static System.Runtime.InteropServices.CollectionsMarshal;

/// <summary>The order workloads as a person would tune them. They need not notice a list that changes, nor keep LINQ's errors.</summary>
internal static class TunedLoops
{
    public static bool AnyOver(Order order, int limit)
    {
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Quantity > limit)
                return true;
        }
        return false;
    }

    public static int SumOfLarge(Order order)
    {
        var sum = 0;
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Quantity > 3)
                sum += line.Quantity;
        }
        return sum;
    }

    public static decimal Total(Order order)
    {
        var sum = 0m;
        foreach (var line in AsSpan(order.Lines))
            sum += line.Price * line.Quantity;
        return sum;
    }

    public static List<string> LargeProducts(Order order)
    {
        var products = new List<string>(order.Lines.Count);
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Quantity > 3)
                products.Add(line.Product);
        }
        return products;
    }

    public static int[] Quantities(Order order)
    {
        var lines = AsSpan(order.Lines);
        var quantities = new int[lines.Length];
        for (var index = 0; index < lines.Length; index++)
            quantities[index] = lines[index].Quantity;
        return quantities;
    }

    public static bool IsWholesale(Order order)
    {
        foreach (var role in AsSpan((List<string>)order.Customer.Roles))
        {
            if (role == "wholesale")
                return true;
        }
        return false;
    }

    public static int CountHeavy(Order order)
    {
        var count = 0;
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Weight > 1.5)
                count++;
        }
        return count;
    }

    public static double Heaviest(Order order)
    {
        var most = double.NegativeInfinity;
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Weight > most)
                most = line.Weight;
        }
        return most;
    }

    public static string? ProductOf(Order order, int quantity)
    {
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Quantity == quantity)
                return line.Product;
        }
        return null;
    }

    public static int CountFragile(Order order)
    {
        var count = 0;
        foreach (var line in AsSpan(order.Lines))
        {
            foreach (var tag in AsSpan(line.Tags))
            {
                if (tag == "fragile")
                    count++;
            }
        }
        return count;
    }

    public static bool HasLargeFragile(Order order)
    {
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Quantity <= 6)
                continue;
            foreach (var tag in AsSpan(line.Tags))
            {
                if (tag == "fragile")
                    return true;
            }
        }
        return false;
    }

    public static List<string> Page(Order order)
    {
        var (page, seen) = (new List<string>(4), 0);
        foreach (var line in AsSpan(order.Lines))
        {
            if (line.Quantity > 2 && ++seen > 2)
                page.Add(line.Product);
            if (page.Count == 4)
                break;
        }
        return page;
    }

    public static Dictionary<string, int> ByProduct(Order order)
    {
        var quantities = new Dictionary<string, int>(order.Lines.Count);
        foreach (var line in AsSpan(order.Lines))
            quantities.Add(line.Product, line.Quantity);
        return quantities;
    }

    public static int DistinctSizes(Order order, int step)
    {
        var sizes = new HashSet<int>(order.Lines.Count);
        foreach (var line in AsSpan(order.Lines))
            sizes.Add(line.Quantity / step);
        return sizes.Count;
    }

    public static OrderView View(Order order)
    {
        var lines = new List<LineView>(order.Lines.Count);
        foreach (var line in AsSpan(order.Lines))
            lines.Add(new() { Product = line.Product, Quantity = line.Quantity });
        return new()
        {
            Id = order.Id,
            CustomerName = order.Customer.Name,
            Lines = lines,
        };
    }
}
