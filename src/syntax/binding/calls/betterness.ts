import { coroutineKindOf } from "../../../expressions/nodes/coroutines.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import type { Type } from "../../../types/type.ts";
import { isImplicitReference, isSpanConversion, spanElementOf } from "../conversions/conversion-rules.ts";
import { bestCommonType, convertsImplicitly } from "../conversions/conversions.ts";
import { goesToHandler } from "../conversions/interpolations.ts";
import { collectionTypeOf, isBetterCollection } from "../creation/collection-types.ts";
import { isConstant, type Operand } from "../operand.ts";
import { isTuple, itemTypesOf } from "../tuples/tuple-types.ts";

// The C# specification's "better conversion from expression". Each comparison is positive if the first is better.

/** The delegate type of a `Func` or of an `Expression<Func>`. */
export function delegateOf(type: Type): Type | undefined {
  const inner = type.definition?.fullName === "System.Linq.Expressions.Expression`1" ? type.genericArguments[0] : type;
  return inner?.isDelegate ? inner : undefined;
}

const prefer = (first: boolean, second: boolean) => Number(first) - Number(second);

export function compareConversions(operand: Operand, a: Type, b: Type): number {
  if (a === b) return 0;
  if (operand.kind === "flexible" && operand.items) return compareCollections(operand.items, a, b);
  const asSpan = (type: Type) => !!operand.type && isSpanConversion(operand.type, type);
  return (
    (isConstant(operand) ? 0 : prefer(goesToHandler(operand, a), goesToHandler(operand, b))) ||
    prefer(matchesExactly(operand, a), matchesExactly(operand, b)) ||
    prefer(asSpan(a), asSpan(b)) ||
    compareTargets(a, b, operand)
  );
}

function compareCollections(items: readonly Operand[], a: Type, b: Type): number {
  const [first, second] = [a, b].map((type) => collectionTypeOf(withoutNullable(type))?.item);
  const byType = prefer(isBetterCollection(a, b), isBetterCollection(b, a));
  if (byType || !first || !second) return byType;
  return combine(items.map((item) => compareConversions(item, first, second))) ?? 0;
}

function matchesExactly(operand: Operand, type: Type): boolean {
  if (operand.type === type) return true;
  if (operand.kind !== "flexible") return false;
  if (operand.elements)
    return (
      isTuple(type) && operand.elements.every((each, index) => matchesExactly(each, itemTypesOf(type)[index] ?? type))
    );
  const delegate = operand.function?.isLambda && delegateOf(type);
  if (!delegate) return false;
  const { parameterTypes, returnType } = invokeMethodOf(delegate);
  const results = operand.function?.resultsFor(parameterTypes, returnType) ?? [];
  return (
    results.length > 0 &&
    (bestCommonType(results) === returnType || results.every((each) => matchesExactly(each, returnType)))
  );
}

function compareTargets(a: Type, b: Type, operand?: Operand): number {
  const [first, second] = [spanElementOf(a), spanElementOf(b)];
  if (first && second) {
    const isReadOnly = (type: Type) => type.coreName === "ReadOnlySpan`1";
    return first === second
      ? prefer(isReadOnly(a), isReadOnly(b))
      : prefer(isImplicitReference(first, second), isImplicitReference(second, first));
  }
  const byConversion = prefer(convertsImplicitly(a, b), convertsImplicitly(b, a));
  if (byConversion) return byConversion;
  const [one, other] = [a, b].map((type) => (coroutineKindOf(type) === "async" ? type.genericArguments[0] : undefined));
  if (one && other) return compareTargets(one, other);
  const [x, y] = [delegateOf(a), delegateOf(b)].map((delegate) => delegate && invokeMethodOf(delegate));
  if (x && y && operand?.kind === "flexible" && operand.function) {
    if (x.returnType.isVoid || y.returnType.isVoid) return prefer(!x.returnType.isVoid, !y.returnType.isVoid);
    const returned = (invoke: typeof x) =>
      present(operand.function).resultsFor(invoke.parameterTypes)?.[0]?.type === invoke.returnType;
    return (
      (!operand.function.isLambda && prefer(returned(x), returned(y))) || compareTargets(x.returnType, y.returnType)
    );
  }
  const is = (pattern: RegExp, type: Type) => pattern.test(withoutNullable(type).coreName ?? "");
  const [signed, unsigned] = [/^(SByte|Int(16|32|64|Ptr))$/, /^(Byte|UInt(16|32|64|Ptr))$/];
  return prefer(is(signed, a) && is(unsigned, b), is(signed, b) && is(unsigned, a));
}

/** Positive if no comparison favours the second and some favours the first; undefined if each has its points. */
export function combine(comparisons: readonly number[]): number | undefined {
  const [first, second] = [comparisons.some((each) => each > 0), comparisons.some((each) => each < 0)];
  return first && second ? undefined : prefer(first, second);
}

/** The candidate that beats all the others, if there is one. */
export function bestOf<T>(candidates: readonly T[], compare: (a: T, b: T) => number): T | undefined {
  const leader = candidates.reduce<T | undefined>(
    (best, each) => (best === undefined || compare(each, best) > 0 ? each : best),
    undefined,
  );
  return leader !== undefined && candidates.every((each) => each === leader || compare(leader, each) > 0)
    ? leader
    : undefined;
}
