import { dataMemberOf } from "../../../expressions/checks.ts";
import type { Expression, NodeOfKind } from "../../../expressions/expression.ts";
import { DereferenceExpression } from "../../../expressions/nodes/dereference.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import { reducedChildrenOf, someNode } from "../../../expressions/traversal.ts";
import { present } from "../../../support/errors.ts";
import { run, type Steps } from "../../../support/steps.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import type { DeclarationData } from "../../../types/member-data.ts";
import type { MethodBase, ParameterInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { fail, type Span } from "../../source.ts";
import { isReadOnlyReference } from "../calls/overloads.ts";
import { spansItsArgument } from "../conversions/inline-arrays.ts";
import { isMarked } from "../names/attributes.ts";
import { isStorage } from "../operators/places.ts";
import { spanOf } from "../positions.ts";
import { declaredBare, isConfined, outParameters, scopedVariables, templates } from "./facts.ts";
import { calleeOf } from "./flow.ts";

// C#'s ref safety, worked out on the tree: no span or reference may outlive the variable that it points at.
// A level says how far something may go. The lower it is, the further.

const anywhere = 0;
/** It may be returned, but not stored in anything of the caller's. */
const returnOnly = 1;
/** That of a function's own parameters. Each block inside adds one. */
const inFunction = 2;

interface Levels {
  /** Of what a ref struct points at. */
  readonly value: number;
  /** Of a reference to the node itself. */
  readonly reference: number;
}

const canPoint = (type: Type) => type.isByRef || type.isByRefLike;

const isUnscoped = (data: DeclarationData | undefined) => isMarked(data, "Diagnostics.CodeAnalysis.UnscopedRef");

const isScopedParameter = (parameter: ParameterInfo | undefined) =>
  isMarked(parameter?.data, "Runtime.CompilerServices.ScopedRef");

export function checkEscapes(lambda: Expression, span: Span): void {
  if (someNode(lambda, (node) => canPoint(node.type), reducedChildrenOf)) run(new Escapes().visit(lambda, span));
}

class Escapes {
  #depth = inFunction;
  /** A variable's value has no level until it is first assigned. */
  readonly #variables = new Map<Expression, { value: number | undefined; readonly reference: number }>();
  readonly #labels = new Map<LabelTarget, number>();

  *visit(node: Expression, around: Span): Steps<Levels> {
    const span = spanOf(node) ?? around;
    if (node.kind === "parameter") {
      const known = this.#variables.get(node);
      return { value: known?.value ?? anywhere, reference: known?.reference ?? this.#depth };
    }
    if (node.kind === "lambda") return yield* this.#lambda(templates.get(node) ?? node, span);
    const depth = this.#depth;
    if (node.kind === "block") this.#enter(node);
    const inside: Levels[] = [];
    for (const child of reducedChildrenOf(node)) inside.push(yield this.visit(child, span));
    this.#depth = depth;
    const value = this.#valueOf(node, inside, span);
    return { value: canPoint(node.type) ? value : anywhere, reference: this.#referenceTo(node, inside) };
  }

  /** Only a block of statements is one to C#. The others hold the binder's own variables. */
  #enter({ type, variables }: NodeOfKind<"block">): void {
    if (type.isVoid && variables.some(({ name }) => name !== null)) this.#depth++;
    for (const each of variables) {
      const value = scopedVariables.has(each) ? this.#depth : declaredBare.has(each) ? anywhere : undefined;
      this.#variables.set(each, { value, reference: this.#depth });
    }
  }

  *#lambda({ type, parameters, body, returnType }: LambdaExpression, span: Span): Steps<Levels> {
    const depth = this.#depth;
    this.#depth = inFunction;
    // Callers go by what the delegate type declares, whatever the lambda says.
    const declared = invokeMethodOf(type).getParameters();
    for (const [index, each] of parameters.entries()) {
      const isScoped = scopedVariables.has(each) || isScopedParameter(declared[index]);
      const isOut = outParameters.has(each) || (each.isByRef && !!declared[index]?.isOut && !declared[index].isIn);
      const value = isScoped && !each.isByRef ? inFunction : isOut ? returnOnly : anywhere;
      this.#variables.set(each, { value, reference: each.isByRef && !isScoped && !isOut ? returnOnly : inFunction });
    }
    const { value } = yield this.visit(body, span);
    if (canPoint(returnType)) requireLevel(value, returnOnly, spanOf(body) ?? span);
    this.#depth = depth;
    return { value: anywhere, reference: depth };
  }

  #referenceTo(node: Expression, [owner]: readonly Levels[]): number {
    if (node instanceof DereferenceExpression) return present(owner).value;
    // The compiler takes the address of a read-only field's copy.
    if (!isStorage(node) || (node.kind === "member" && node.member.memberType === "Field" && node.member.isInitOnly))
      return this.#depth;
    return node.kind === "member" && node.expression?.type.isValueType ? present(owner).reference : anywhere;
  }

  #valueOf(node: Expression, inside: readonly Levels[], span: Span): number {
    const narrowest = inside.reduce((most, { value }) => Math.max(most, value), anywhere);
    if (isConfined(node)) return this.#depth;
    if (spansItsArgument(node)) return present(inside[0]).reference;
    if (node.nodeType === "Assign") {
      const { value } = present(inside[1]);
      if (node.type.isByRefLike) this.#store(node.left, present(inside[0]), value, span);
      return value;
    }
    switch (node.kind) {
      case "block":
        return inside.at(-1)?.value ?? anywhere;
      case "conditional":
      case "switch":
        return inside.slice(1).reduce((most, { value }) => Math.max(most, value), anywhere);
      case "goto":
        if (node.gotoKind === "Return") requireLevel(narrowest, returnOnly, span);
        this.#labels.set(node.target, Math.max(narrowest, this.#labels.get(node.target) ?? anywhere));
        return anywhere;
      case "label":
        return Math.max(narrowest, this.#labels.get(node.target) ?? anywhere);
      default: {
        const method = node.kind === "dynamic" ? null : (calleeOf(node) ?? accessorOrOperatorOf(node));
        return method ? this.#call(node, method, inside, span) : narrowest;
      }
    }
  }

  /** A result may point at whatever the arguments do, and so may any ref struct that the method can change. */
  #call(node: Expression, method: MethodBase, inside: readonly Levels[], span: Span): number {
    const operands = reducedChildrenOf(node);
    const parameters = method.getParameters();
    const first = operands.length - parameters.length;
    let [storable, returnable] = [anywhere, anywhere];
    const changed: { index: number; isOut: boolean }[] = [];
    for (const [index, { value, reference }] of inside.entries()) {
      const parameter = parameters[index - first];
      const { type } = present(operands[index]);
      const isByRef = parameter ? parameter.parameterType.isByRef : type.isValueType;
      const isOut = isByRef && !!parameter?.isOut && !parameter.isIn;
      const isScoped = isScopedParameter(parameter);
      const isLent = parameter ? (isOut ? isUnscoped(parameter.data) : !isScoped) : lendsItself(method);
      if (!isOut && (isByRef || !isScoped)) storable = Math.max(storable, value);
      if (isByRef && isLent) returnable = Math.max(returnable, reference);
      if (parameter && isByRef && !isOut && isUnscoped(parameter.data)) storable = Math.max(storable, reference);
      const isReadOnly = parameter
        ? isReadOnlyReference(parameter)
        : [method.data, type.definition ?? undefined].some((each) =>
            isMarked(each, "Runtime.CompilerServices.IsReadOnly"),
          );
      if (isByRef && type.isByRefLike && !isReadOnly) changed.push({ index, isOut });
    }
    returnable = Math.max(returnable, storable);
    for (const { index, isOut } of changed)
      this.#store(present(operands[index]), present(inside[index]), isOut ? returnable : storable, span);
    return returnable;
  }

  /** A variable takes the level of its first value. The binder's own take the narrowest of all. */
  #store(place: Expression, { value: allowed }: Levels, level: number, span: Span): void {
    const known = this.#variables.get(place);
    const isOwn = place.kind === "parameter" && place.name === null;
    if (known && (known.value === undefined || isOwn)) known.value = Math.max(known.value ?? anywhere, level);
    else if (place.kind === "member" && place.expression?.type.isByRefLike)
      this.#store(place.expression, { value: allowed, reference: 0 }, level, span);
    else if (isStorage(place) || place.kind === "member" || place.kind === "index") requireLevel(level, allowed, span);
  }
}

function accessorOrOperatorOf(node: Expression): MethodBase | null {
  if (node.kind === "unary" || node.kind === "binary") return node.method;
  const property = dataMemberOf(node);
  return property?.memberType === "Property" ? property.getMethod : null;
}

/** Whether a struct's member may return a reference into the struct itself. */
function lendsItself({ data, declaringType }: MethodBase): boolean {
  return (
    isUnscoped(data) ||
    declaringType.declared.properties.some((each) => each.data.getter?.data === data && isUnscoped(each.data))
  );
}

function requireLevel(level: number, allowed: number, span: Span): void {
  if (level > allowed) fail(span, "This span or reference could outlive the variable that it points at.");
}
