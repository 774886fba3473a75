import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import type { UsingExpression } from "../../expressions/nodes/statements.ts";
import type { CatchBlock } from "../../expressions/nodes/try.ts";
import { fold, someNode } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { Types } from "../../types/well-known.ts";
import { blockOf, endsInJump, primary, type Statement } from "./code.ts";
import { needsStatements } from "./facts.ts";
import { functionBody } from "./lambdas.ts";
import { labelsIn } from "./survey.ts";
import { discard, type Sink, type Writer, type Writing } from "./writer.ts";

export function* writeTry(node: NodeOfKind<"try">, writer: Writer, sink: Sink): Writing<void> {
  if (node.fault) return yield* writeFault(node, node.fault, writer, sink);
  const body = yield* writer.statementsOf(node.body, sink);
  let [text, alwaysJumps] = [`try${blockOf(body)}`, endsInJump(body)];
  const caughtAlready: CatchBlock[] = [];
  for (const handler of node.handlers) {
    // C# refuses a handler that can never run.
    if (caughtAlready.some(({ test }) => test.isAssignableFrom(handler.test))) continue;
    if (!handler.filter) caughtAlready.push(handler);
    const [head, statements] = yield* catchClause(handler, writer, sink);
    text += `\n${head}${blockOf(statements)}`;
    alwaysJumps &&= endsInJump(statements);
  }
  if (node.finally) text += `\nfinally${blockOf(yield* writer.statementsOf(node.finally, discard))}`;
  writer.emit("compound", text, alwaysJumps);
}

function* catchClause(
  { test, variable, filter, body }: CatchBlock,
  writer: Writer,
  sink: Sink,
): Writing<[string, Statement[]]> {
  const variables = variable ? [variable] : [];
  const name = writer.enter(variables).map((each) => ` ${each.name}`);
  const catchesAll = test === Types.object && !variable;
  if (!catchesAll && !Types.exception.isAssignableFrom(test)) writer.names.remark(`C# cannot catch a ${test}.`);
  const head = catchesAll ? "catch" : `catch (${writer.names.type(test)}${name.join("")})`;
  const when = filter ? ` when (${yield* filterText(filter, variable, writer)})` : "";
  const statements = yield* writer.statementsOf(body, sink);
  writer.variables.leave(variables);
  return [head + when, statements];
}

/** A filter that needs statements is a local function, which takes what it could not capture. */
function* filterText(filter: Expression, caught: ParameterExpression | null, writer: Writer): Writing<string> {
  if (!needsStatements(filter)) return (yield writer.value(filter)).text;
  const passed: ParameterExpression[] = [];
  fold(filter, (node) => {
    const isOuter = node.kind === "parameter" && writer.variables.get(node) !== undefined;
    if (isOuter && (node === caught || node.isByRef || node.type.isByRefLike)) passed.push(node);
  });
  const name = writer.names.fresh("Filter");
  const args = passed.map((each) => ({ type: writer.names.type(each.type), name: writer.use(each).text }));
  const { text } = yield* functionBody(filter, Types.boolean, writer);
  writer.emit("compound", `bool ${name}(${args.map((each) => `ref ${each.type} ${each.name}`).join(", ")})${text}`);
  return `${name}(${args.map((each) => `ref ${each.name}`).join(", ")})`;
}

/** C# has no fault block, so it is a finally block that asks how the body ended. */
function* writeFault({ body, type }: NodeOfKind<"try">, fault: Expression, writer: Writer, sink: Sink): Writing<void> {
  const { placed, jumps } = labelsIn(body);
  const jumpsOut = [...jumps.keys()].some((target) => !placed.has(target));
  const hasCleanUp = (node: Expression) => node.kind === "try" && (node.finally ?? node.fault) !== null;
  if (jumpsOut && someNode(body, hasCleanUp))
    writer.names.remark(
      "A fault block here also runs if its exception is replaced and caught, and a jump then leaves.",
    );
  const failed = writer.names.fresh("failed");
  const result = sink.kind === "return" ? writer.resultVariable(sink.type) : undefined;
  writer.emit("declaration", `bool ${failed} = ${!jumpsOut}`);
  const statements = yield* writer.statementsOf(
    body,
    result ?? (sink.kind === "discard" || type.isVoid ? discard : sink),
  );
  statements.push({ kind: "expression", text: `${failed} = false` });
  // A jump out would skip that assignment, so then a filter notes each exception as it goes by.
  const filter = jumpsOut ? `\ncatch when (!(${failed} = true))${blockOf([{ kind: "jump", text: "throw" }])}` : "";
  const handler = `if (${failed})${blockOf(yield* writer.statementsOf(fault, discard))}`;
  writer.emit("compound", `try${blockOf(statements)}${filter}\nfinally${blockOf([{ kind: "if", text: handler }])}`);
  if (result) writer.deliver(primary(result.name), result.type, sink);
}

export function* writeUsing(node: UsingExpression, writer: Writer, sink: Sink): Writing<void> {
  const { variable, resource, body, isAsync } = node;
  const { text } = yield writer.value(resource);
  const variables = variable ? [variable] : [];
  const [entered] = writer.enter(variables);
  const head = variable ? `${writer.names.type(variable.type)} ${present(entered).name} = ${text}` : text;
  const statements = yield* writer.statementsOf(body, sink);
  writer.variables.leave(variables);
  writer.emit("compound", `${isAsync ? "await " : ""}using (${head})${blockOf(statements)}`, endsInJump(statements));
}
