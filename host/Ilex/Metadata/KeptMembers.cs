using System.Collections;
using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Linq.Expressions;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

namespace Ilex;

/// <summary>What the trimmer must keep, though it sees no use of it. Calling one of these methods is what tells it.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Members are kept, and none is called here.")]
[UnconditionalSuppressMessage("Trimming", "IL2111", Justification = "Members are kept, and none is called here.")]
internal static class KeptMembers
{
    private const DynamicallyAccessedMemberTypes Public =
        PublicConstructors | PublicFields | PublicMethods | PublicProperties | PublicNestedTypes | Interfaces;

    /// <summary>Expression's factories find these operators by reflection, so a tree could not even be built without them.</summary>
    [DynamicDependency(Public, typeof(decimal))]
    public static void ForAnyProgram() { }

    /// <summary>What compiled code uses without its tree naming it.</summary>
    [DynamicDependency("Concat", typeof(string))]
    [DynamicDependency("op_Equality", typeof(string))]
    [DynamicDependency("get_Length", typeof(string))]
    [DynamicDependency("get_Chars", typeof(string))]
    [DynamicDependency("Pow", typeof(Math))]
    [DynamicDependency("GetTypeFromHandle", typeof(Type))]
    [DynamicDependency("MakeByRefType", typeof(Type))]
    [DynamicDependency("GetMethodFromHandle", typeof(MethodBase))]
    [DynamicDependency("CreateDelegate", typeof(MethodInfo))]
    [DynamicDependency("Compile", typeof(Expression<>))]
    [DynamicDependency("Compile", typeof(LambdaExpression))]
    [DynamicDependency("#ctor", typeof(ArgumentNullException))]
    [DynamicDependency("#ctor", typeof(InvalidOperationException))]
    [DynamicDependency("Empty``1", typeof(Array))]
    [DynamicDependency("AsSpan``1", typeof(CollectionsMarshal))]
    [DynamicDependency("SetCount``1", typeof(CollectionsMarshal))]
    [DynamicDependency("RoundUpToPowerOf2", typeof(BitOperations))]
    [DynamicDependency("get_Item", typeof(Span<>))]
    [DynamicDependency("get_Length", typeof(Span<>))]
    [DynamicDependency(Public, typeof(List<>))]
    [DynamicDependency(Public, typeof(HashSet<>))]
    [DynamicDependency(Public, typeof(Dictionary<,>))]
    [DynamicDependency(Public, typeof(Comparer<>))]
    [DynamicDependency(Public, typeof(EqualityComparer<>))]
    [DynamicDependency(Public, typeof(IEnumerable<>))]
    [DynamicDependency(Public, typeof(IEnumerator<>))]
    [DynamicDependency(Public, typeof(IEnumerator))]
    [DynamicDependency(Public, typeof(IDisposable))]
    [DynamicDependency(Public, typeof(DefaultInterpolatedStringHandler))]
    [DynamicDependency(Public, typeof(object))]
    [DynamicDependency(Public, typeof(Nullable<>))]
    [DynamicDependency(Public, typeof(StrongBox<>))]
    [DynamicDependency(Public, typeof(IStrongBox))]
    [DynamicDependency(Public, typeof(IRuntimeVariables))]
    [DynamicDependency(Public, typeof(CallSite<>))]
    [DynamicDependency(Public, typeof(IList<>))]
    [DynamicDependency(Public, typeof(IReadOnlyList<>))]
    [DynamicDependency(Public, typeof(VariableList))]
    public static void ForTrees() { }

    /// <summary>What untrusted text can name. With an overload gone, a call could bind to another.</summary>
    [DynamicDependency(Public, typeof(bool))]
    [DynamicDependency(Public, typeof(char))]
    [DynamicDependency(Public, typeof(sbyte))]
    [DynamicDependency(Public, typeof(byte))]
    [DynamicDependency(Public, typeof(short))]
    [DynamicDependency(Public, typeof(ushort))]
    [DynamicDependency(Public, typeof(int))]
    [DynamicDependency(Public, typeof(uint))]
    [DynamicDependency(Public, typeof(long))]
    [DynamicDependency(Public, typeof(ulong))]
    [DynamicDependency(Public, typeof(Int128))]
    [DynamicDependency(Public, typeof(UInt128))]
    [DynamicDependency(Public, typeof(Half))]
    [DynamicDependency(Public, typeof(float))]
    [DynamicDependency(Public, typeof(double))]
    [DynamicDependency(Public, typeof(string))]
    [DynamicDependency(Public, typeof(Enum))]
    [DynamicDependency(Public, typeof(Array))]
    [DynamicDependency(Public, typeof(Math))]
    [DynamicDependency(Public, typeof(MathF))]
    [DynamicDependency(Public, typeof(Convert))]
    [DynamicDependency(Public, typeof(DateTime))]
    [DynamicDependency(Public, typeof(DateTimeOffset))]
    [DynamicDependency(Public, typeof(DateOnly))]
    [DynamicDependency(Public, typeof(TimeOnly))]
    [DynamicDependency(Public, typeof(TimeSpan))]
    [DynamicDependency(Public, typeof(Guid))]
    [DynamicDependency(Public, typeof(DayOfWeek))]
    [DynamicDependency(Public, typeof(DateTimeKind))]
    [DynamicDependency(Public, typeof(MidpointRounding))]
    [DynamicDependency(Public, typeof(StringComparison))]
    [DynamicDependency(Public, typeof(StringSplitOptions))]
    [DynamicDependency(Public, typeof(StringComparer))]
    [DynamicDependency(Public, typeof(CharEnumerator))]
    [DynamicDependency(Public, typeof(StringBuilder))]
    [DynamicDependency(Public, typeof(CultureInfo))]
    [DynamicDependency(Public, typeof(BigInteger))]
    [DynamicDependency(Public, typeof(Nullable))]
    [DynamicDependency(Public, typeof(Tuple))]
    [DynamicDependency(Public, typeof(Tuple<,>))]
    [DynamicDependency(Public, typeof(Tuple<,,>))]
    [DynamicDependency(Public, typeof(ValueTuple))]
    [DynamicDependency(Public, typeof(ValueTuple<,>))]
    [DynamicDependency(Public, typeof(ValueTuple<,,>))]
    [DynamicDependency(Public, typeof(ValueTuple<,,,>))]
    [DynamicDependency(Public, typeof(ValueTuple<,,,,>))]
    [DynamicDependency(Public, typeof(ValueTuple<,,,,,>))]
    [DynamicDependency(Public, typeof(ValueTuple<,,,,,,>))]
    [DynamicDependency(Public, typeof(Span<>))]
    [DynamicDependency(Public, typeof(ReadOnlySpan<>))]
    [DynamicDependency(Public, typeof(MemoryExtensions))]
    [DynamicDependency(Public, typeof(Enumerable))]
    [DynamicDependency(Public, typeof(Queryable))]
    [DynamicDependency(Public, typeof(IGrouping<,>))]
    [DynamicDependency(Public, typeof(ILookup<,>))]
    [DynamicDependency(Public, typeof(IEnumerable))]
    [DynamicDependency(Public, typeof(IEnumerator))]
    [DynamicDependency(Public, typeof(ICollection))]
    [DynamicDependency(Public, typeof(IList))]
    [DynamicDependency(Public, typeof(IDisposable))]
    [DynamicDependency(Public, typeof(IEnumerable<>))]
    [DynamicDependency(Public, typeof(IEnumerator<>))]
    [DynamicDependency(Public, typeof(ICollection<>))]
    [DynamicDependency(Public, typeof(IReadOnlyCollection<>))]
    [DynamicDependency(Public, typeof(IDictionary<,>))]
    [DynamicDependency(Public, typeof(IReadOnlyDictionary<,>))]
    [DynamicDependency(Public, typeof(ISet<>))]
    [DynamicDependency(Public, typeof(List<>))]
    [DynamicDependency(Public, typeof(Dictionary<,>))]
    [DynamicDependency(Public, typeof(HashSet<>))]
    [DynamicDependency(Public, typeof(Queue<>))]
    [DynamicDependency(Public, typeof(Stack<>))]
    [DynamicDependency(Public, typeof(KeyValuePair<,>))]
    [DynamicDependency(Public, typeof(ReadOnlyCollection<>))]
    [DynamicDependency(Public, typeof(Exception))]
    [DynamicDependency(Public, typeof(ArgumentException))]
    [DynamicDependency(Public, typeof(InvalidOperationException))]
    [DynamicDependency(Public, typeof(NullReferenceException))]
    public static void ForText() { }
}
