import { Expression as E, type Expression } from "../../expressions/expression.ts";
import { DereferenceExpression, dereference } from "../../expressions/nodes/dereference.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { withoutByRef } from "../../types/assignability.ts";
import { returnsReadOnly } from "../../types/purity.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import type { Name, Parameter, SyntaxOf } from "../ast.ts";
import { fail, type Span, unsupported } from "../source.ts";
import { unread } from "./analysis/facts.ts";
import { type Annotation, annotated, annotationOf } from "./names/annotations.ts";
import type { Flexible, Operand } from "./operand.ts";
import { isStorage, isVariable, Temporaries } from "./operators/places.ts";
import type { Scope } from "./scope.ts";

// A tree has no variable that holds a reference. So one that must be kept is a span of one element, which is
// read-only if the reference is.

export const readOnlyReference: Annotation = { isReadOnly: true, parts: [] };

/** A call as C# sees it: the variable, if it returns a reference to one. */
export const referred = (call: Expression): Expression => (call.type.isByRef ? dereference(call) : call);

export const isReadOnlyReferent = ({ reference }: DereferenceExpression): boolean =>
  reference.kind === "methodCall" && returnsReadOnly(reference.method);

export function carrierOf(referent: Type, isReadOnly: boolean | undefined): Type {
  return frameworkType(isReadOnly ? "System.ReadOnlySpan`1" : "System.Span`1").makeGenericType(referent);
}

/** The type that a result of this type has until it is returned. */
export const carriedAs = (type: Type, annotation: Annotation): Type =>
  type.isByRef ? carrierOf(withoutByRef(type), annotation?.isReadOnly) : type;

/** Whether the target has the span of one variable. */
export const hasRefLocals = ({ binder }: Scope): boolean =>
  binder.isAvailable(carrierOf(Types.object, true).getConstructor([Types.object.makeByRefType()]));

export function referenceTo(place: Expression, isReadOnly: boolean | undefined): Expression {
  if (isReadOnly && isCovariantElement(place)) return spanOfElement(place);
  return E.new(carrierOf(place.type, isReadOnly).getConstructor([place.type.makeByRefType()]), place);
}

/** A tree's reference to such an element is writable, and so throws if the array is really of a narrower type. */
export const isCovariantElement = (place: Expression): boolean =>
  place.kind === "index" &&
  !place.indexer &&
  place.arguments.length === 1 &&
  !place.type.isValueType &&
  !place.type.isSealed;

function spanOfElement(element: Expression): Expression {
  const temporaries = new Temporaries();
  const held = temporaries.holdPlace(element);
  // Reading it throws what C# does for a null array or a bad index.
  temporaries.run(held);
  const create = carrierOf(element.type, true).getConstructor([element.type.makeArrayType(), Types.int32, Types.int32]);
  return temporaries.finish(E.new(create, [...childrenOf(held), E.constant(1)]));
}

export function referentOf(carrier: Expression): DereferenceExpression {
  return dereference(E.call(carrier, carrier.type.getMethod("get_Item"), E.constant(0)));
}

/** The same variable, with `change` applied to the reference on its way. */
export function rerouted(place: DereferenceExpression, change: (carrier: Expression) => Expression): Expression {
  return annotated(referentOf(change(referenceTo(place, isReadOnlyReferent(place)))), annotationOf(place));
}

/** `ref x`. It converts to a reference of its own type, and gives the carrier of that. */
export function bindReference({ operand }: SyntaxOf<"ref">, scope: Scope): Flexible {
  const place = scope.bind(operand);
  if (place.kind === "flexible" || !isStorage(place))
    fail(operand, "What follows ref must be a variable, a field or an element.");
  if (place.type.isByRefLike) unsupported(operand, "references to ref structs, except as arguments");
  const type = place.type.makeByRefType();
  const to: Flexible["to"] = (wanted, _, annotation) =>
    wanted === type && (annotation?.isReadOnly || isVariable(place, scope))
      ? () => referenceTo(place, annotation?.isReadOnly)
      : undefined;
  const description = `a ${isVariable(place, scope) ? "" : "read-only "}reference`;
  return annotated({ kind: "flexible", description, type, to }, annotationOf(place));
}

/** The carrier of what must be `ref x`. */
export function carrierFor(value: Operand, referent: Type, isReadOnly: boolean, span: Span): Expression {
  const conversion =
    value.kind === "flexible" && value.to(referent.makeByRefType(), false, isReadOnly ? readOnlyReference : undefined);
  return conversion
    ? conversion()
    : fail(span, `This needs ref and a ${isReadOnly ? "" : "writable "}variable of type ${referent}.`);
}

/** The variable behind a ref local. */
export function carrierVariableOf(local: Operand): ParameterExpression | undefined {
  const call = local instanceof DereferenceExpression ? local.reference : undefined;
  const carrier = call?.kind === "methodCall" ? call.object : undefined;
  return carrier?.kind === "parameter" && refLocals.has(carrier) ? carrier : undefined;
}

const refLocals = new WeakSet<Expression>();
const carriedParameters = new WeakMap<Expression, Expression>();

/** Returns the variable that carries it. */
export function declareRefLocal(
  name: Name,
  type: Type,
  annotation: Annotation,
  isReadOnly: boolean,
  scope: Scope,
): ParameterExpression {
  const carrier = scope.adopt(E.variable(carrierOf(type, isReadOnly), name.text));
  refLocals.add(carrier);
  scope.define(name, annotated(referentOf(carrier), annotation), false);
  return carrier;
}

/** A tree's parameter cannot be pointed elsewhere, so the text gets a ref local in its place. Returns what starts that. */
export function carryParameter(
  parameter: ParameterExpression,
  { name, modifier }: Parameter,
  scope: Scope,
): Expression {
  const isReadOnly = modifier === "in";
  const carrier = declareRefLocal(name, parameter.type, annotationOf(parameter), isReadOnly, scope);
  const reference = referenceTo(parameter, isReadOnly);
  carriedParameters.set(carrier, parameter);
  unread.add(reference);
  return E.assign(carrier, reference);
}

/** The parameter that a ref local stands for, if any. */
export function parameterBehind(local: Operand): Expression | undefined {
  const carrier = carrierVariableOf(local);
  return carrier && carriedParameters.get(carrier);
}
