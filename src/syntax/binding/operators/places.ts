import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { childrenOf, withChildren } from "../../../expressions/traversal.ts";
import type { Type } from "../../../types/type.ts";
import { fail, type Span } from "../../source.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { annotated, annotationOf } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import type { Scope } from "../scope.ts";

/** Whether C# can take a reference to this. */
export function isVariable(node: Operand, scope: Scope): boolean {
  if (node.kind === "parameter") {
    const local = scope.find(node.name ?? "");
    return !(local?.node === node && local.isReadOnly);
  }
  if (node.kind === "index") return node.indexer === null;
  if (node.kind !== "member" || node.member.memberType !== "Field" || node.member.isInitOnly) return false;
  return !node.expression?.type.isValueType || isVariable(node.expression, scope);
}

export function requireAssignable(node: Operand, span: Span, scope: Scope): Expression {
  if (dynamicPlaceOf(node)) return node as Expression;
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

/** Collects what must be evaluated once, and in order, before a result. */
export class Temporaries {
  readonly #variables: ParameterExpression[] = [];
  readonly #statements: Expression[] = [];

  run(statement: Expression): void {
    this.#statements.push(statement);
  }

  hold(value: Expression, type: Type = value.type): Expression {
    if (value.kind === "constant" && value.type === type) return value;
    const variable = annotated(E.variable(type), annotationOf(value));
    this.#variables.push(variable);
    this.run(E.assign(variable, value));
    return variable;
  }

  /** The same place, with nothing left in it to evaluate. Unlike a tree's own `+=`, it does not copy a struct. */
  holdPlace(place: Expression): Expression {
    const found = dynamicPlaceOf(place);
    if (found) return found.held(this).read();
    if (place.kind !== "member" && place.kind !== "index") return place.kind === "parameter" ? place : this.hold(place);
    const owner = place.kind === "member" ? place.expression : place.object;
    const isStorage = (node: Expression) =>
      node.kind === "parameter" ||
      (node.kind === "index" && !node.indexer) ||
      (node.kind === "member" && node.member.memberType === "Field");
    const children = childrenOf(place).map((child, index) =>
      index === 0 && child === owner && child.type.isValueType && isStorage(child)
        ? this.holdPlace(child)
        : this.hold(child),
    );
    return annotated(withChildren(place, children), annotationOf(place));
  }

  finish(result: Expression): Expression {
    return this.#statements.length === 0
      ? result
      : annotated(E.block(this.#variables, [...this.#statements, result]), annotationOf(result));
  }
}

/** The value of a node that may be a place, as something that is not. */
export function copyOf(node: Expression): Expression {
  return node.kind === "parameter" || node.kind === "member" || node.kind === "index"
    ? annotated(E.convert(node, node.type), annotationOf(node))
    : node;
}
