import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { projectedName, type SyntaxOf } from "../../ast.ts";
import { fail } from "../../source.ts";
import { convert, explicitConversion, implicitConversion, naturalValue } from "../conversions/conversions.ts";
import { type Annotation, annotated, annotationOf } from "../names/annotations.ts";
import type { Flexible, Operand } from "../operand.ts";
import { exactly } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { itemTypesOf, tupleOf } from "./tuple-types.ts";
import { itemAnnotation, newTuple, tupleAnnotation } from "./tuple-values.ts";

export function bindTuple(syntax: SyntaxOf<"tuple">, scope: Scope): Flexible {
  if (syntax.elements.length < 2 || syntax.elements.some(({ modifier }) => modifier))
    fail(syntax, "A tuple has two or more plain elements.");
  const elements = syntax.elements.map(({ value }) => scope.bind(value));
  const stated = syntax.elements.flatMap(({ name }) => name?.text ?? []);
  const proposed = syntax.elements.map(({ name, value }) => name?.text ?? projectedName(value)?.text ?? null);
  const own = proposed.map((name, index) => {
    const isReserved =
      /^(Rest|ToString|Equals|GetHashCode|CompareTo|Deconstruct|Item\d+)$/.test(name ?? "") &&
      name !== `Item${index + 1}`;
    const isStated = !!syntax.elements[index]?.name;
    const isRepeated = (isStated ? stated : proposed).filter((each) => each === name).length > 1;
    return !isReserved && !isRepeated ? name : isStated ? fail(syntax, `This element cannot be named ${name}.`) : null;
  });
  const annotation = tupleAnnotation(elements.map(annotationOf), own);
  const types = elements.map(({ type }) => type);
  const type = types.every((each) => each !== null)
    ? tupleOf(
        types.map((each) => (each.isVoid ? fail(syntax, "A tuple cannot hold what has no value.") : each)),
        syntax,
      )
    : null;
  const natural = () =>
    type ? annotated(newTuple(elements.map((each) => naturalValue(each, syntax))), annotation) : undefined;

  const to: Flexible["to"] = (wanted, isExplicit, wantedAnnotation) => {
    const target = withoutNullable(wanted);
    const [itemTypes, whole] = [itemTypesOf(target), wanted.isNullable ? wantedAnnotation?.parts[0] : wantedAnnotation];
    const convertItem = (item: Operand, itemType: Type, known?: Annotation) =>
      isExplicit
        ? explicitConversion(item, itemType, scope.siteAt(syntax), known)
        : implicitConversion(item, itemType, known);
    if (itemTypes.length !== elements.length) {
      const value = natural();
      return value && wanted !== Types.void ? convertItem(value, wanted) : undefined;
    }
    const items = elements.map((item, index) =>
      convertItem(item, present(itemTypes[index]), itemAnnotation(whole, index)),
    );
    if (!items.every((item) => item !== undefined)) return undefined;
    return () =>
      convert(newTuple(items.map((item, index) => exactly(item(), present(itemTypes[index])))), wanted, syntax);
  };
  return annotated({ kind: "flexible", description: "a tuple", type, elements, to, natural }, annotation);
}
