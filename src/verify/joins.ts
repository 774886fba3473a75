import { fits, isBoundedBy } from "./compatibility.ts";
import { isReference, nativeInt, pushed, type Stack, StackValue } from "./stack-values.ts";

/**
 * The stack where two paths meet: `known` itself if `other` adds nothing, and undefined if they cannot meet. A value
 * keeps the types of all its paths. No one type would do, since two classes can have several interfaces in common.
 */
export function joinStacks(known: Stack, other: Stack, strict: boolean): Stack | undefined {
  if (known?.depth !== other?.depth) return undefined;
  const values: StackValue[] = [];
  let shared = known;
  let hasGrown = false;
  for (let rest = other; shared && rest && shared !== rest; shared = shared.below, rest = rest.below) {
    const value = join(shared.top, rest.top, strict);
    if (!value) return undefined;
    hasGrown ||= value !== shared.top;
    values.push(value);
  }
  return hasGrown ? values.reduceRight(pushed, shared) : known;
}

function join(known: StackValue, other: StackValue, strict: boolean): StackValue | undefined {
  if (known === other) return known;
  if (isReference(known) && isReference(other)) return withTypesOf(other, known, "object");
  if (isBoundedBy(known, other)) return other;
  if (isBoundedBy(other, known)) return known;
  if (!fits(known, other)) return undefined;
  if (strict && (known.kind === "address" || other.kind === "address")) return withTypesOf(other, known, "address");
  return known.kind === other.kind && (!known.method || known.method === other.method) ? known : nativeInt;
}

function withTypesOf(other: StackValue, known: StackValue, kind: "object" | "address"): StackValue {
  const added = other.types.filter((type) => !known.types.includes(type));
  return added.length === 0 && known.kind === kind ? known : new StackValue(kind, [...known.types, ...added]);
}
