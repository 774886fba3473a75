import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { getEnumeratorOf } from "../../../expressions/nodes/statements.ts";
import { present } from "../../../support/errors.ts";
import { hasAttribute, type ParameterData, type ParameterInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType } from "../../../types/well-known.ts";
import { type Span, unsupported } from "../../source.ts";
import { isImplicitReference, spanElementOf } from "../conversions/conversion-rules.ts";
import { convert } from "../conversions/conversions.ts";

export function isParams(parameter: ParameterData): boolean {
  return (
    hasAttribute(parameter, "System.ParamArrayAttribute") ||
    hasAttribute(parameter, "System.Runtime.CompilerServices.ParamCollectionAttribute")
  );
}

/** The type of the items, if this is a `params` parameter. */
export function paramsItemOf(parameter: ParameterInfo | undefined): Type | undefined {
  return parameter?.data && isParams(parameter.data) ? itemOf(parameter.parameterType) : undefined;
}

function itemOf(type: Type): Type | undefined {
  return (
    type.elementType ?? spanElementOf(type) ?? getEnumeratorOf(type)?.returnType.getProperty("Current").propertyType
  );
}

const generic = (name: string, item: Type) =>
  frameworkType(`System.Collections.Generic.${name}\`1`).makeGenericType(item);

export function paramsList(type: Type, items: readonly Expression[], span: Span): Expression {
  const item = present(itemOf(type));
  const array = E.newArrayInit(item, items);
  // The method may add to these.
  if (/^System\.Collections\.Generic\.(List|IList|ICollection)`1$/.test(type.definition?.fullName ?? ""))
    return E.new(generic("List", item).getConstructor([generic("IEnumerable", item)]), array);
  if (!spanElementOf(type) && !type.isAssignableFrom(array.type)) unsupported(span, `params lists of type ${type}`);
  return convert(array, type, span);
}

/** Whether C# would rather pass the same items as `first` than as `second`. */
export function isBetterParams(first: Type, second: Type): boolean {
  if (first === second) return false;
  const item = spanElementOf(first);
  if (!item) return !spanElementOf(second) && isImplicitReference(first, second);
  if (item !== itemOf(second)) return false;
  return spanElementOf(second) ? first.coreName === "ReadOnlySpan`1" : second.isAssignableFrom(item.makeArrayType());
}
