public enum Status
{
    Draft,
    Placed,
    Paid,
    Packed,
    Shipped,
    Delivered,
    Returned,
    Cancelled,
}

public class Line
{
    public string Product { get; set; } = "";
    public int Quantity { get; set; }
    public decimal Price { get; set; }
    public double Weight { get; set; }
    public List<string> Tags { get; set; } = [];
}

public class Customer
{
    public string Name { get; set; } = "";
    public string Country { get; set; } = "";
    public ICollection<string> Roles { get; set; } = [];
}

public class Order
{
    public int Id { get; set; }
    public Status Status { get; set; }
    public Customer Customer { get; set; } = new();
    public List<Line> Lines { get; set; } = [];

    /// <summary>The same lines, as an entity class would offer them.</summary>
    public IEnumerable<Line> Items => Lines;

    /// <summary>Each has a dozen lines.</summary>
    public static Order[] Samples() => [.. Enumerable.Range(0, 4).Select(Sample)];

    private static Order Sample(int seed) =>
        new()
        {
            Id = 1040 + seed * 7,
            Status = (Status)(seed * 2 + 1),
            Customer = new()
            {
                Name = $"Customer {seed}",
                Country = new(new[] { "SE", "US", "PT", "JP" }[seed]),
                Roles = ["buyer", "reviewer", "subscriber", seed % 2 == 0 ? "wholesale" : "retail"],
            },
            Lines =
            [
                .. Enumerable
                    .Range(0, 12)
                    .Select(index => new Line
                    {
                        Product = $"P-{index:00}",
                        Quantity = 1 + (index * 5 + seed) % 12,
                        Price = 2.5m + index,
                        Weight = 0.25 * (1 + (index * 7 + seed) % 12),
                        Tags = ["stock", (index + seed) % 5 == 4 ? "fragile" : "plain"],
                    }),
            ],
        };
}

public class LineView
{
    public string Product { get; set; } = "";
    public int Quantity { get; set; }
}

public class OrderView
{
    public int Id { get; set; }
    public string CustomerName { get; set; } = "";
    public List<LineView> Lines { get; set; } = [];
}
