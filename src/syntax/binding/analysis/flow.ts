import type { Expression, NodeOfKind } from "../../../expressions/expression.ts";
import { CoroutineExpression } from "../../../expressions/nodes/coroutines.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { reducedChildrenOf } from "../../../expressions/traversal.ts";
import { none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { run, type Steps } from "../../../support/steps.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import type { MethodBase } from "../../../types/members.ts";
import { Types } from "../../../types/well-known.ts";
import { Fault, fail, type Span } from "../../source.ts";
import { spanOf } from "../positions.ts";
import { functionVariables, openLabels, outParameters, templates, unread } from "./facts.ts";
import { implicationOf, isWitness, lastStepOf } from "./implications.ts";
import { VariableBits } from "./variable-bits.ts";

// C#'s reachability and definite assignment, worked out on the tree that the text became.
// A loop cannot unassign anything, so one pass forward is enough, unless a goto leads back.

/** A bit for each variable that may be unassigned; null where no path leads. */
type State = bigint | null;

const join = (a: State, b: State): State => (a === null || b === null ? (a ?? b) : a | b);

/** Where both are known of one path. */
const meet = (a: State, b: State): State => (a === null || b === null ? null : a & b);

/** The states after a Boolean node, for each of its values. */
interface Split {
  readonly ifTrue: State;
  readonly ifFalse: State;
}

const mostPasses = 100;

/** Whether control can reach the end of a statement. */
export function canComplete(statement: Expression, span: Span): boolean {
  return analyse(statement, span, null) !== null;
}

export function checkAssignments(lambda: Expression, span: Span): void {
  analyse(lambda, span, fail);
}

function analyse(tree: Expression, span: Span, report: typeof fail | null): State {
  const backward = new Map<LabelTarget, State>();
  for (let pass = 0; pass < mostPasses; pass++) {
    const flow = new Flow(report, backward);
    run(flow.visit(tree, span));
    if (!flow.isStale) return flow.state;
  }
  throw new Fault(
    span,
    `The gotos here lead back over ${mostPasses} times in a row, which is too tangled to follow.`,
    true,
  );
}

/** What a local function does with the variables outside it: those that it needs assigned, and those that it assigns. */
interface Summary {
  readonly outside: bigint;
  reads: bigint;
  assigns: bigint;
}

class Flow {
  state: State = 0n;
  /** Whether a jump back has brought a label something that this pass did not know. */
  isStale = false;
  readonly #bits = new VariableBits();
  readonly #passed = new Set<LabelTarget>();
  readonly #functions = new Map<Expression, { lambda: LambdaExpression; outside: bigint; summary?: Summary }>();
  /** Of the local function that is being looked at. */
  #summary: Summary | undefined;
  /** That of the last node whose two states differ. */
  #split: (Split & { node: Expression }) | undefined;
  readonly #witnessed = new Map<Expression | undefined, Split>();
  #arrivals = new Map<LabelTarget, State>();

  constructor(
    readonly report: typeof fail | null,
    readonly backward: Map<LabelTarget, State>,
  ) {}

  visit(node: Expression, around: Span): Steps {
    return isWitness(node) || implicationOf(node) ? this.#implying(node, around) : this.#node(node, around);
  }

  *#implying(node: Expression, around: Span): Steps {
    yield this.#node(node, around);
    const implication = implicationOf(node);
    const known = this.#witnessed.get(implication?.witness);
    if (implication && known) {
      const { outcome, isExact } = implication;
      const [then, otherwise] = isExact
        ? [known.ifTrue, known.ifFalse]
        : [join(known.ifTrue, known.ifFalse), this.state];
      const { ifTrue, ifFalse } = this.#splitOf(node);
      this.#setSplit(node, meet(ifTrue, outcome ? then : otherwise), meet(ifFalse, outcome ? otherwise : then));
    }
    this.#witnessed.set(node, this.#splitOf(node));
  }

  *#node(node: Expression, around: Span): Steps {
    const span = spanOf(node) ?? around;
    if (this.#functions.has(node)) return yield* this.#useFunction(node, false, span);
    if (unread.has(node)) return;
    const bits = this.#bits.of(node);
    if (bits !== undefined) return this.#read(bits, span);
    switch (node.kind) {
      case "block":
        return yield* this.#block(node, span);
      case "constant":
        return this.#setSplit(node, node.value === false ? null : this.state, node.value === true ? null : this.state);
      case "conditional":
        return yield* this.#conditional(node, span);
      case "loop":
        yield this.visit(node.body, span);
        this.state = (node.breakLabel && this.#arrivals.get(node.breakLabel)) ?? null;
        return;
      case "label":
        this.state = join(
          join(this.state, this.#arrivals.get(node.target) ?? null),
          this.backward.get(node.target) ?? null,
        );
        if (openLabels.has(node.target)) this.#passed.add(node.target);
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

  #declare(variables: readonly ParameterExpression[]): () => void {
    const { bits, forget } = this.#bits.declare(this.report ? variables : none);
    if (this.state !== null) this.state |= bits;
    return forget;
  }

  #read(bits: bigint, span: Span): undefined {
    const [unassigned, summary] = [(this.state ?? 0n) & bits, this.#summary];
    if (summary) summary.reads |= unassigned & summary.outside;
    const faulty = unassigned & ~(summary?.outside ?? 0n);
    if (faulty) this.report?.(span, `${this.#bits.nameOf(faulty)} is used here before it is sure to have a value.`);
  }

  *#block(node: NodeOfKind<"block">, span: Span): Steps {
    const forget = this.#declare(node.variables);
    const defined: Expression[] = [];
    for (const each of node.expressions) {
      const defines = each.nodeType === "Assign" && functionVariables.has(each.left) && each.right.kind === "lambda";
      if (!defines) yield this.visit(each, span);
      else if (this.report) {
        this.#functions.set(each.left, { lambda: each.right as LambdaExpression, outside: this.#bits.all });
        defined.push(each.left);
      }
    }
    const split = this.#split;
    for (const each of defined) yield* this.#summarise(each, span);
    forget();
    this.#split = split && split.node === node.expressions.at(-1) ? { ...split, node } : undefined;
  }

  *#summarise(variable: Expression, span: Span): Steps {
    const entry = present(this.#functions.get(variable));
    if (entry.summary) return;
    const { lambda, outside } = entry;
    const [state, outer, arrivals] = [this.state, this.#summary, this.#arrivals];
    // Until more is known, a call from within itself never returns, and so assigns all.
    entry.summary = { outside, reads: 0n, assigns: outside };
    [this.state, this.#summary, this.#arrivals] = [outside, entry.summary, new Map()];
    yield* this.#body(lambda, spanOf(lambda) ?? span);
    // The caller of a coroutine may go on before it has got anywhere.
    entry.summary.assigns = lambda.body instanceof CoroutineExpression ? 0n : outside & ~(this.state ?? 0n);
    [this.state, this.#summary, this.#arrivals] = [state, outer, arrivals];
  }

  *#useFunction(variable: Expression, isCalled: boolean, span: Span): Steps {
    yield* this.#summarise(variable, span);
    const { reads, assigns } = present(this.#functions.get(variable)?.summary);
    this.#read(reads, span);
    if (isCalled) this.state &&= this.state & ~assigns;
  }

  *#operation(node: Expression, span: Span): Steps {
    if (node.nodeType === "AndAlso" || node.nodeType === "OrElse" || node.nodeType === "Coalesce") {
      const tested = yield* this.#test(node.left, span);
      this.state = node.nodeType === "OrElse" ? tested.ifFalse : tested.ifTrue;
      const left = (node.nodeType === "Coalesce" && this.#witnessed.get(lastStepOf(node.left))) || tested;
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
    const written = writtenBy(node).filter((each) => this.#bits.of(each) !== undefined);
    const called = node.kind === "invocation" && this.#functions.has(node.expression) ? node.expression : undefined;
    for (const [index, child] of reducedChildrenOf(node).entries()) {
      const isSkipped =
        node.nodeType === "Assign" ? index === 0 && written.length > 0 : written.includes(child) || child === called;
      if (!isSkipped) yield this.visit(child, span);
    }
    if (called) yield* this.#useFunction(called, true, span);
    for (const each of written) this.state &&= this.state & ~present(this.#bits.of(each));
    if (node.kind === "goto") this.#arrive(node.target);
    if (node.kind === "goto" || node.kind === "throw") this.state = null;
  }

  #arrive(target: LabelTarget): void {
    const known = this.#passed.has(target) ? this.backward : this.#arrivals;
    const [before, after] = [known.get(target) ?? null, join(known.get(target) ?? null, this.state)];
    this.isStale ||= known === this.backward && after !== before;
    known.set(target, after);
  }

  *#test(node: Expression, span: Span): Generator<Steps | undefined, Split, void> {
    yield this.visit(node, span);
    return this.#splitOf(node);
  }

  #splitOf(node: Expression): Split {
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
    const through = (state: State) => meet(state, last === null ? null : last | ~(start ?? 0n));
    for (const [target, state] of leaving) outer.set(target, join(outer.get(target) ?? null, through(state)));
    [this.state, this.#arrivals] = [through(end), outer];
  }

  /** What a lambda assigns does not count outside it. */
  *#lambda(lambda: LambdaExpression, span: Span): Steps {
    if (!this.report) return;
    const outside = this.state;
    this.state ??= 0n;
    yield* this.#body(lambda, span);
    this.state = outside;
  }

  *#body(lambda: LambdaExpression, span: Span): Steps {
    const { body, parameters } = templates.get(lambda) ?? lambda;
    const outputs = parameters.filter((each) => outParameters.has(each));
    const forget = this.#declare(outputs);
    yield this.visit(body, span);
    const unset = outputs.find((each) => (this.state ?? 0n) & (this.#bits.of(each) ?? 0n));
    forget();
    if (unset) this.report?.(span, `The out parameter ${unset.name} must be given a value before the lambda returns.`);
  }
}

/** The places that a node assigns without reading them. */
function writtenBy(node: Expression): readonly Expression[] {
  if (node.nodeType === "Assign") return [node.left];
  const method = calleeOf(node);
  if (!method?.parameterTypes.some((type) => type.isByRef) || !("arguments" in node)) return none;
  // A call site is its own first argument.
  const parameters = method.getParameters().slice(node.kind === "dynamic" ? 1 : 0);
  return node.arguments.filter((_, index) => parameters[index]?.isOut);
}

export function calleeOf(node: Expression): MethodBase | null {
  if (node.kind === "methodCall") return node.method;
  if (node.kind === "new") return node.constructorInfo;
  if (node.kind === "invocation") return invokeMethodOf(node.expression.type);
  return node.kind === "dynamic" ? invokeMethodOf(node.delegateType) : null;
}
