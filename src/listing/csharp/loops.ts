import { sequence } from "../../compiler/trees/build.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { ForEachExpression, ForExpression, WhileExpression } from "../../expressions/nodes/statements.ts";
import { present } from "../../support/errors.ts";
import { Types } from "../../types/well-known.ts";
import { Scope } from "./blocks.ts";
import { blockOf, bodyOf, type Code, negated, type Statement } from "./code.ts";
import { isEmpty, needsStatements } from "./facts.ts";
import { beginLabel, labelOf, placeLabel } from "./jumps.ts";
import { joined } from "./layout.ts";
import { statementsIn, testToGoOn } from "./loop-idioms.ts";
import { isNameable } from "./names.ts";
import { discard, type Sink, type Writer, type Writing } from "./writer.ts";

interface Loop {
  readonly body: Expression;
  readonly breakLabel: LabelTarget | null;
  readonly continueLabel: LabelTarget | null;
}

interface Ending {
  /** The statements that end each pass, which `continue` would skip. */
  readonly step?: readonly Statement[];
  /** What follows the body of a `do`. */
  readonly tail?: string;
}

function* repeat(
  head: string,
  loop: Loop,
  writer: Writer,
  sink: Sink,
  { step = [], tail = "" }: Ending = {},
): Writing<void> {
  const { frame } = writer;
  const outer = [frame.breaksTo, frame.continuesTo] as const;
  if (loop.breakLabel) beginLabel(loop.breakLabel, writer, sink);
  if (loop.continueLabel) beginLabel(loop.continueLabel, writer);
  const [end, next] = [loop.breakLabel, loop.continueLabel].map((each) => (each ? labelOf(each, writer) : undefined));
  [frame.breaksTo, frame.continuesTo] = [end, step.length > 0 ? undefined : next];
  const finish = writer.divert();
  yield writer.into(loop.body, discard);
  if (next) placeLabel(next, writer);
  writer.append(step);
  const body = finish();
  [frame.breaksTo, frame.continuesTo] = outer;
  writer.emit("compound", head + (tail ? blockOf(body) + tail : bodyOf(body)));
  if (end) placeLabel(end, writer, sink);
}

/** The test that ends a loop before each pass, and the rest of its body: `if (test) rest; else break;` and its kin. */
function leadingTest({ body, breakLabel }: Loop): { test: Expression; ends: boolean; rest: Expression } | undefined {
  const [first, ...others] = statementsIn(body);
  if (first?.kind !== "conditional" || needsStatements(first.test)) return undefined;
  const isBreak = (node: Expression) => node.kind === "goto" && node.target === breakLabel && !node.value;
  const ends = isBreak(first.ifTrue);
  if (!ends && !isBreak(first.ifFalse)) return undefined;
  const rest = [ends ? first.ifFalse : first.ifTrue, ...others].filter((each) => !isEmpty(each));
  return { test: first.test, ends, rest: sequence(Types.void, [], rest) };
}

export function* writeLoop(node: NodeOfKind<"loop">, writer: Writer, sink: Sink): Writing<void> {
  const [body, next, last, extra] = statementsIn(node.body);
  const trailing = !extra && !node.continueLabel && testToGoOn(last, node);
  if (body && trailing && !needsStatements(trailing) && next?.kind === "label" && !next.defaultValue) {
    const tail = `\nwhile (${(yield writer.value(trailing)).text});`;
    return yield* repeat("do", { ...node, body, continueLabel: next.target }, writer, sink, { tail });
  }
  const leading = leadingTest(node);
  if (!leading) return yield* repeat("while (true)", node, writer, sink);
  const test: Code = yield writer.value(leading.test);
  yield* repeat(`while (${(leading.ends ? negated(test) : test).text})`, { ...node, body: leading.rest }, writer, sink);
}

export function* writeWhile(node: WhileExpression, writer: Writer, sink: Sink): Writing<void> {
  yield* repeat(`while (${(yield writer.value(node.test)).text})`, node, writer, sink);
}

export function* writeFor(node: ForExpression, writer: Writer, sink: Sink): Writing<void> {
  const { variables, initializer } = node;
  const parts = statementsIn(initializer);
  const finish = writer.divert();
  const scope = new Scope({ variables, expressions: parts }, writer);
  for (const part of parts) yield* scope.write(part, discard);
  for (const variable of variables) yield* scope.value(variable);
  const before = finish();
  const kind = before.at(-1)?.kind;
  const first = before.length === 1 && (kind === "declaration" || kind === "expression") ? before.pop()?.text : "";
  writer.append(before);
  const test = yield writer.value(node.test);
  const step = yield* writer.statementsOf(node.step, discard);
  const isSimple = step.every((each) => each.kind === "expression");
  const last =
    isSimple && step.length > 0
      ? ` ${joined(
          step.map(({ text }) => text),
          ", ",
        )}`
      : "";
  yield* repeat(`for (${first}; ${test.text};${last})`, node, writer, sink, { step: isSimple ? [] : step });
  scope.end();
}

export function* writeForEach(node: ForEachExpression, writer: Writer, sink: Sink): Writing<void> {
  const { variable } = node;
  const collection = yield writer.value(node.collection);
  const { name } = present(writer.enter([variable])[0]);
  const typeName = isNameable(variable.type) ? writer.names.type(variable.type) : "var";
  yield* repeat(`foreach (${typeName} ${name} in ${collection.text})`, node, writer, sink);
  writer.variables.leave([variable]);
}
