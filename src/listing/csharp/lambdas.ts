import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { fold } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { Type } from "../../types/type.ts";
import { modifierOf } from "./calls.ts";
import { blockOf, type Code, Level } from "./code.ts";
import { needsStatements } from "./facts.ts";
import { grouped, spaceOrBreak } from "./layout.ts";
import { isNameable } from "./names.ts";
import { Frame, type Writer, type Writing } from "./writer.ts";

interface Body {
  /** The statements, in braces. */
  readonly text: string;
  /** Whether C# would infer the right type of result from them. */
  readonly isExact: boolean;
  /** What is returned, if there is nothing else. */
  readonly result?: string | undefined;
}

/** The body of a lambda or a local function. */
export function* functionBody(body: Expression, type: Type, writer: Writer): Writing<Body> {
  const [outer, frame] = [writer.frame, new Frame()];
  writer.frame = frame;
  const statements = yield* writer.statementsOf(
    body,
    type.isVoid ? { kind: "discard", endsLambda: true } : { kind: "return", type },
  );
  writer.frame = outer;
  if (statements.at(-1)?.text === "return") statements.pop();
  const all = [...frame.prologue, ...statements];
  const isExact = type.isVoid || frame.returnsExactly === true;
  const only = all.length === 1 && isExact ? all[0]?.text : undefined;
  return {
    text: blockOf(all),
    isExact,
    result: only?.startsWith("return ") ? only.slice("return ".length) : undefined,
  };
}

/** The lambda with its parameters' types, so that `var` gives it its signature. Its loose form has none. */
export function* bareLambdaCode(node: LambdaExpression, writer: Writer): Writing<Code> {
  const { body, parameters, returnType } = node;
  const { names } = writer;
  const leave = names.enterLambda();
  const spelt = writer.enter(parameters).map(({ name }) => name);
  const { text, isExact, result }: Body =
    needsStatements(body) || returnType.isVoid !== body.type.isVoid
      ? yield* functionBody(body, returnType, writer)
      : { text: "", isExact: true, result: writer.upcast(yield writer.value(body), body.type, returnType).text };
  const rest = result === undefined ? text : grouped(spaceOrBreak + result);
  writer.variables.leave(parameters);
  leave();

  const lambda = (head: string): Code => ({ text: `${head} =>${rest}`, level: Level.assignment, isStable: true });
  const untyped = lambda(spelt.length === 1 ? present(spelt[0]) : `(${spelt.join(", ")})`);
  if (!parameters.every(({ type }) => isNameable(type))) return untyped;
  const declared = invokeMethodOf(node.type).getParameters();
  const list = parameters.map(
    ({ type }, index) => `${modifierOf(present(declared[index]))}${names.type(type)} ${spelt[index]}`,
  );
  if (!isExact && isNameable(returnType)) return lambda(`${names.type(returnType)} (${list.join(", ")})`);
  const typed = lambda(`(${list.join(", ")})`);
  return parameters.some(({ isByRef }) => isByRef) ? typed : { ...typed, loose: untyped };
}

export function* lambdaCode(node: LambdaExpression, type: Type, writer: Writer): Writing<Code> {
  const code = yield* bareLambdaCode(node, writer);
  const loose = code.loose ?? code;
  return isNameable(type) ? { ...writer.cast(loose, type), loose } : code;
}

export function* quoteCode({ operand, type }: NodeOfKind<"unary">, writer: Writer): Writing<Code> {
  const isBarred = (node: Expression, inside: readonly boolean[]) =>
    needsStatements(node) || node.nodeType.includes("Assign") || node.kind === "throw" || inside.includes(true);
  if (fold(operand, isBarred)) writer.names.remark("C# cannot quote a lambda that has statements or assignments.");
  return yield* lambdaCode(operand as LambdaExpression, type, writer);
}
