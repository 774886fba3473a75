import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { getAsyncEnumeratorOf } from "../../../expressions/nodes/coroutines.ts";
import { getEnumeratorOf, type LoopLabels } from "../../../expressions/nodes/statements.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { impliedName } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { spanElementOf } from "../conversions/conversion-rules.ts";
import { convert } from "../conversions/conversions.ts";
import { inlineArraySpan } from "../conversions/inline-arrays.ts";
import { requireAsync } from "../functions/coroutines.ts";
import {
  type Annotation,
  AnnotationBindings,
  annotated,
  annotationOf,
  dynamicAnnotation,
  isDynamic,
} from "../names/annotations.ts";
import { methodsNamed, visible } from "../names/members.ts";
import { referred } from "../references.ts";
import type { Scope } from "../scope.ts";

/** How a foreach, or a spread, goes through a collection. */
export interface Enumeration {
  readonly source: Expression;
  /** The item of each pass. The body reads it once. */
  readonly item: Expression;
  /** `source` is the collection's value, if that has been evaluated already. */
  loop(body: Expression, labels?: LoopLabels, source?: Expression): Expression;
}

/** A dynamic value must prove to be a collection before it is gone through. */
export const asEnumerable = (value: Expression, span: Span): Expression =>
  isDynamic(value) ? convert(value, frameworkType("System.Collections.IEnumerable"), span) : value;

export function enumerationOf(collection: Expression, span: Span, scope: Scope): Enumeration {
  const unwrapped = collection.type.isNullable ? E.property(collection, "Value") : collection;
  const source = inlineArraySpan(collection, scope) ?? asEnumerable(unwrapped, span);
  const enumeration = spanElementOf(source.type) ? overSpan(source) : overEnumerator(source, span, scope);
  scope.binder.sandbox?.checkType(enumeration.item.type, span);
  annotated(enumeration.item, isDynamic(collection) ? dynamicAnnotation : undefined);
  return enumeration;
}

export function asyncEnumerationOf(source: Expression, span: Span, scope: Scope): Enumeration {
  requireAsync(span, scope);
  const start = getAsyncEnumeratorOf(source.type) ?? fail(span, `${source.type} is not an asynchronous collection.`);
  const { propertyType } = start.returnType.getProperty("Current");
  scope.binder.sandbox?.checkType(propertyType, span);
  const isFirstArgument = source.type.genericArguments[0] === propertyType;
  const item = annotated(
    E.variable(propertyType, "item"),
    isFirstArgument ? annotationOf(source)?.parts[0] : undefined,
  );
  return { source, item, loop: (body, labels = {}, value = source) => E.awaitForEach(item, value, body, labels) };
}

function overSpan(source: Expression): Enumeration {
  const [held, index] = [E.variable(source.type), E.variable(Types.int32)];
  const item = annotated(
    referred(E.call(held, held.type.getMethod("get_Item"), index)),
    annotationOf(source)?.parts[0],
  );
  const loop: Enumeration["loop"] = (body, labels = {}, value = source) => {
    const start = E.block(E.assign(held, value), E.assign(index, E.constant(0)));
    return E.for(
      [held, index],
      start,
      E.lessThan(index, E.property(held, "Length")),
      E.preIncrementAssign(index),
      body,
      labels,
    );
  };
  return { source, item, loop };
}

function overEnumerator(source: Expression, span: Span, scope: Scope): Enumeration {
  const plain = (type: Type, annotation: Annotation): Enumeration => {
    const item = annotated(E.variable(type, "item"), annotation);
    return { source, item, loop: (body, labels = {}, value = source) => E.forEach(item, value, body, labels) };
  };
  if (source.type.isArray) return plain(present(source.type.elementType), annotationOf(source)?.parts[0]);
  const own = getEnumeratorOf(source.type);
  const group = (value: Expression) => methodsNamed(value, impliedName("GetEnumerator", span), scope);
  if (!own && !group(source).chosenFor([])) fail(span, `${source.type} is not a collection.`);
  const start = (value: Expression) =>
    own
      ? annotated(
          E.call(value, own),
          AnnotationBindings.forMember(own, source.type, annotationOf(source)).ofResult(own),
        )
      : group(value).call([], span, false);
  const made = start(source);
  const current = made.type.getProperty("Current");
  const annotation = AnnotationBindings.forMember(current, made.type, annotationOf(made)).ofMember(current);
  if (own && !current.propertyType.isByRef) return plain(current.propertyType, annotation);

  // The tree's own foreach knows neither extension methods nor references.
  const enumerator = E.variable(made.type);
  const item = annotated(referred(E.call(enumerator, present(current.getMethod))), annotation);
  const loop: Enumeration["loop"] = (body, labels = {}, value = source) => {
    const passes = E.while(E.call(enumerator, made.type.getMethod("MoveNext", [])), body, labels);
    const isDisposable = made.type.isByRefLike
      ? visible(made.type, "methods", "Dispose").length > 0
      : frameworkType("System.IDisposable").isAssignableFrom(made.type);
    return isDisposable
      ? E.using(enumerator, start(value), passes)
      : E.block([enumerator], E.assign(enumerator, start(value)), passes);
  };
  return { source, item, loop };
}
