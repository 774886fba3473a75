import { Label } from "../../cil/instruction.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { appended, none } from "../../support/collections.ts";
import type { Steps } from "../../support/steps.ts";
import { Types } from "../../types/well-known.ts";
import { originOf } from "../trees/origins.ts";
import type { Context, Use } from "./context.ts";

// Code that cannot be reached, and jumps to the next instruction, are pruned afterwards.

export function* lowerBlock(node: NodeOfKind<"block">, use: Use, cx: Context): Steps {
  const { variables, expressions } = node;
  let remaining = expressions.length;
  for (const statement of expressions) yield cx.lower(statement, --remaining === 0 ? use : "effect");
  if (expressions.length === 0) cx.finish(Types.void, use);
  if (node !== cx.method.body) cx.forget(variables);
}

/** A chain of else-ifs takes one loop, however long it is. */
export function* lowerConditional(first: NodeOfKind<"conditional">, use: Use, cx: Context): Steps {
  const end = new Label();
  let node: Expression = first;
  for (
    ;
    node.kind === "conditional" && (node === first || (node.type === first.type && !originOf(node)));
    node = node.ifFalse
  ) {
    const otherwise = new Label();
    yield cx.branch(node.test, false, otherwise);
    yield cx.lower(node.ifTrue, use);
    // Nothing follows a return.
    if (use !== "return") cx.il.emit(OpCodes.Br_S, end);
    cx.il.mark(otherwise);
  }
  yield cx.lower(node, use);
  cx.il.mark(end);
}

export function* lowerLoop({ body, breakLabel, continueLabel }: NodeOfKind<"loop">, use: Use, cx: Context): Steps {
  const start = cx.il.mark();
  if (continueLabel) place(continueLabel, "effect", cx);
  yield cx.lower(body, "effect");
  cx.il.emit(OpCodes.Br_S, start);
  if (breakLabel) place(breakLabel, use, cx);
}

export function* lowerLabel({ target, defaultValue }: NodeOfKind<"label">, use: Use, cx: Context): Steps {
  // Returning the default at once lets a call there be a tail call.
  if (defaultValue && use === "return") yield cx.lower(defaultValue, use);
  else if (defaultValue) yield* deliver(defaultValue, target, cx);
  place(target, use, cx);
}

export function* lowerGoto({ target, value }: NodeOfKind<"goto">, cx: Context): Steps {
  if (value && !cx.region && target === returnLabelOf(cx.method.body)) return yield cx.lower(value, "return");
  if (value) yield* deliver(value, target, cx);
  const destination = cx.destination(target);
  const { label, region, earlyJumps } = destination;
  if (region === undefined) destination.earlyJumps = appended(earlyJumps, { index: cx.il.length, region: cx.region });
  cx.il.emit(region === undefined || region === cx.region ? OpCodes.Br_S : OpCodes.Leave_S, label);
}

/** The label that ends a method, if one does. */
function returnLabelOf(body: Expression): LabelTarget | undefined {
  let last: Expression | undefined = body;
  while (last?.kind === "block") last = last.expressions.at(-1);
  return last?.kind === "label" ? last.target : undefined;
}

function* deliver(value: Expression, target: LabelTarget, cx: Context): Steps {
  const local = cx.destination(target).value;
  yield cx.lower(value, local ? "value" : "effect");
  if (local) cx.local(local, "store");
}

function place(target: LabelTarget, use: Use, cx: Context): void {
  const destination = cx.destination(target);
  destination.region = cx.region;
  for (const { index, region } of destination.earlyJumps) {
    if (region !== cx.region) cx.il.setOpcode(index, OpCodes.Leave_S);
  }
  destination.earlyJumps = none;
  cx.il.mark(destination.label);
  if (use === "effect") return;
  if (destination.value) cx.local(destination.value, "load");
  cx.finish(target.type, use);
}
