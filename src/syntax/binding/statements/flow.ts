import type { Expression, NodeOfKind } from "../../../expressions/expression.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { reducedChildrenOf } from "../../../expressions/traversal.ts";
import { none } from "../../../support/collections.ts";
import { run, type Steps } from "../../../support/steps.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import { Types } from "../../../types/well-known.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import { spanOf } from "../positions.ts";

// C#'s reachability and definite assignment, worked out on the tree that the text became.
// Its only backward jumps go round loops, which cannot unassign anything, so one pass forward is enough.

/** A tree does not tell these from `ref` parameters. */
export const outParameters = new WeakSet<ParameterExpression>();

/** A bit for each variable that may be unassigned; null where no path leads. */
type State = bigint | null;

const join = (a: State, b: State): State => (a === null || b === null ? (a ?? b) : a | b);

/** Whether control can reach the end of a statement. */
export function canComplete(statement: Expression): boolean {
  const flow = new Flow(null);
  run(flow.visit(statement, { start: 0, end: 0 }));
  return flow.state !== null;
}

export function checkAssignments(lambda: Expression, span: Span): void {
  run(new Flow(fail).visit(lambda, span));
}

class Flow {
  state: State = 0n;
  /** The variables in scope, each with the position of its bit. */
  readonly #positions = new Map<Expression, number>();
  /** After a Boolean node, the states for each of its values, if they differ. */
  #split: { node: Expression; ifTrue: State; ifFalse: State } | undefined;
  #arrivals = new Map<LabelTarget, State>();

  constructor(readonly report: typeof fail | null) {}

  *visit(node: Expression, around: Span): Steps {
    const span = spanOf(node) ?? around;
    switch (node.kind) {
      case "parameter":
        if (this.#mayBeUnassigned(node))
          this.report?.(span, `${node.name} is used here before it is sure to have a value.`);
        return;
      case "block":
        this.#declare(node.variables);
        for (const each of node.expressions) yield this.visit(each, span);
        for (const each of node.variables) this.#positions.delete(each);
        if (this.#split?.node === node.expressions.at(-1)) this.#split &&= { ...this.#split, node };
        return;
      case "constant":
        return this.#setSplit(node, node.value === false ? null : this.state, node.value === true ? null : this.state);
      case "conditional":
        return yield* this.#conditional(node, span);
      case "loop":
        yield this.visit(node.body, span);
        this.state = (node.breakLabel && this.#arrivals.get(node.breakLabel)) ?? null;
        return;
      case "label":
        this.state = join(this.state, this.#arrivals.get(node.target) ?? null);
        return;
      case "switch":
        return yield* this.#switch(node, span);
      case "try":
        return yield* this.#try(node, span);
      case "lambda":
        return yield* this.#lambda(node, span);
      default:
        return yield* this.#operation(node, span);
    }
  }

  #declare(variables: readonly ParameterExpression[]): void {
    const first = this.#positions.size;
    for (const [index, each] of variables.entries()) this.#positions.set(each, first + index);
    if (this.state !== null && this.report) this.state |= ((1n << BigInt(variables.length)) - 1n) << BigInt(first);
  }

  #bitOf(node: Expression): bigint {
    const position = this.#positions.get(node);
    return position === undefined ? 0n : 1n << BigInt(position);
  }

  #mayBeUnassigned(node: Expression): boolean {
    return !!this.state && (this.state & this.#bitOf(node)) !== 0n;
  }

  *#operation(node: Expression, span: Span): Steps {
    if (node.nodeType === "AndAlso" || node.nodeType === "OrElse" || node.nodeType === "Coalesce") {
      const left = yield* this.#test(node.left, span);
      this.state = node.nodeType === "OrElse" ? left.ifFalse : left.ifTrue;
      const right = yield* this.#test(node.right, span);
      return this.#setSplit(
        node,
        node.nodeType === "AndAlso" ? right.ifTrue : join(left.ifTrue, right.ifTrue),
        node.nodeType === "OrElse" ? right.ifFalse : join(left.ifFalse, right.ifFalse),
      );
    }
    if (node.nodeType === "Not" && node.type === Types.boolean) {
      const { ifTrue, ifFalse } = yield* this.#test(node.operand, span);
      return this.#setSplit(node, ifFalse, ifTrue);
    }
    const owner = node.nodeType === "Assign" && node.left.kind === "member" ? node.left.expression : null;
    if (owner?.type.isValueType && this.#mayBeUnassigned(owner))
      unsupported(span, "structs that are assigned field by field. Start with = default");
    const written = writtenBy(node);
    for (const child of node.nodeType === "Assign" && written.length > 0 ? [node.right] : reducedChildrenOf(node)) {
      if (!written.includes(child) || node.nodeType === "Assign") yield this.visit(child, span);
    }
    for (const each of written) this.state &&= this.state & ~this.#bitOf(each);
    if (node.kind === "goto")
      this.#arrivals.set(node.target, join(this.#arrivals.get(node.target) ?? null, this.state));
    if (node.kind === "goto" || node.kind === "throw") this.state = null;
  }

  *#test(node: Expression, span: Span): Generator<Steps | undefined, { ifTrue: State; ifFalse: State }, void> {
    yield this.visit(node, span);
    return this.#split?.node === node ? this.#split : { ifTrue: this.state, ifFalse: this.state };
  }

  #setSplit(node: Expression, ifTrue: State, ifFalse: State): undefined {
    this.#split = { node, ifTrue, ifFalse };
    this.state = join(ifTrue, ifFalse);
  }

  *#conditional(node: NodeOfKind<"conditional">, span: Span): Steps {
    const test = yield* this.#test(node.test, span);
    this.state = test.ifTrue;
    const first = yield* this.#test(node.ifTrue, span);
    this.state = test.ifFalse;
    const second = yield* this.#test(node.ifFalse, span);
    this.#setSplit(node, join(first.ifTrue, second.ifTrue), join(first.ifFalse, second.ifFalse));
  }

  *#switch({ switchValue, cases, defaultBody }: NodeOfKind<"switch">, span: Span): Steps {
    yield this.visit(switchValue, span);
    const start = this.state;
    const coversAll = switchValue.type === Types.boolean && cases.flatMap(({ testValues }) => testValues).length === 2;
    let end = defaultBody || coversAll ? null : start;
    for (const body of [...cases.map((each) => each.body), ...(defaultBody ? [defaultBody] : [])]) {
      this.state = start;
      yield this.visit(body, span);
      end = join(end, this.state);
    }
    this.state = end;
  }

  *#try(node: NodeOfKind<"try">, span: Span): Steps {
    const [start, outer] = [this.state, this.#arrivals];
    this.#arrivals = new Map();
    yield this.visit(node.body, span);
    let end = this.state;
    for (const { filter, body } of node.handlers) {
      this.state = start;
      if (filter) this.state = (yield* this.#test(filter, span)).ifTrue;
      yield this.visit(body, span);
      end = join(end, this.state);
    }
    const leaving = this.#arrivals;
    this.state = start;
    if (node.finally) yield this.visit(node.finally, span);
    // Every way out passes through the finally, and gains what that assigns.
    const last = this.state;
    const through = (state: State) => (state === null || last === null ? null : state & (last | ~(start ?? 0n)));
    for (const [target, state] of leaving) outer.set(target, join(outer.get(target) ?? null, through(state)));
    [this.state, this.#arrivals] = [through(end), outer];
  }

  /** What a lambda assigns does not count outside it. */
  *#lambda({ body, parameters }: NodeOfKind<"lambda">, span: Span): Steps {
    if (!this.report) return;
    const outside = this.state;
    const outputs = parameters.filter((each) => outParameters.has(each));
    this.state ??= 0n;
    this.#declare(outputs);
    yield this.visit(body, span);
    const unset = outputs.find((each) => this.#mayBeUnassigned(each));
    for (const each of outputs) this.#positions.delete(each);
    if (unset) this.report(span, `The out parameter ${unset.name} must be given a value before the lambda returns.`);
    this.state = outside;
  }
}

/** The variables that a node assigns without reading them. */
function writtenBy(node: Expression): readonly Expression[] {
  if (node.nodeType === "Assign") return node.left.kind === "parameter" ? [node.left] : none;
  const method =
    node.kind === "methodCall"
      ? node.method
      : node.kind === "new"
        ? node.constructorInfo
        : node.kind === "invocation"
          ? invokeMethodOf(node.expression.type)
          : node.kind === "dynamic"
            ? invokeMethodOf(node.delegateType)
            : null;
  if (!method?.parameterTypes.some((type) => type.isByRef) || !("arguments" in node)) return none;
  // A call site is its own first argument.
  const parameters = method.getParameters().slice(node.kind === "dynamic" ? 1 : 0);
  return node.arguments.filter((argument, index) => argument.kind === "parameter" && parameters[index]?.isOut);
}
