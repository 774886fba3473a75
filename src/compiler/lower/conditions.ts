import { Label } from "../../cil/instruction.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { isReal } from "../../expressions/type-rules.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import { LongList } from "../../support/long-list.ts";
import type { Steps } from "../../support/steps.ts";
import { originOf } from "../trees/origins.ts";
import type { Context, Use } from "./context.ts";
import { opcodeFor, operators } from "./operator-opcodes.ts";
import { comparand } from "./operators.ts";

export function* lowerShortCircuit(
  { nodeType, left, right, type }: NodeOfKind<"binary">,
  use: Use,
  cx: Context,
): Steps {
  const [settled, end, settledValue] = [new Label(), new Label(), nodeType === "OrElse"];
  yield cx.branch(left, settledValue, settled);
  yield cx.lower(right, use);
  cx.il.emit(OpCodes.Br_S, end);
  cx.il.mark(settled);
  cx.il.emitInteger(Number(settledValue));
  cx.finish(type, use);
  cx.il.mark(end);
}

/** Jumps if a Boolean node is `sense`, making no Boolean where it can. */
export function lowerBranch(node: Expression, sense: boolean, target: Label, cx: Context): Steps {
  const isDirect = hasDirectBranch(node) && cx.optimizer.fires("directBranches");
  return (isDirect ? branchDirectly : branchOnValue)(node, sense, target, cx);
}

const directlyBranching = new Set<Expression["nodeType"]>([
  "Not",
  "Constant",
  "Default",
  "AndAlso",
  "OrElse",
  "Block",
  "Conditional",
]);

function hasDirectBranch({ nodeType }: Expression): boolean {
  return directlyBranching.has(nodeType) || operators.get(nodeType)?.branches !== undefined;
}

function* branchDirectly(node: Expression, sense: boolean, target: Label, cx: Context): Steps {
  const { il } = cx;
  if (node.nodeType === "Not") yield cx.branch(node.operand, !sense, target);
  else if (node.kind === "constant") {
    if (node.value === sense) il.emit(OpCodes.Br_S, target);
  } else if (node.nodeType === "AndAlso" || node.nodeType === "OrElse") {
    const settling = node.nodeType === "OrElse";
    const settled = settling === sense ? target : new Label();
    // A chain takes one loop, however long it is.
    const later = new LongList<Expression>();
    let first = node.left;
    for (; first.kind === "binary" && first.nodeType === node.nodeType && !originOf(first); first = first.left)
      later.push(first.right);
    for (let term: Expression | undefined = first; term; term = later.pop()) yield cx.branch(term, settling, settled);
    yield cx.branch(node.right, sense, target);
    if (settled !== target) il.mark(settled);
  } else if (node.kind === "block") {
    for (const statement of node.expressions.slice(0, -1)) yield cx.lower(statement, "effect");
    yield cx.branch(present(node.expressions.at(-1)), sense, target);
    cx.forget(node.variables);
  } else if (node.kind === "conditional") {
    const [otherwise, end] = [new Label(), new Label()];
    yield cx.branch(node.test, false, otherwise);
    yield cx.branch(node.ifTrue, sense, target);
    il.emit(OpCodes.Br_S, end);
    il.mark(otherwise);
    yield cx.branch(node.ifFalse, sense, target);
    il.mark(end);
  } else if (node.kind === "default") {
    if (!sense) il.emit(OpCodes.Br_S, target);
  } else if (node.kind === "binary") {
    const branches = present(operators.get(node.nodeType)?.branches);
    const opcode = opcodeFor(branches[sense ? 0 : 1], node.left.type);
    yield comparand(node.left, cx);
    if ((opcode === OpCodes.Beq_S || opcode === OpCodes.Bne_Un_S) && isZero(node.right))
      return il.emit(opcode === OpCodes.Beq_S ? OpCodes.Brfalse_S : OpCodes.Brtrue_S, target);
    yield comparand(node.right, cx);
    il.emit(opcode, target);
  }
}

function* branchOnValue(node: Expression, sense: boolean, target: Label, cx: Context): Steps {
  yield cx.lower(node);
  cx.il.emit(sense ? OpCodes.Brtrue_S : OpCodes.Brfalse_S, target);
}

function isZero(node: Expression): boolean {
  return (
    !isReal(node.type) &&
    (node.kind === "default" || (node.kind === "constant" && (node.value === 0 || node.value === 0n)))
  );
}
