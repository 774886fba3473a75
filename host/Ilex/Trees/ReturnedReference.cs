using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>
/// A call that returns a reference, which System.Linq.Expressions cannot follow. JSON's Dereference is the
/// <see cref="Reference{T}.Value"/> of one of these.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Dereference keeps the members.")]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Dereference keeps the members.")]
internal sealed class ReturnedReference(MethodCallExpression call, ConstructorInfo holder, bool isKept = false)
    : Expression
{
    public MethodCallExpression Source => call;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override Type Type => holder.DeclaringType!;

    public override bool CanReduce => true;

    [DynamicDependency(DynamicallyAccessedMemberTypes.All, typeof(Reference<>))]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "Where it cannot be made, that is reported.")]
    public static Expression Dereference(MethodCallExpression call) =>
        Property(
            new ReturnedReference(
                call,
                typeof(Reference<>).MakeGenericType(call.Type.GetElementType()!).GetConstructors()[0]
            ),
            nameof(Reference<int>.Value)
        );

    /// <summary>
    /// Compile passes a property by reference as a copy, which is wrong where the result keeps the reference. A span of
    /// the variable is made without the copy, and any other such call is refused.
    /// </summary>
    public static Expression WithoutCopy(Expression node) =>
        node switch
        {
            NewExpression { Arguments: [MemberExpression { Expression: ReturnedReference reference }] } span
                when span.Type is { Namespace: "System", IsByRefLike: true }
                    && span.Constructor!.GetParameters()[0].ParameterType.IsByRef => new ReturnedReference(
                reference.Source,
                span.Constructor
            ),
            MethodCallExpression { Type: { IsByRef: true } or { IsByRefLike: true } } keeper => keeper.Update(
                keeper.Object,
                keeper.Arguments.Zip(keeper.Method.GetParameters(), Kept)
            ),
            _ => node,
        };

    private static Expression Kept(Expression argument, ParameterInfo parameter) =>
        parameter.ParameterType.IsByRef
        && argument is MemberExpression { Expression: ReturnedReference reference } value
            ? value.Update(reference.AsKept())
            : argument;

    private ReturnedReference AsKept() => new(call, holder, isKept: true);

    /// <summary>The span that <see cref="WithoutCopy"/> was given.</summary>
    public NewExpression AsWritten() => New(holder, Dereference(call));

    /// <summary>For other compilers than Ilex: a call of a method that wraps the reference.</summary>
    public override Expression Reduce()
    {
        var referent = call.Type.GetElementType()!;
        // They would change a copy, since a property has no address.
        var canChange =
            referent is { IsValueType: true, IsPrimitive: false, IsEnum: false }
            && !referent.IsDefined(typeof(IsReadOnlyAttribute), false);
        if (canChange || isKept || !RuntimeFeature.IsDynamicCodeSupported)
            throw new NotSupportedException($"Only Ilex can follow a reference to a {referent}.");

        var owner = call.Object?.Type;
        Type[] self = owner is null ? [] : [owner.IsValueType ? owner.MakeByRefType() : owner];
        Type[] parameters = [.. self, .. call.Method.GetParameters().Select(each => each.ParameterType)];
        var wrapper = new DynamicMethod(call.Method.Name, Type, parameters, restrictedSkipVisibility: true);
        var il = wrapper.GetILGenerator();
        for (short position = 0; position < parameters.Length; position++)
            il.Emit(OpCodes.Ldarg, position);
        il.Emit(owner is { IsValueType: false } ? OpCodes.Callvirt : OpCodes.Call, call.Method);
        il.Emit(OpCodes.Newobj, holder);
        il.Emit(OpCodes.Ret);
        return Call(wrapper, call.Object is { } instance ? [instance, .. call.Arguments] : call.Arguments);
    }

    public override string ToString() => call.ToString();

    protected override Expression VisitChildren(ExpressionVisitor visitor) =>
        visitor.VisitAndConvert(call, nameof(VisitChildren)) is var visited && visited != call
            ? new ReturnedReference(visited, holder, isKept)
            : this;

    private readonly ref struct Reference<T>(ref T target)
    {
        private readonly ref T target = ref target;

        public T Value
        {
            get => target;
            set => target = value;
        }
    }
}
