import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { present } from "../../support/errors.ts";
import { bodyOf, endsInJump, linesOf, loosely, negated, type Statement } from "./code.ts";
import { isEmpty } from "./facts.ts";
import { braced, indented } from "./layout.ts";
import type { Sink, Writer, Writing } from "./writer.ts";

export function* writeIf(node: NodeOfKind<"conditional">, writer: Writer, sink: Sink): Writing<void> {
  const isAlways = node.test.kind === "constant" && node.test.value === true && isEmpty(node.ifFalse);
  if (isAlways) return void (yield writer.into(node.ifTrue, sink));
  const test = yield writer.value(node.test);
  const ifTrue = yield* writer.statementsOf(node.ifTrue, sink);
  const ifFalse = yield* writer.statementsOf(node.ifFalse, sink);
  if (ifTrue.length === 0 && ifFalse.length > 0)
    return writer.emit("if", `if (${negated(test).text})${bodyOf(ifFalse)}`);
  const head = `if (${test.text})${bodyOf(ifTrue)}`;
  if (ifFalse.length === 0) return writer.emit("if", head);
  const isChain = ifFalse.length === 1 && ifFalse[0]?.kind === "if";
  writer.emit(
    "if",
    `${head}\nelse${isChain ? ` ${present(ifFalse[0]).text}` : bodyOf(ifFalse)}`,
    [ifTrue, ifFalse].every(endsInJump),
  );
}

export function* writeSwitch(node: NodeOfKind<"switch">, writer: Writer, sink: Sink): Writing<void> {
  const value = yield writer.value(node.switchValue);
  const { frame } = writer;
  const { breaksTo } = frame;
  frame.breaksTo = undefined;
  const [sections, seen] = [[] as string[], new Set<string>()];
  for (const { testValues, body } of node.cases) {
    const labels: string[] = [];
    for (const test of testValues) {
      const { text } = loosely(yield writer.value(test));
      // Only the first of two equal cases is ever taken.
      if (seen.size < seen.add(text).size) labels.push(`case ${text}:`);
    }
    if (labels.length > 0) sections.push(labels.join("\n") + (yield* section(body, writer, sink)));
  }
  if (node.defaultBody) sections.push(`default:${yield* section(node.defaultBody, writer, sink)}`);
  frame.breaksTo = breaksTo;
  writer.emit("compound", `switch (${value.text})\n${braced(sections)}`);
}

function* section(body: Expression, writer: Writer, sink: Sink): Writing<string> {
  const statements: Statement[] = yield* writer.statementsOf(body, sink);
  if (sink.kind !== "return" && !endsInJump(statements)) statements.push({ kind: "jump", text: "break" });
  return indented(linesOf(statements));
}
