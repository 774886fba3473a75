import { Borrow, Temporary } from "../../compiler/trees/intrinsics.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { present } from "../../support/errors.ts";
import { frameworkType } from "../../types/well-known.ts";
import { type Code, linesOf, primary } from "./code.ts";
import { factsOf } from "./facts.ts";
import { beginLabel } from "./jumps.ts";
import { braced } from "./layout.ts";
import { defaultCode } from "./literals.ts";
import { isNameable } from "./names.ts";
import { discard, type Sink, type Variable, type Writer, type Writing } from "./writer.ts";

type Block = NodeOfKind<"block">;

/** Names are distinct, so a block needs braces only to give its lambdas new variables each time that it is run. */
export function needsBraces(node: Block, writer: Writer): boolean {
  return (
    writer.survey.mayJumpBack && node.variables.length > 0 && factsOf(node).hasLambda && !writer.survey.isEntered(node)
  );
}

export function* writeBlock(node: Block, writer: Writer, sink: Sink): Writing<void> {
  const finish = needsBraces(node, writer) && writer.statements.length > 0 ? writer.divert() : undefined;
  const last = node.expressions.at(-1);
  const lastSink = node.type.isVoid && sink.kind !== "discard" ? discard : sink;
  beginLabels(node, writer, lastSink);
  const scope = new Scope(node, writer);
  for (const statement of node.expressions.slice(0, -1)) yield* scope.write(statement, discard);
  if (last) yield* scope.write(last, lastSink);
  scope.end();
  if (finish) writer.emit("compound", braced(linesOf(finish())));
}

/** A block whose last expression gives its value. */
export function* blockCode(node: Block, writer: Writer): Writing<Code> {
  beginLabels(node, writer);
  const scope = new Scope(node, writer);
  for (const statement of node.expressions.slice(0, -1)) yield* scope.write(statement, discard);
  const last = present(node.expressions.at(-1));
  const code = yield* scope.value(last);
  scope.end();
  return writer.upcast(code, last.type, node.type);
}

/** The value of a jump to the label that ends a block goes straight to where the block's value does. */
function beginLabels({ expressions }: Block, writer: Writer, sink?: Sink): void {
  for (const [index, each] of expressions.entries())
    if (each.kind === "label") beginLabel(each.target, writer, index === expressions.length - 1 ? sink : undefined);
}

/** Declares each variable of a block by its first assignment, or else just before the statement that first uses it. */
export class Scope {
  readonly #start: number;
  /** Whether a jump could skip a declaration that stood among the statements. */
  readonly #declaresFirst: boolean;
  readonly #own = new Map<Expression, Variable>();
  #used: [ParameterExpression, Variable][] = [];

  constructor(
    private readonly block: Pick<Block, "variables" | "expressions">,
    private readonly writer: Writer,
  ) {
    const { variables, expressions } = block;
    this.#start = writer.statements.length;
    this.#declaresFirst =
      expressions.slice(0, -1).some(({ kind }) => kind === "label") ||
      (writer.survey.mayEnter && expressions.some((each) => factsOf(each).hasLabel));
    for (const [index, variable] of writer.enter(variables).entries()) {
      const node = present(variables[index]);
      variable.onFirstUse = () => this.#used.push([node, variable]);
      this.#own.set(node, variable);
    }
  }

  *write(node: Expression, sink: Sink): Writing<void> {
    const { writer } = this;
    const start = writer.statements.length;
    if (node instanceof Borrow && this.#isUndeclared(node.variable)) yield* this.#initialize(node.variable, node.place);
    else if (node.nodeType === "Assign" && sink.kind === "discard" && this.#isUndeclared(node.left))
      yield* this.#initialize(node.left as ParameterExpression, node.right);
    else yield writer.into(node, sink);
    this.#declareUsed(start);
  }

  *value(node: Expression): Writing<Code> {
    const start = this.writer.statements.length;
    const code = yield this.writer.value(node);
    this.#declareUsed(start);
    return code;
  }

  end(): void {
    if (this.#declaresFirst) this.#declareUsed(this.#start, true);
    this.writer.variables.leave(this.block.variables);
  }

  #isUndeclared(node: Expression): boolean {
    return (!this.#declaresFirst || node instanceof Temporary) && this.#own.get(node)?.onFirstUse !== undefined;
  }

  *#initialize(node: ParameterExpression, value: Expression): Writing<void> {
    const { writer } = this;
    const variable = present(this.#own.get(node));
    const code = writer.upcast(yield writer.value(value), value.type, node.type);
    const { name, onFirstUse } = variable;
    variable.isFixed = onFirstUse !== undefined && !writer.survey.mayChange(node, 1);
    // A nameless copy of what never changes needs no variable of its own.
    if (variable.isFixed && node.name === null && code.isVariable && code.isStable) variable.name = code.text;
    else if (onFirstUse) writer.declare(node.type, name, code, node.isByRef);
    else writer.deliver(code, node.type, { kind: "assign", type: node.type, name });
    variable.onFirstUse = undefined;
  }

  #declareUsed(index: number, isEnd = false): void {
    if (this.#used.length === 0 || this.#declaresFirst !== isEnd) return;
    const { writer } = this;
    const finish = writer.divert();
    for (const [{ type, isByRef }, { name }] of this.#used) {
      const typeName = isByRef || !isNameable(type) ? writer.names.type(type) : "";
      const unsafe = isByRef && writer.names.type(frameworkType("System.Runtime.CompilerServices.Unsafe"));
      writer.declare(
        type,
        name,
        unsafe ? primary(`${unsafe}.NullRef<${typeName}>()`) : defaultCode(type, writer.names),
        isByRef,
      );
    }
    this.#used = [];
    writer.insert(index, finish());
  }
}
