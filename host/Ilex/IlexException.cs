namespace Ilex;

/// <summary>The compiler could not be run, or refuses something that is not the fault of a tree's nodes.</summary>
public class IlexException(string message, Exception? inner = null) : Exception(message, inner);
