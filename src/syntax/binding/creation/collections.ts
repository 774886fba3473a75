import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { impliedName, type SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { confined } from "../analysis/facts.ts";
import { argumentOf, resolveOverload } from "../calls/overloads.ts";
import { isImplicitReference } from "../conversions/conversion-rules.ts";
import { convert, implicitConversion, naturalValue } from "../conversions/conversions.ts";
import { canBeNew } from "../functions/type-parameters.ts";
import type { Annotation } from "../names/annotations.ts";
import { lengthPropertyOf } from "../names/elements.ts";
import { methodsNamed } from "../names/members.ts";
import { type Flexible, isConstant, type Operand } from "../operand.ts";
import { exactly, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { asEnumerable, type Enumeration, enumerationOf } from "../statements/enumeration.ts";
import { builderMethodOf, type CollectionType, collectionTypeOf, genericCollection } from "./collection-types.ts";
import { callConstructor } from "./objects.ts";

/** An element of a collection expression. For a spread, the operand stands for each item that it brings. */
export interface Element {
  readonly span: Span;
  readonly operand: Operand;
  readonly spread?: Enumeration;
}

export function bindCollection(syntax: SyntaxOf<"collection">, scope: Scope): Flexible {
  const elements = syntax.items.map(({ isSpread, value: span }): Element => {
    const operand = scope.bind(span);
    if (!isSpread) return { span, operand };
    // Unlike those of a foreach, the items of a dynamic value are only objects here.
    const spread = enumerationOf(asEnumerable(naturalValue(operand, span), span), span, scope);
    return { span, operand: spread.item, spread };
  });
  const to: Flexible["to"] = (wanted, _, annotation) => {
    const type = withoutNullable(wanted);
    const collection = collectionTypeOf(type);
    const known =
      collection && itemAnnotationIn(type, collection, wanted.isNullable ? annotation?.parts[0] : annotation);
    if (!collection || !elements.every(({ operand }) => implicitConversion(operand, collection.item, known)))
      return undefined;
    if (collection.kind === "adder" && !canAddTo(type, elements.length > 0, syntax, scope)) return undefined;
    return () => convert(collectionOf(type, elements, known, syntax, scope), wanted, syntax);
  };
  return {
    kind: "flexible",
    description: "a collection expression",
    type: null,
    items: elements.map(({ operand }) => operand),
    to,
  };
}

const itemAnnotationIn = (type: Type, { item }: CollectionType, annotation: Annotation) =>
  annotation?.parts[type.parts.indexOf(item)];

function canAddTo(type: Type, hasElements: boolean, span: Span, scope: Scope): boolean {
  const isMade =
    type.isValueType ||
    canBeNew(type) ||
    !Array.isArray(resolveOverload(type.getConstructors(), { arguments: [], typeArguments: [] }));
  const takesOne = ({ parameterTypes, isStatic }: MethodInfo) => parameterTypes.length > Number(isStatic);
  const { methods } = methodsNamed(E.default(type), impliedName("Add", span), scope);
  const needsMore = (method: MethodInfo) =>
    method
      .getParameters()
      .slice(1)
      .some((each) => !each.isOptional);
  const adders = [
    ...methods.filter((each) => !needsMore(each)),
    ...scope.binder.imports.extensionMethods("Add").flat(),
  ];
  return isMade && (!hasElements || adders.some(takesOne));
}

/** `annotation` is that of the items. */
export function collectionOf(
  type: Type,
  elements: readonly Element[],
  annotation: Annotation,
  span: Span,
  scope: Scope,
): Expression {
  const { kind, item } = present(collectionTypeOf(type));
  const converted = ({ operand, span }: Element) => convert(operand, item, span, annotation);
  const [only, other] = elements;
  const whole = only?.spread && !other && bringsAlike(only, item) ? only.spread.source : undefined;
  const copied = (method: string) => whole && E.call(frameworkType("System.Linq.Enumerable"), method, [item], whole);
  const array = () => {
    if (whole?.type === genericCollection("List", item)) return E.call(whole, "ToArray");
    if (elements.some(({ spread }) => spread))
      return copied("ToArray") ?? E.call(listOf(item, elements, converted), "ToArray");
    return only
      ? E.newArrayInit(item, elements.map(converted))
      : E.call(frameworkType("System.Array"), "Empty", [item]);
  };
  switch (kind) {
    case "array":
      return array();
    case "span": {
      if (elements.length === 0) return E.default(type);
      const isData =
        type.coreName === "ReadOnlySpan`1" &&
        item.isValueType &&
        !!item.primitive &&
        elements.every(({ operand }) => isConstant(operand));
      return isData ? convert(array(), type, span) : confined(convert(array(), type, span));
    }
    case "readOnly":
      return E.convert(
        elements.length > 0 ? E.call(frameworkType("System.Array"), "AsReadOnly", [item], array()) : array(),
        type,
      );
    case "list":
      return exactly(copied("ToList") ?? listOf(item, elements, converted), type);
    case "builder": {
      const method =
        builderMethodOf(type, item) ?? fail(span, `The builder of ${type} has no method that takes its items.`);
      return exactly(E.call(method, convert(array(), present(method.parameterTypes[0]), span)), type);
    }
    case "adder": {
      const temporaries = new Temporaries();
      const made = temporaries.hold(callConstructor(type, undefined, [], span, scope));
      const add = ({ operand, span }: Element) =>
        methodsNamed(made, impliedName("Add", span), scope).call([argumentOf(operand, span)], span, true);
      for (const each of elements) temporaries.run(each.spread?.loop(add(each)) ?? add(each));
      return temporaries.finish(made);
    }
  }
}

/** Whether the items of a spread can be copied as they are. */
function bringsAlike({ spread, operand }: Element, item: Type): boolean {
  return (
    !!spread && operand.type === item && isImplicitReference(spread.source.type, genericCollection("IEnumerable", item))
  );
}

const mostHeldElements = 3;

/** If that lets it count them, the C# compiler evaluates a few elements before it takes the items of any spread. */
function listOf(item: Type, elements: readonly Element[], converted: (element: Element) => Expression): Expression {
  const type = genericCollection("List", item);
  const temporaries = new Temporaries();
  const last = elements.findLastIndex(({ spread }) => spread);
  const isCounted =
    last < mostHeldElements && elements.every(({ spread }) => !spread || lengthPropertyOf(spread.source.type));
  const early = isCounted ? last : -1;
  const values = elements.map((each, index) => {
    const value = each.spread?.source ?? converted(each);
    return index <= early ? temporaries.hold(value) : value;
  });
  const lengths = values.flatMap((value, index) =>
    isCounted && elements[index]?.spread ? E.property(value, present(lengthPropertyOf(value.type))) : [],
  );
  const capacity = lengths.reduce<Expression>(
    (sum, each) => E.add(sum, each),
    E.constant(elements.filter(({ spread }) => !spread).length),
  );
  const list = temporaries.hold(E.new(type.getConstructor([Types.int32]), capacity));
  const add = (value: Expression) => E.call(list, type.getMethod("Add"), value);
  for (const [index, each] of elements.entries()) {
    const value = present(values[index]);
    if (bringsAlike(each, item)) temporaries.run(E.call(list, type.getMethod("AddRange"), value));
    else temporaries.run(each.spread?.loop(add(converted(each)), {}, value) ?? add(value));
  }
  return temporaries.finish(list);
}
