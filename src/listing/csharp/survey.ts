import { labelsPlacedBy } from "../../compiler/trees/labels.ts";
import { addressedOperands } from "../../compiler/trees/operands.ts";
import type { Expression } from "../../expressions/expression.ts";
import { AwaitExpression, YieldExpression } from "../../expressions/nodes/coroutines.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { isStepping } from "../../expressions/nodes/unary.ts";
import { childrenOf, fold, type Step, someNode, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { canChangeInPlace } from "../../types/purity.ts";
import { factsOf } from "./facts.ts";

const isPause = (node: Expression) => node instanceof AwaitExpression || node instanceof YieldExpression;

/** The operands that a node can write to. */
function placesChangedBy(node: Expression): readonly Expression[] {
  if (node.kind === "binary") return node.nodeType.includes("Assign") ? [node.left] : none;
  if (node.kind === "unary") return isStepping(node.nodeType) ? [node.operand] : none;
  if (node.kind === "runtimeVariables") return node.variables;
  if (isPause(node)) return none;
  if (node.kind === "invocation" || node.kind === "dynamic" || (node.kind === "extension" && node.isIntrinsic))
    return childrenOf(node);
  const [addressed, receiver] = [addressedOperands(node), "object" in node ? node.object : undefined];
  if (node.kind === "member") return none;
  return childrenOf(node).filter((child, index) => addressed[index] && (index > 0 || child !== receiver));
}

/** The variables that a tree can write to. */
function changedIn(tree: Expression): Set<Expression> {
  const changed = new Set<Expression>();
  fold(tree, (node) => {
    for (const place of placesChangedBy(node)) changed.add(place);
  });
  return changed;
}

/** C#'s `foreach` and `using` variables are read-only, so a struct's own methods would change a copy of it. */
export function staysUnchanged(variable: ParameterExpression | null, body: Expression): boolean {
  if (!variable) return true;
  const isCalled = (node: Expression) => node.kind === "methodCall" && node.object === variable;
  const changed = [...changedIn(body)];
  if (!canChangeInPlace(variable.type)) return !changed.includes(variable);
  return !someNode(body, isCalled) && !changed.some((place) => someNode(place, (node) => node === variable));
}

/** A block, a branch or a loop, by the positions of its first and last nodes. */
interface Region {
  readonly start: number;
  end: number;
}

/** What the printer must know of a whole tree. */
export class Survey {
  readonly #changes = new Map<Expression, number>();
  readonly #jumps = new Map<LabelTarget, number>();
  /** The places that are counted up. */
  readonly counters = new Set<Expression>();
  /** Whether a jump may go into a statement from outside it. */
  readonly mayEnter: boolean;
  /** Whether a jump may run a block again without a loop of C#'s around it. */
  mayJumpBack = false;

  constructor(tree: Expression) {
    const homes = new Map<LabelTarget, Region>();
    const placed = new Set<LabelTarget>();
    const jumps: [LabelTarget, number][] = [];
    const regions: Region[] = [{ start: 0, end: Infinity }];
    let position = 0;
    const begin = () => void regions.push({ start: position + 1, end: Infinity });
    const end = () => void Object.assign(present(regions.pop()), { end: position });
    walk(tree, (node): readonly Step[] => {
      position++;
      for (const place of placesChangedBy(node)) this.#changes.set(place, (this.#changes.get(place) ?? 0) + 1);
      if (node.nodeType === "PreIncrementAssign") this.counters.add(node.operand);
      if (node.kind === "goto") {
        jumps.push([node.target, position]);
        this.#jumps.set(node.target, this.jumpsTo(node.target) + 1);
        this.mayJumpBack ||= placed.has(node.target);
      }
      const isRegion = node.kind === "loop" || node.kind === "block";
      if (isRegion) begin();
      for (const target of labelsPlacedBy(node)) homes.set(target, present(regions.at(-1)));
      if (node.kind === "label") placed.add(node.target);
      if (isRegion) return [...childrenOf(node), end];
      const branches = node.kind === "conditional" || node.kind === "switch";
      return branches ? childrenOf(node).flatMap((child) => [begin, child, end]) : childrenOf(node);
    });
    this.mayEnter = jumps.some(([target, at]) => {
      const home = homes.get(target);
      return home !== undefined && (at < home.start || at > home.end);
    });
  }

  /** Whether a variable can change, beyond the number of assignments that are known of. */
  mayChange(variable: ParameterExpression, known = 0): boolean {
    return variable.isByRef || canChangeInPlace(variable.type) || (this.#changes.get(variable) ?? 0) > known;
  }

  jumpsTo(target: LabelTarget): number {
    return this.#jumps.get(target) ?? 0;
  }

  /** Whether a jump from outside the statement goes to a label inside it. */
  isEntered(statement: Expression): boolean {
    if (!this.mayEnter || !factsOf(statement).hasLabel) return false;
    const { placed, jumps } = labelsIn(statement);
    return [...placed].some((target) => this.jumpsTo(target) > (jumps.get(target) ?? 0));
  }
}

/** The labels that a statement places, and how often it jumps to each label. */
export function labelsIn(statement: Expression): { placed: Set<LabelTarget>; jumps: Map<LabelTarget, number> } {
  const [placed, jumps] = [new Set<LabelTarget>(), new Map<LabelTarget, number>()];
  walk(statement, (node) => {
    for (const target of labelsPlacedBy(node)) placed.add(target);
    if (node.kind === "goto") jumps.set(node.target, (jumps.get(node.target) ?? 0) + 1);
    return node.kind === "lambda" ? none : childrenOf(node);
  });
  return { placed, jumps };
}
