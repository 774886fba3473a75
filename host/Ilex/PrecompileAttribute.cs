namespace Ilex;

/// <summary>
/// The build calls this static method, and ships every tree that it compiles. At run time a <see cref="TreeCompiler"/>
/// finds the code of an equal tree, and needs no engine for it. The method takes a TreeCompiler or nothing, and can be
/// private.
/// </summary>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class PrecompileAttribute : Attribute;
