import type { Expression, NodeOfKind } from "../../../expressions/expression.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import { present } from "../../../support/errors.ts";
import { findInstanceOf, isReferenceAssignable, isReferenceType } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { isMemberOf } from "../../trees/library.ts";

// Chains of calls of System.Linq.Enumerable, taken apart.

export type Call = NodeOfKind<"methodCall">;

/** One call, with the arguments that follow its source. */
export interface Operator {
  readonly call: Call;
  readonly callbacks: readonly LambdaExpression[];
  readonly values: readonly Expression[];
}

const stageNames = ["Where", "Select", "SelectMany", "Skip", "Take", "SkipWhile", "TakeWhile", "OfType"] as const;
export type StageName = (typeof stageNames)[number];

/** An operator that gives another sequence. */
export interface Stage extends Operator {
  readonly name: StageName;
  /** Whether its callback also takes the item's position. */
  readonly isIndexed: boolean;
  /** Of the items that come out of it. */
  readonly itemType: Type;
}

export interface Sequence {
  /** It has the narrowest type that is known. */
  readonly source: Expression;
  /** As the first operator sees the source's items. */
  readonly itemType: Type;
  readonly stages: readonly Stage[];
}

/** Whether a lambda can be inlined where the query is. */
export type CanInline = (lambda: LambdaExpression) => boolean;

/** A longer query would nest too deep to be worth a loop of its own. */
const mostStages = 32;

export function isEnumerableCall(node: Expression): node is Call {
  return node.kind === "methodCall" && isMemberOf(node.method, "System.Linq.Enumerable");
}

export function takesDelegateAt({ method }: Call, position: number): boolean {
  // An item's type can be a delegate too, so the parameter is taken as it is declared.
  return method.data.signature.parameterTypes[position]?.isDelegate ?? false;
}

/** Undefined unless each of its callbacks is a lambda that can be inlined. */
export function operatorOf(call: Call, canInline: CanInline): Operator | undefined {
  const [callbacks, values]: [LambdaExpression[], Expression[]] = [[], []];
  for (const [position, argument] of call.arguments.entries()) {
    if (position === 0) continue;
    if (!takesDelegateAt(call, position)) values.push(argument);
    else if (argument.kind === "lambda" && canInline(argument)) callbacks.push(argument);
    else return undefined;
  }
  return { call, callbacks, values };
}

/** As many stages as can be had of a sequence of `itemType`, and the source before them. */
export function sequenceOf(node: Expression, itemType: Type, canInline: CanInline): Sequence {
  const stages: Stage[] = [];
  let sequence: Omit<Sequence, "stages"> = { source: withoutUpcast(node), itemType };
  while (stages.length < mostStages) {
    const stage = stageOf(sequence.source, canInline);
    // Through covariance, LINQ's operators do not know each other.
    if (!stage || stage.itemType !== sequence.itemType) break;
    const source = withoutUpcast(present(stage.call.arguments[0]));
    const incoming = itemTypeOf(stage.name === "OfType" ? source.type : present(stage.call.method.parameterTypes[0]));
    if (!incoming || (stage.name === "OfType" && ![incoming, stage.itemType].every(isPlainReference))) break;
    stages.unshift(stage);
    sequence = { source, itemType: incoming };
  }
  return { ...sequence, stages };
}

function stageOf(call: Expression, canInline: CanInline): Stage | undefined {
  const name = isEnumerableCall(call) && stageNames.find((each) => each === call.method.name);
  const operator = name && operatorOf(call, canInline);
  if (!operator || operator.values.some(({ type }) => type !== Types.int32)) return undefined;
  const isIndexed = operator.callbacks[0]?.parameters.length === 2;
  return { ...operator, name, isIndexed, itemType: present(itemTypeOf(call.type)) };
}

export function itemTypeOf(sequence: Type): Type | undefined {
  if (sequence.shape.kind === "vector") return sequence.shape.element;
  return findInstanceOf(frameworkType("System.Collections.Generic.IEnumerable`1"), sequence)?.genericArguments[0];
}

const isPlainReference = (type: Type) => isReferenceType(type) && !type.isGenericParameter;

function withoutUpcast(sequence: Expression): Expression {
  for (let node = sequence; ; ) {
    const isCall = isEnumerableCall(node) && node.method.name === "AsEnumerable";
    const inner = node.nodeType === "Convert" ? node.operand : isCall ? (node as Call).arguments[0] : undefined;
    if (!inner || !isPlainReference(inner.type) || !isReferenceAssignable(node.type, inner.type)) return node;
    node = inner;
  }
}
