import { dataMemberOf } from "../../expressions/checks.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { fold, someNode } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { withoutByRef } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { returnsReadOnly } from "../../types/purity.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType } from "../../types/well-known.ts";
import { modifierOf } from "./calls.ts";
import { blockOf, type Code, Level, referenceTo } from "./code.ts";
import { needsStatements } from "./facts.ts";
import { grouped, spaceOrBreak } from "./layout.ts";
import { isNameable } from "./names.ts";
import { discard, Frame, type Writer, type Writing } from "./writer.ts";

interface Body {
  /** The statements, in braces. */
  readonly text: string;
  /** Whether C# would infer the right type of result from them. */
  readonly isExact: boolean;
  /** What is returned, if there is nothing else. */
  readonly result?: string | undefined;
  readonly isAsync?: boolean;
}

type Parameters = LambdaExpression["parameters"];

/** The body of a lambda or a local function. */
export function* functionBody(body: Expression, type: Type, writer: Writer, frame = new Frame()): Writing<Body> {
  const outer = writer.frame;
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

function hasReadOnlyReference(node: Expression, inside: readonly boolean[]): boolean {
  const property = dataMemberOf(node);
  const method = node.kind === "methodCall" ? node.method : property?.memberType === "Property" && property.getMethod;
  return (!!method && returnsReadOnly(method)) || (node.kind !== "lambda" && inside.includes(true));
}

function* lambdaBody(body: Expression, type: Type, writer: Writer, frame: Frame): Writing<Body> {
  if (type.isByRef && fold(body, hasReadOnlyReference))
    writer.names.remark("A lambda here may return a read-only reference, for which C# needs `ref readonly`.");
  if (needsStatements(body) || type.isVoid !== body.type.isVoid) return yield* functionBody(body, type, writer, frame);
  const outer = writer.frame;
  writer.frame = frame;
  const code = yield writer.value(body);
  writer.frame = outer;
  const result = type.isByRef ? referenceTo(code) : writer.upcast(code, body.type, type);
  return { text: "", isExact: !type.isByRef, result: result.text };
}

/**
 * A lambda cannot yield, so it calls a local function. That takes the parameters, since each enumerator starts from
 * them.
 */
function* iteratorBody(coroutine: CoroutineExpression, parameters: Parameters, writer: Writer): Writing<Body> {
  const { names } = writer;
  const [outer, frame, name] = [writer.frame, new Frame(coroutine), names.fresh("Iterate")];
  const args = parameters.map((each) => writer.use(each).text);
  const marker = frameworkType("System.Runtime.CompilerServices.EnumeratorCancellationAttribute");
  const declared = parameters.map((each, index) => {
    const attribute = each === coroutine.cancellation ? `[${names.type(marker).replace(/Attribute$/, "")}] ` : "";
    return `${attribute}${names.type(each.type)} ${args[index]}`;
  });
  writer.frame = frame;
  const statements = yield* writer.statementsOf(coroutine.body, discard);
  writer.frame = outer;
  // Only a yield makes it an iterator.
  if (!frame.hasYielded) statements.push({ kind: "jump", text: "yield break" });
  const head = `${coroutine.coroutineKind === "iterator" ? "" : "async "}${names.type(coroutine.type)} ${name}`;
  const text = blockOf([
    { kind: "jump", text: `return ${name}(${args.join(", ")})` },
    { kind: "compound", text: `${head}(${declared.join(", ")})${blockOf([...frame.prologue, ...statements])}` },
  ]);
  return { text, isExact: true };
}

function* bodyOfLambda({ body, parameters, returnType }: LambdaExpression, writer: Writer): Writing<Body> {
  if (!(body instanceof CoroutineExpression)) return yield* lambdaBody(body, returnType, writer, new Frame());
  if (body.coroutineKind !== "async") return yield* iteratorBody(body, parameters, writer);
  const written = yield* lambdaBody(body.body, body.valueType, writer, new Frame(body));
  return { ...written, isAsync: true, isExact: written.isExact && body.type.name.startsWith("Task") };
}

/** The lambda with its parameters' types, so that `var` gives it its signature. Its loose form has none. */
export function* bareLambdaCode(node: LambdaExpression, writer: Writer): Writing<Code> {
  const { parameters, returnType } = node;
  const { names } = writer;
  const leave = names.enterLambda();
  const spelt = writer.enter(parameters).map(({ name }) => name);
  const { text, isExact, result, isAsync } = yield* bodyOfLambda(node, writer);
  const rest = result === undefined ? text : grouped(spaceOrBreak + result);
  writer.variables.leave(parameters);
  leave();

  const lambda = (head: string): Code => ({
    text: `${isAsync ? "async " : ""}${head} =>${rest}`,
    level: Level.assignment,
    isStable: true,
  });
  const untyped = lambda(spelt.length === 1 ? present(spelt[0]) : `(${spelt.join(", ")})`);
  if (!parameters.every(({ type }) => isNameable(type))) return untyped;
  const declared = invokeMethodOf(node.type).getParameters();
  const list = parameters.map(
    ({ type }, index) => `${modifierOf(present(declared[index]))}${names.type(type)} ${spelt[index]}`,
  );
  if (!isExact && isNameable(returnType))
    return lambda(`${returnType.isByRef ? "ref " : ""}${names.type(withoutByRef(returnType))} (${list.join(", ")})`);
  const typed = lambda(`(${list.join(", ")})`);
  return parameters.some(({ isByRef }) => isByRef) ? typed : { ...typed, loose: untyped };
}

export function* lambdaCode(node: LambdaExpression, type: Type, writer: Writer): Writing<Code> {
  const code = yield* bareLambdaCode(node, writer);
  const loose = code.loose ?? code;
  return isNameable(type) ? { ...writer.cast(loose, type), loose } : code;
}

export function* quoteCode({ operand, type }: NodeOfKind<"unary">, writer: Writer): Writing<Code> {
  const isBarred = (node: Expression) =>
    needsStatements(node) || node.nodeType.includes("Assign") || node.kind === "throw";
  if (someNode(operand, isBarred)) writer.names.remark("C# cannot quote a lambda that has statements or assignments.");
  writer.quoteDepth++;
  const code = yield* lambdaCode(operand as LambdaExpression, type, writer);
  writer.quoteDepth--;
  return code;
}
