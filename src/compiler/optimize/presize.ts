import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { childrenOf, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { cast, int32, isNotNull, operate, Prelude, statements, test, when } from "../trees/build.ts";
import { labelsPlacedBy } from "../trees/labels.ts";
import { callOn, callStatic, isMemberOf } from "../trees/library.ts";
import { remake } from "../trees/rebuild.ts";
import { transform } from "../trees/transform.ts";
import { variablesDeclaredBy } from "../trees/variables.ts";

/**
 * Before a loop that adds one item to an empty list for each of a list or an array, makes room for them all, as mappers'
 * plans seldom do. The list ends with the capacity that doubling would have given it. Undefined if there is no such loop.
 */
export function presizeLists(tree: Expression): Expression | undefined {
  const sized = transform(tree, {
    before: (node) => node,
    after: (node) => (node.kind === "block" ? inBlock(node) : node),
  });
  return sized === tree ? undefined : sized;
}

function inBlock(block: NodeOfKind<"block">): Expression {
  const { expressions } = block;
  const rooms = expressions.map((statement, index) => roomFor(statement, expressions[index - 1]));
  if (!rooms.some(Boolean)) return block;
  return remake(
    block,
    expressions.flatMap((statement, index) => [rooms[index] ?? none, statement].flat()),
  );
}

function roomFor(statement: Expression, previous: Expression | undefined): Expression | undefined {
  const loop = statement.kind === "try" ? statement.body : statement;
  if (loop.kind !== "loop" || loop.body.kind !== "conditional" || loop.body.ifFalse.kind !== "goto") return undefined;
  const { test: goesOn, ifTrue: pass } = loop.body;
  const steps = stepsOf(pass);
  const [turns, list] = [turnsOf(goesOn, previous, steps), steps.map(listAddedTo).find(Boolean)];
  return turns && list && usesOnce(pass, list) && !steps.some(jumpsOut) ? makeRoom(list, turns) : undefined;
}

/** A longer pass is not worth looking through. */
const mostSteps = 64;

/** The statements that a pass runs in turn. */
function stepsOf(pass: Expression): Expression[] {
  const steps: Expression[] = [];
  walk(pass, (node) => {
    const isBlock = node.kind === "block" && steps.length + node.expressions.length <= mostSteps;
    if (!isBlock) steps.push(node);
    return isBlock ? node.expressions : none;
  });
  return steps;
}

const isOfList = (node: Expression, name: string): node is NodeOfKind<"methodCall"> & { object: Expression } =>
  node.kind === "methodCall" &&
  node.object?.kind === "parameter" &&
  node.method.name === name &&
  isMemberOf(node.method, "System.Collections.Generic.List`1");

function listAddedTo(step: Expression): Expression | undefined {
  return isOfList(step, "Add") && step.object.type === step.method.declaringType ? step.object : undefined;
}

/** How often the loop will run, and whether it is safe to ask. */
interface Turns {
  readonly source: Expression;
  readonly count: Expression;
}

function turnsOf(
  goesOn: Expression,
  previous: Expression | undefined,
  steps: readonly Expression[],
): Turns | undefined {
  if (goesOn.kind === "methodCall" && goesOn.method.name === "MoveNext") {
    if (previous?.nodeType !== "Assign" || previous.left !== goesOn.object) return undefined;
    const start = previous.right;
    if (!isOfList(start, "GetEnumerator")) return undefined;
    return { source: start.object, count: callOn(cast(start.object, start.method.declaringType), "get_Count") };
  }
  if (goesOn.nodeType !== "LessThan" || goesOn.right.nodeType !== "ArrayLength") return undefined;
  const { left: index, right: length } = goesOn;
  const isStep = (step: Expression) =>
    step.nodeType === "Assign" &&
    step.left === index &&
    step.right.nodeType === "Add" &&
    step.right.right.kind === "constant" &&
    step.right.right.value === 1;
  if (index.kind !== "parameter" || length.operand.kind !== "parameter" || !steps.some(isStep)) return undefined;
  return { source: length.operand, count: operate("Subtract", length, index) };
}

/** Whether a pass does nothing with the list but add to it once. */
function usesOnce(pass: Expression, list: Expression): boolean {
  let mentions = 0;
  walk(pass, (node) => {
    if (node === list || variablesDeclaredBy(node).some((each) => each === list)) mentions++;
    return childrenOf(node);
  });
  return mentions === 1;
}

function jumpsOut(step: Expression): boolean {
  const [jumpedTo, placed] = [new Set<LabelTarget>(), new Set<LabelTarget>()];
  walk(step, (node) => {
    if (node.kind === "goto") jumpedTo.add(node.target);
    for (const target of labelsPlacedBy(node)) placed.add(target);
    return childrenOf(node);
  });
  return [...jumpedTo].some((target) => !placed.has(target));
}

/** A list makes room for this many at first. */
const firstCapacity = 4;

/** Past this, growing costs little beside the items, and a loop that throws early would waste much. */
const mostRoom = 1 << 16;

function makeRoom(list: Expression, { source, count }: Turns): Expression {
  const prelude = new Prelude();
  const wanted = prelude.copy(count);
  const bits = frameworkType("System.Numerics.BitOperations");
  const capacity = cast(callStatic(bits, "RoundUpToPowerOf2", none, cast(wanted, Types.uint32)), Types.int32);
  const isWorthwhile = [
    test("GreaterThan", wanted, int32(firstCapacity)),
    test("LessThanOrEqual", wanted, int32(mostRoom)),
    test("Equal", callOn(list, "get_Capacity"), int32(0)),
  ].reduce((all, next) => test("AndAlso", all, next));
  const grow = prelude.finish(when(isWorthwhile, callOn(list, "set_Capacity", capacity)), Types.void);
  return statements(when(test("AndAlso", isNotNull(list), isNotNull(source)), grow));
}
