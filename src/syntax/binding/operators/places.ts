import { Evaluations } from "../../../expressions/evaluations.ts";
import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { DereferenceExpression } from "../../../expressions/nodes/dereference.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { childrenOf, withChildren } from "../../../expressions/traversal.ts";
import { isReferenceType } from "../../../types/assignability.ts";
import type { MethodInfo } from "../../../types/members.ts";
import { canChangeInPlace } from "../../../types/purity.ts";
import type { Type } from "../../../types/type.ts";
import { fail, type Span } from "../../source.ts";
import { rangeVariables } from "../analysis/facts.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { annotated, annotationOf } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import { isReadOnlyReferent, referenceTo, referentOf, rerouted } from "../references.ts";
import type { Scope } from "../scope.ts";

/** Whether C# can take a reference to this. */
export function isVariable(node: Operand, scope: Scope): boolean {
  if (node.kind === "parameter") {
    const local = scope.find(node.name ?? "");
    return !(local?.node === node && local.isReadOnly);
  }
  if (node instanceof DereferenceExpression) return !isReadOnlyReferent(node);
  if (node.kind === "index") return node.indexer === null;
  if (node.kind !== "member" || node.member.memberType !== "Field" || node.member.isInitOnly) return false;
  return !node.expression?.type.isValueType || isVariable(node.expression, scope);
}

/** Whether this has an address, though it may be read-only. */
export function isStorage(node: Operand): boolean {
  if (node.kind === "member") return node.member.memberType === "Field";
  return node.kind === "parameter" || node instanceof DereferenceExpression || (node.kind === "index" && !node.indexer);
}

/** A method may change a struct, so one that is reached through a read-only reference or a query is copied first. */
export function asReceiver(instance: Expression, scope: Scope): Expression {
  let whole = instance;
  while (whole.kind === "member" && isStorage(whole) && whole.expression?.type.isValueType) whole = whole.expression;
  const isReferred = whole instanceof DereferenceExpression || (whole.kind === "parameter" && whole.isByRef);
  if (rangeVariables.has(whole)) return canChangeInPlace(instance.type) ? copyOf(instance) : instance;
  return !isReferenceType(instance.type) && isReferred && !isVariable(whole, scope) ? copyOf(instance) : instance;
}

const setters = new WeakMap<Operand, MethodInfo>();

/** Makes a call of a static getter a place, as an extension property is. The setter takes its arguments, then the value. */
export function withSetter(getter: Expression, setter: MethodInfo | undefined): Expression {
  if (setter) setters.set(getter, setter);
  return getter;
}

export const setterOf = (place: Operand): MethodInfo | undefined => setters.get(place);

export function requireAssignable(node: Operand, span: Span, scope: Scope): Expression {
  if (dynamicPlaceOf(node) || setterOf(node)) return node as Expression;
  const [member, owner] =
    node.kind === "member" ? [node.member, node.expression] : node.kind === "index" ? [node.indexer, node.object] : [];
  if (member?.isStatic && scope.binder.sandbox) fail(span, `Assigning to the static ${member} is not allowed here.`);
  if (member?.memberType === "Property") {
    const setter = member.setMethod;
    if (!setter?.isPublic || setter.data.signature.returnType.shape.kind === "modified")
      fail(span, `${member} has no setter that can be used here.`);
    if (!owner?.type.isValueType || isVariable(owner, scope)) return node as Expression;
  } else if (isVariable(node, scope)) return node as Expression;
  return fail(
    span,
    owner?.type.isValueType
      ? "This would assign to part of a copy, or of a read-only struct."
      : "This cannot be assigned: it is read-only, or not a variable.",
  );
}

/** Evaluations as text makes them, with what C# knows of each type. */
export class Temporaries extends Evaluations {
  /** Given a scope, that declares the variables, and so they outlast `finish`. */
  constructor(private readonly scope?: Scope) {
    super();
  }

  declare(like: { readonly type: Type }): ParameterExpression {
    const variable = annotated(E.variable(like.type), annotationOf(like));
    if (this.scope) return this.scope.adopt(variable);
    this.variables.push(variable);
    return variable;
  }

  copy(value: Expression): ParameterExpression {
    const variable = this.declare(value);
    this.run(E.assign(variable, value));
    return variable;
  }

  /** The same place, with nothing left in it to evaluate. Unlike a tree's own `+=`, it does not copy a struct. */
  holdPlace(place: Expression): Expression {
    const [found, setter] = [dynamicPlaceOf(place), setterOf(place)];
    if (found) return found.held(this).read();
    if (place instanceof DereferenceExpression) return rerouted(place, (carrier) => this.hold(carrier));
    if (place.kind !== "member" && place.kind !== "index" && !setter)
      return place.kind === "parameter" ? place : this.hold(place);
    const owner = place.kind === "member" ? place.expression : place.kind === "index" ? place.object : null;
    const children = childrenOf(place).map((child, index) => {
      const isAddressed =
        index === 0 && (child === owner ? child.type.isValueType : setter?.parameterTypes[0]?.isByRef);
      return isAddressed && isStorage(child) ? this.holdPlace(child) : this.hold(child);
    });
    return withSetter(annotated(withChildren(place, children), annotationOf(place)), setter);
  }

  /** As `finish`, but what a reference refers to stays a variable. */
  finishPlace(result: Expression): Expression {
    const needsCarrier = result instanceof DereferenceExpression && this.statements.length > 0;
    return needsCarrier ? rerouted(result, (carrier) => this.finish(carrier)) : this.finish(result);
  }

  finish(result: Expression): Expression {
    return this.statements.length === 0
      ? result
      : annotated(E.block(this.variables, [...this.statements, result]), annotationOf(result));
  }
}

/** The value of a node that may be a place, as something that is not. */
export function copyOf(node: Expression): Expression {
  if (node instanceof DereferenceExpression || setterOf(node)) return annotated(E.block(node), annotationOf(node));
  return node.kind === "parameter" || node.kind === "member" || node.kind === "index"
    ? annotated(E.convert(node, node.type), annotationOf(node))
    : node;
}

/** A node of exactly a type that it fits. */
export const exactly = (node: Expression, type: Type): Expression =>
  node.type === type ? node : E.convert(node, type);

/**
 * Two nodes for one value: the first evaluates it, and the second reads it again later. They need no block around them,
 * so what is made of them can still be a place. `isSteady` says that nothing between them can assign a variable.
 */
export function twice(value: Expression, isSteady: boolean, scope: Scope): [first: Expression, again: Expression] {
  const isAddressed = value.type.isValueType && isStorage(value);
  const both = (first: Expression, again: Expression): [Expression, Expression] => [
    annotated(first, annotationOf(value)),
    annotated(again, annotationOf(value)),
  ];
  if (value.kind === "constant" || (value.kind === "parameter" && (isSteady || isAddressed))) return [value, value];
  if (isAddressed && isVariable(value, scope) && !value.type.isByRefLike) {
    const [first, again] = twice(referenceTo(value, false), false, scope);
    return both(referentOf(first), referentOf(again));
  }
  const held = scope.adopt(E.variable(value.type));
  return both(E.assign(held, value), held);
}
