import type { Expression } from "../../expressions/expression.ts";
import { AwaitExpression, YieldExpression } from "../../expressions/nodes/coroutines.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { ReferenceAssignExpression } from "../../expressions/nodes/references.ts";
import { childrenOf, fold, type Step, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { Borrow, Suspend } from "../trees/intrinsics.ts";
import { variablesDeclaredBy } from "../trees/variables.ts";

/** Whether the code stops here, and may go on in another frame. */
export function isPause(node: Expression): boolean {
  return (
    node instanceof AwaitExpression || node instanceof Suspend || (node instanceof YieldExpression && !!node.value)
  );
}

/** The nodes that are a pause, or hold one of the same coroutine. */
export function findPausing(body: Expression): Set<Expression> {
  const pausing = new Set<Expression>();
  fold<boolean>(body, (node, inside) => {
    if (isPause(node) || (node.kind !== "lambda" && inside.includes(true))) pausing.add(node);
    return pausing.has(node);
  });
  return pausing;
}

/**
 * The variables that may be read after a pause, with a value from before it. Each comes with the last pause before such a read.
 * It goes through the code in order, so a pause in one branch counts for the later branches too.
 */
export function findCrossings(body: Expression): Map<ParameterExpression, Expression> {
  return new Search(body).crossings;
}

class Search {
  readonly crossings = new Map<ParameterExpression, Expression>();
  readonly #pausing: Set<Expression>;
  /** The labels that a jump comes back to, past a pause. */
  readonly #returnedTo: Set<LabelTarget>;
  /** The pauses so far. A variable is safe to read if it was surely set since the last. */
  readonly #pauses: Expression[] = [];
  readonly #setAt = new Map<ParameterExpression, number>();
  /** The variables of the blocks and handlers around here that have no pause in them. */
  readonly #brief = new Set<ParameterExpression>();
  /** What to undo where the code may not have run. */
  readonly #log: [ParameterExpression, number][] = [];
  readonly #logAtFirstJump = new Map<LabelTarget, number>();

  constructor(body: Expression) {
    this.#pausing = findPausing(body);
    this.#returnedTo = labelsReturnedTo(body);
    walk(body, (node) => this.#stepsOf(node));
  }

  #stepsOf(node: Expression): readonly Step[] {
    if (node.kind === "lambda") return none;
    for (const each of variablesDeclaredBy(node)) this.#set(each);
    if (isPause(node)) return [...childrenOf(node), () => this.#pause(node)];
    if (node instanceof Borrow || node instanceof ReferenceAssignExpression)
      return [node.place, () => this.#set(node.variable)];
    switch (node.kind) {
      case "parameter":
        if ((this.#setAt.get(node) ?? 0) < this.#pauses.length && !this.#brief.has(node) && !this.crossings.has(node))
          this.crossings.set(node, this.#pauses.at(-1) as Expression);
        return none;
      case "binary": {
        const { left, right, nodeType } = node;
        if (nodeType === "Assign" && left.kind === "parameter")
          return [right, left.isByRef ? left : () => this.#set(left)];
        const isShort = nodeType === "AndAlso" || nodeType === "OrElse" || nodeType === "Coalesce";
        return isShort ? [left, ...this.#perhaps(childrenOf(node).slice(1))] : childrenOf(node);
      }
      case "conditional":
      case "switch": {
        const children = childrenOf(node);
        return [...children.slice(0, 1), ...this.#perhaps(children.slice(1))];
      }
      case "block":
        return this.#pausing.has(node) ? childrenOf(node) : this.#briefly(node.variables, childrenOf(node));
      case "try": {
        // A handler's variable is set when the handler starts.
        const parts = this.#perhaps(childrenOf(node), () => variablesDeclaredBy(node).forEach(this.#set, this));
        const isBrief = (each: ParameterExpression) =>
          node.handlers.every(({ variable, body }) => variable !== each || !this.#pausing.has(body));
        return this.#briefly(variablesDeclaredBy(node).filter(isBrief), parts);
      }
      case "loop":
        if (this.#pausing.has(node)) this.#pauses.push(firstPauseIn(node, this.#pausing));
        return this.#perhaps([node.body]);
      case "goto":
        return [...childrenOf(node), () => this.#jump(node.target)];
      case "label":
        return [...childrenOf(node), () => this.#land(node.target, node)];
      default:
        return childrenOf(node);
    }
  }

  #briefly(variables: readonly ParameterExpression[], steps: readonly Step[]): readonly Step[] {
    const added = variables.filter((each) => this.#brief.size < this.#brief.add(each).size);
    const end = () => {
      for (const each of added) this.#brief.delete(each);
    };
    return [...steps, end];
  }

  /** Each part may not run, or may stop halfway. */
  #perhaps(parts: readonly Expression[], enter?: () => void): Step[] {
    return parts.flatMap((part) => {
      let length = 0;
      const start = () => {
        length = this.#log.length;
        enter?.();
      };
      return [start, part, () => this.#undoTo(length)];
    });
  }

  #pause(node: Expression): void {
    this.#pauses.push(node);
    // The state machine keeps the awaiter.
    if (node instanceof Suspend) this.#set(node.awaiter);
  }

  #jump(target: LabelTarget): void {
    if (!this.#logAtFirstJump.has(target)) this.#logAtFirstJump.set(target, this.#log.length);
  }

  #land(target: LabelTarget, label: Expression): void {
    this.#undoTo(this.#logAtFirstJump.get(target) ?? this.#log.length);
    if (this.#returnedTo.has(target)) this.#pauses.push(label);
  }

  #set(variable: ParameterExpression): void {
    this.#log.push([variable, this.#setAt.get(variable) ?? 0]);
    this.#setAt.set(variable, this.#pauses.length);
  }

  #undoTo(length: number): void {
    for (const [variable, earlier] of this.#log.splice(length).reverse()) this.#setAt.set(variable, earlier);
    for (const [target, at] of this.#logAtFirstJump) if (at > length) this.#logAtFirstJump.set(target, length);
  }
}

function firstPauseIn(holder: Expression, pausing: ReadonlySet<Expression>): Expression {
  let node = holder;
  while (!isPause(node)) node = childrenOf(node).find((child) => pausing.has(child)) as Expression;
  return node;
}

/** If one jump goes back past a pause, the others may carry on from there, so all of them count. */
function labelsReturnedTo(body: Expression): Set<LabelTarget> {
  const [pausesBefore, returnedTo] = [new Map<LabelTarget, number>(), new Set<LabelTarget>()];
  let [pauses, passesOne] = [0, false];
  const leave = (node: Expression) => {
    if (isPause(node)) pauses++;
    if (node.kind === "label") pausesBefore.set(node.target, pauses);
    if (node.kind !== "goto" || !pausesBefore.has(node.target)) return;
    returnedTo.add(node.target);
    passesOne ||= pausesBefore.get(node.target) !== pauses;
  };
  walk(body, (node) => (node.kind === "lambda" ? none : [...childrenOf(node), () => leave(node)]));
  return passesOne ? returnedTo : new Set();
}
