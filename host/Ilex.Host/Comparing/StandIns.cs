namespace Ilex.Host;

/// <summary>Values that are judged together, so that an object that two of them hold is seen to be one.</summary>
internal sealed record Labelled(Part[] Parts);

/// <summary>Stands where a value would be, had an exception not been thrown instead.</summary>
internal sealed record Thrown(Type Exception);

/// <summary>Stands for a value that cannot be judged.</summary>
internal sealed record Unknown(string Obstacle);
