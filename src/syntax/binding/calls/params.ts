import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { hasAttribute, type ParameterData } from "../../../types/member-data.ts";
import type { ParameterInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import type { Span } from "../../source.ts";
import { convert } from "../conversions/conversions.ts";
import { collectionTypeOf } from "../creation/collection-types.ts";
import { collectionOf } from "../creation/collections.ts";
import type { Scope } from "../scope.ts";

export function isParams(parameter: ParameterData): boolean {
  return (
    hasAttribute(parameter, "System.ParamArrayAttribute") ||
    hasAttribute(parameter, "System.Runtime.CompilerServices.ParamCollectionAttribute")
  );
}

/** The type of the items, if this is a `params` parameter. */
export function paramsItemOf(parameter: ParameterInfo | undefined): Type | undefined {
  return parameter?.data && isParams(parameter.data)
    ? collectionTypeOf(withoutByRef(parameter.parameterType))?.item
    : undefined;
}

export function paramsList(type: Type, items: readonly Expression[], span: Span, scope: Scope): Expression {
  const { kind, item } = present(collectionTypeOf(type));
  // LINQ providers know an array, whatever it is passed as.
  if (kind === "array" || kind === "span" || kind === "readOnly")
    return convert(E.newArrayInit(item, items), type, span);
  return collectionOf(
    type,
    items.map((operand) => ({ operand, span })),
    undefined,
    span,
    scope,
  );
}
