import { none } from "../../../support/collections.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";

// A tuple of more than seven elements keeps the others in its eighth, Rest, which is a tuple too.

export const itemsBeforeRest = 7;

function isValueTuple(type: Type | undefined): boolean {
  if (type?.coreName === "ValueTuple`8") return isValueTuple(type.genericArguments[itemsBeforeRest]);
  return /^ValueTuple`[1-7]$/.test(type?.coreName ?? "");
}

export const isTuple = (type: Type): boolean => isValueTuple(type) && type.genericArguments.length > 1;

/** The types of all a tuple's elements. None if it is no tuple. */
export function itemTypesOf(type: Type): readonly Type[] {
  if (!isValueTuple(type)) return none;
  const rest = type.genericArguments[itemsBeforeRest];
  return rest ? [...type.genericArguments.slice(0, itemsBeforeRest), ...itemTypesOf(rest)] : type.genericArguments;
}

/** Puts the items after the seventh into one, with `pack`, which is given at most eight at a time. */
export function packed<T>(items: readonly T[], pack: (parts: T[]) => T): T {
  const rest = items.slice(itemsBeforeRest);
  return pack([...items.slice(0, itemsBeforeRest), ...(rest.length > 0 ? [packed(rest, pack)] : [])]);
}

/** A type is only so many levels deep, here and in JSON. */
const mostItems = 700;

export function tupleOf(types: readonly Type[], span: Span): Type {
  if (types.length > mostItems) fail(span, `A tuple can have at most ${mostItems} elements.`);
  return packed(types, valueTupleOf);
}

export const valueTupleOf = (types: readonly Type[]): Type =>
  frameworkType(`System.ValueTuple\`${types.length}`).makeGenericType(types);
