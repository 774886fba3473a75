import { getEnumeratorOf } from "../../../expressions/nodes/statements.ts";
import { sameItems } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { LoadedAssembly } from "../../../types/loaded-assembly.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { closedOver } from "../calls/stand-ins.ts";
import { spanElementOf } from "../conversions/conversion-rules.ts";
import { convertsImplicitly } from "../conversions/conversions.ts";
import { argumentsOf, isMarked, nextString } from "../names/attributes.ts";

// The types that a collection expression or a `params` list can become.

export interface CollectionType {
  /**
   * `readOnly` and `list` are the interfaces of arrays. A `builder` is made from a span by a method that its attribute
   * names, and an `adder` by its constructor and its Add.
   */
  readonly kind: "array" | "span" | "readOnly" | "list" | "builder" | "adder";
  readonly item: Type;
}

export const genericCollection = (name: string, item: Type): Type =>
  frameworkType(`System.Collections.Generic.${name}\`1`).makeGenericType(item);

export function collectionTypeOf(type: Type): CollectionType | undefined {
  const [part] = type.parts;
  if (part && type.shape.kind === "vector") return { kind: "array", item: part };
  if (part && spanElementOf(type)) return { kind: "span", item: part };
  const name = /^System\.Collections\.Generic\.(\w+)`1$/.exec(type.definition?.fullName ?? "")?.[1] ?? "";
  if (part && /^I(Enumerable|ReadOnly(List|Collection))$/.test(name)) return { kind: "readOnly", item: part };
  if (part && /^(List|IList|ICollection)$/.test(name)) return { kind: "list", item: part };
  const hasBuilder = isMarked(type.definition, "Runtime.CompilerServices.CollectionBuilder");
  const canBeMade = !type.isAbstract && !type.isArray && type !== Types.string;
  if (!hasBuilder && !(canBeMade && frameworkType("System.Collections.IEnumerable").isAssignableFrom(type)))
    return undefined;
  const item = getEnumeratorOf(type)?.returnType.getProperty("Current").propertyType;
  return item && { kind: hasBuilder ? "builder" : "adder", item: withoutByRef(item) };
}

/** The method that makes a `builder` of a span. */
export function builderMethodOf(type: Type, item: Type): MethodInfo | undefined {
  const { assembly, framework } = present(type.definition);
  const blob = present(argumentsOf(type.definition, "CollectionBuilder"));
  const [holderName = "", name] = [nextString(blob).split(",")[0], nextString(blob)];
  const holder = (assembly instanceof LoadedAssembly && assembly.findType(holderName)) || framework.find(holderName);
  const span = frameworkType("System.ReadOnlySpan`1").makeGenericType(item);
  return holder?.declared.methods
    .filter(
      (each) =>
        each.name === name &&
        each.isPublic &&
        each.isStatic &&
        each.genericArguments.length === type.genericArguments.length,
    )
    .map((each) => closedOver(each, type.genericArguments))
    .find(({ parameterTypes, returnType }) => sameItems(parameterTypes, [span]) && type.isAssignableFrom(returnType));
}

/** Whether C# would rather put the same items in `first` than in `second`. */
export function isBetterCollection(first: Type, second: Type): boolean {
  if (first === second) return false;
  const item = spanElementOf(first);
  if (!item) return !spanElementOf(second) && convertsImplicitly(first, second) && !convertsImplicitly(second, first);
  if (item !== collectionTypeOf(second)?.item) return false;
  return spanElementOf(second) ? first.coreName === "ReadOnlySpan`1" : second.isAssignableFrom(item.makeArrayType());
}
