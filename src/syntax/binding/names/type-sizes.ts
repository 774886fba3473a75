import { getOrAdd } from "../../../support/collections.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import type { Type } from "../../../types/type.ts";
import type { Span } from "../../source.ts";
import { Fault } from "../../source.ts";

// A type can double with each statement, as in `var b = (a, a);`, and whatever walks it then takes for ever.

const mostParts = 5000;
/** As in tree JSON. */
const mostLevels = 200;

const measures = new WeakMap<Type, { parts: number; levels: number }>();

function measure(type: Type): { parts: number; levels: number } {
  return getOrAdd(measures, type, () => {
    const inside = componentsOf(type).map(measure);
    return {
      parts: inside.reduce((sum, { parts }) => sum + parts, 1),
      levels: inside.reduce((most, { levels }) => Math.max(most, levels), 0) + 1,
    };
  });
}

/** A delegate type that is generated for a lambda is nothing but its signature. */
export const isGeneratedDelegate = (type: Type): boolean => type.isDelegate && !type.definition?.assembly;

/** The types that one is made of. */
export function componentsOf(type: Type): readonly Type[] {
  if (!isGeneratedDelegate(type)) return type.parts;
  const { parameterTypes, returnType } = invokeMethodOf(type);
  return [...parameterTypes, returnType];
}

/** How many types it takes to write this one out. It refuses one that is too large. */
export function checkedSizeOf(type: Type, span: Span): number {
  const { parts, levels } = measure(type);
  if (parts > mostParts || levels > mostLevels)
    throw new Fault(span, `This needs a type of over ${mostParts} parts, or over ${mostLevels} levels deep.`, true);
  return parts;
}
