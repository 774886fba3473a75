namespace Ilex;

/// <summary>The compiler could not be run, or cannot reach something that a valid tree uses.</summary>
public sealed class IlexException(string message, Exception? inner = null) : Exception(message, inner);
