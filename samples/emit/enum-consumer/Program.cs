using Shop;

System.Console.WriteLine(
    $"C# sees {Status.Shipped} = {(short)Status.Shipped}, version {typeof(Status).Assembly.GetName().Version}"
);
