import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { bestCommonType, commonAnnotation, convert } from "../conversions/conversions.ts";
import { type Annotation, annotated, composite } from "../names/annotations.ts";
import { asArraySize } from "../names/elements.ts";
import { arrayOf } from "../names/type-names.ts";
import { isConstant, type Operand } from "../operand.ts";
import { integralValueOf } from "../operators/constants.ts";
import { Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { plainItems } from "./objects.ts";

export function bindNewArray(
  syntax: Pick<SyntaxOf<"newArray">, "rank" | "lengths" | "initializer"> & Span,
  element: Type | null,
  elementAnnotation: Annotation,
  scope: Scope,
): Expression {
  const { rank, initializer } = syntax;
  const lengths = syntax.lengths.map((each) => asArraySize(scope.bind(each), each));
  const known = lengths.map((each) => (isConstant(each) ? Number(integralValueOf(each)) : undefined));
  if (known.some((each) => each !== undefined && each < 0)) fail(syntax, "An array cannot have a negative length.");
  if (!initializer)
    return annotated(
      E.newArrayBounds(present(arrayOf(present(element), rank, syntax).elementType), lengths),
      composite([elementAnnotation]),
    );
  if (known.includes(undefined)) fail(syntax, "With an initializer, the lengths must be constants.");

  const cells: { indexes: number[]; operand: Operand; span: Span }[] = [];
  const collect = (part: Syntax, indexes: number[]): void => {
    if ((part.kind === "braces") !== indexes.length < rank)
      fail(part, `An array of ${rank} dimensions needs braces just that deep.`);
    if (part.kind !== "braces") cells.push({ indexes, operand: scope.bind(part), span: part });
    else if ((known[indexes.length] ?? part.items.length) !== part.items.length)
      fail(part, `This needs ${known[indexes.length]} elements.`);
    else {
      known[indexes.length] = part.items.length;
      for (const [index, item] of plainItems(part).entries()) collect(item, [...indexes, index]);
    }
  };
  collect(initializer, []);
  const type =
    element ??
    bestCommonType(cells.map(({ operand }) => operand)) ??
    fail(syntax, "These elements have no one type. Write the array's type.");
  const annotation = element
    ? elementAnnotation
    : commonAnnotation(
        type,
        cells.map(({ operand }) => operand),
      );
  const values = cells.map(({ operand, span }) => convert(operand, type, span, annotation));
  if (rank === 1) return annotated(E.newArrayInit(type, values), composite([annotation]));
  const temporaries = new Temporaries();
  const array = temporaries.hold(
    E.newArrayBounds(
      type,
      Array.from({ length: rank }, (_, dimension) => E.constant(known[dimension] ?? 0)),
    ),
  );
  for (const [at, { indexes }] of cells.entries())
    temporaries.run(
      E.assign(
        E.arrayAccess(
          array,
          indexes.map((index) => E.constant(index)),
        ),
        present(values[at]),
      ),
    );
  return annotated(temporaries.finish(array), composite([annotation]));
}
