import type { Expression, NodeOfKind } from "../../../expressions/expression.ts";
import { LabelExpression } from "../../../expressions/nodes/jumps.ts";
import { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { childrenOf, fold } from "../../../expressions/traversal.ts";
import { none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { assign, cast, defaultOf, statements } from "../../trees/build.ts";
import { rebuild } from "../../trees/rebuild.ts";
import { freeVariablesOf } from "../../trees/variables.ts";
import type { End } from "./end.ts";
import { type Call, isEnumerableCall } from "./query.ts";
import { enumeration } from "./routes.ts";

/** A foreach over a query, as an end whose callback is the loop's body. */
export interface ForEach {
  /** Of GetEnumerator. */
  readonly call: Call;
  /** It may jump to labels outside itself, so it can only be inlined. */
  readonly body: LambdaExpression;
  /** Places the label that the body breaks to. */
  finish(loops: Expression): Expression;
  /** The loop as it was, but with this call of GetEnumerator. */
  restore(call: Expression): Expression;
}

export const forEachEnd: End = {
  rule: "queryForEach",
  demand: () => enumeration,
  isPortable: true,
  sink: ({ callbacks: [body] }) => ({ step: (item) => present(body)(item), result: defaultOf(Types.void) }),
};

/** Finds `{ e = query.GetEnumerator(); try { while (e.MoveNext()) body } finally { e?.Dispose() } }`. */
export function forEachOf(block: NodeOfKind<"block">): ForEach | undefined {
  const [enumerator] = block.variables;
  const [start, guarded] = block.expressions;
  if (!enumerator || start?.nodeType !== "Assign" || guarded?.kind !== "try") return undefined;
  const { left, right: call } = start;
  const isWhole = block.variables.length === 1 && block.expressions.length === 2 && block.type.isVoid;
  const isOfQuery = call.kind === "methodCall" && call.object !== null && isEnumerableCall(call.object);
  if (!isWhole || left !== enumerator || !isOfQuery || call.method.name !== "GetEnumerator") return undefined;

  const [loop, itemType] = [guarded.body, call.type.genericArguments[0]];
  if (!itemType || loop.kind !== "loop" || guarded.handlers.length > 0 || !disposes(guarded.finally, enumerator))
    return undefined;
  const { breakLabel, continueLabel, body: turn } = loop;
  if (turn.kind !== "conditional" || !calls(turn.test, enumerator, "MoveNext")) return undefined;
  const breaks = turn.ifFalse.kind === "goto" && turn.ifFalse.target === breakLabel && !turn.ifFalse.value;
  const item = new ParameterExpression(itemType, null, false);
  const pass = withItem(turn.ifTrue, enumerator, item);
  if (!breaks || !breakLabel || !pass) return undefined;

  const action = frameworkType("System.Action`1").substitute([itemType], none);
  const body = statements(pass, ...(continueLabel ? [new LabelExpression(continueLabel, null)] : []));
  return {
    call,
    body: new LambdaExpression(action, body, [item], null, false, false),
    finish: (loops) => statements(loops, new LabelExpression(breakLabel, null)),
    restore: (other) => rebuild(block, [assign(enumerator, other), guarded]),
  };
}

function calls(node: Expression, enumerator: Expression, name: string): boolean {
  return node.kind === "methodCall" && node.object === enumerator && node.method.name === name;
}

function disposes(node: Expression | null, enumerator: Expression): boolean {
  if (node?.kind !== "conditional") return node !== null && calls(node, enumerator, "Dispose");
  const { test, ifTrue, ifFalse } = node;
  const isNullTest = test.nodeType === "NotEqual" && test.left === enumerator && test.right.kind === "default";
  return isNullTest && calls(ifTrue, enumerator, "Dispose") && ifFalse.kind === "default";
}

/** Undefined unless the pass uses the enumerator only to read `Current`, and not from a lambda. */
function withItem(pass: Expression, enumerator: ParameterExpression, item: Expression): Expression | undefined {
  const changed = fold<Expression>(
    pass,
    (node, children) => {
      const isCurrent = node.kind === "member" && node.expression === enumerator && node.type === item.type;
      return isCurrent ? cast(item, item.type) : children.length > 0 ? rebuild(node, children) : node;
    },
    (node) => (node.kind === "lambda" ? none : childrenOf(node)),
  );
  return freeVariablesOf(changed).has(enumerator) ? undefined : changed;
}
