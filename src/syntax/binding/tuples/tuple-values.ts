import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { type Annotation, annotated, annotationOf, composite } from "../names/annotations.ts";
import { itemsBeforeRest, itemTypesOf, packed, valueTupleOf } from "./tuple-types.ts";

/** The names stand on the whole tuple, and the parts follow its type, Rest and all. */
export function tupleAnnotation(items: readonly Annotation[], names?: readonly (string | null)[]): Annotation {
  return composite(packed(items, (parts) => composite(parts))?.parts ?? [], names);
}

export function itemAnnotation(tuple: Annotation, index: number): Annotation {
  return index < itemsBeforeRest
    ? tuple?.parts[index]
    : itemAnnotation(tuple?.parts[itemsBeforeRest], index - itemsBeforeRest);
}

function itemOf(tuple: Expression, index: number): Expression {
  return index < itemsBeforeRest
    ? E.field(tuple, `Item${index + 1}`)
    : itemOf(E.field(tuple, "Rest"), index - itemsBeforeRest);
}

/** Each reads the tuple again. */
export const tupleItemsOf = (tuple: Expression): Expression[] =>
  itemTypesOf(tuple.type).map((_, index) =>
    annotated(itemOf(tuple, index), itemAnnotation(annotationOf(tuple), index)),
  );

/** The element that has a name of its own, or that is called `Item8` or later. */
export function tupleItemNamed(tuple: Expression, name: string): Expression | undefined {
  const stated = annotationOf(tuple)?.names?.indexOf(name) ?? -1;
  const index = stated >= 0 ? stated : Number(/^Item([1-9]\d*)$/.exec(name)?.[1]) - 1;
  return stated >= 0 || index >= itemsBeforeRest ? tupleItemsOf(tuple)[index] : undefined;
}

export function newTuple(items: readonly Expression[]): Expression {
  return packed(items, (parts) => {
    const type = valueTupleOf(parts.map((each) => each.type));
    return E.new(type.getConstructor(type.genericArguments), parts);
  });
}
