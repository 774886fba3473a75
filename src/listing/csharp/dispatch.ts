import "./extensions.ts";
import type { Expression } from "../../expressions/expression.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import type { Steps } from "../../support/steps.ts";
import { blockCode, needsBraces, writeBlock } from "./blocks.ts";
import { writeIf, writeSwitch } from "./branches.ts";
import { callCode } from "./calls.ts";
import { type Code, primary } from "./code.ts";
import { initializerCode, newArrayCode, newCode } from "./creation.ts";
import { dynamicCode } from "./dynamic.ts";
import { writeTry } from "./exceptions.ts";
import { isStatementForm } from "./facts.ts";
import { formOf } from "./forms.ts";
import { writeGoto, writeLabel } from "./jumps.ts";
import { lambdaCode, quoteCode } from "./lambdas.ts";
import { commaList } from "./layout.ts";
import { constantCode, defaultCode } from "./literals.ts";
import { writeLoop } from "./loops.ts";
import { binaryCode, conditionalCode, throwText, typeTestCode, unaryCode } from "./operators.ts";
import { accessCode } from "./places.ts";
import { discard, type Sink, type Writer, type Writing } from "./writer.ts";

const nothing = primary("", { isStable: true });

export function* value(node: Expression, writer: Writer): Steps<Code> {
  if (
    node.kind === "block" &&
    !node.type.isVoid &&
    node.expressions.at(-1)?.kind !== "label" &&
    !needsBraces(node, writer)
  )
    return yield* blockCode(node, writer);
  if (isStatementForm(node)) return yield* valueOfStatement(node, writer);
  switch (node.kind) {
    case "parameter":
      return writer.use(node);
    case "constant":
      return constantCode(node.typedValue, node.type, writer.names);
    case "default":
      return defaultCode(node.type, writer.names);
    case "binary":
      return yield* node.nodeType === "ArrayIndex" ? accessCode(node, writer) : binaryCode(node, writer);
    case "unary":
      return yield* node.nodeType === "Quote" ? quoteCode(node, writer) : unaryCode(node, writer);
    case "typeBinary":
      return yield* typeTestCode(node, writer);
    case "conditional":
      return yield* conditionalCode(node, writer);
    case "member":
    case "index":
      return yield* accessCode(node, writer);
    case "methodCall":
      return yield* callCode(node, writer);
    case "new":
      return yield* newCode(node, writer);
    case "newArray":
      return yield* newArrayCode(node, writer);
    case "memberInit":
    case "listInit":
      return yield* initializerCode(node, writer);
    case "dynamic":
      return yield* dynamicCode(node, writer);
    case "lambda":
      return yield* lambdaCode(node, node.type, writer);
    case "block":
      return yield* blockCode(node, writer);
    default:
      return yield* formOf(node)?.value?.(node, writer) ?? unsayable(node, writer);
  }
}

function* unsayable(node: Expression, writer: Writer): Writing<Code> {
  const name = node.kind === "extension" ? node.constructor.name : node.nodeType;
  writer.names.remark(`C# has nothing for a ${name} node.`);
  const codes = yield* writer.operands(childrenOf(node));
  return primary(`${writer.names.external(name)}(${commaList(codes.map(({ text }) => text))})`, { isStatement: true });
}

function* valueOfStatement(node: Expression, writer: Writer): Writing<Code> {
  if (node.type.isVoid || node.kind === "goto" || node.kind === "throw") {
    yield writer.into(node, discard);
    return node.type.isVoid ? nothing : primary(`default(${writer.names.type(node.type)})`, { isStable: true });
  }
  const sink = writer.resultVariable(node.type);
  yield writer.into(node, sink);
  return primary(sink.name, { isVariable: true, isStable: true });
}

export function* into(node: Expression, writer: Writer, sink: Sink): Steps<Code> {
  const isIdle = node.kind === "conditional" && sink.kind === "discard";
  if (isIdle || node.kind === "block" || isStatementForm(node)) yield* writeStatement(node, writer, sink);
  else writer.deliver(yield writer.value(node), node.type, sink);
  return nothing;
}

function* writeStatement(node: Expression, writer: Writer, sink: Sink): Writing<void> {
  switch (node.kind) {
    case "block":
      return yield* writeBlock(node, writer, sink);
    case "conditional":
      return yield* writeIf(node, writer, sink);
    case "switch":
      return yield* writeSwitch(node, writer, sink);
    case "loop":
      return yield* writeLoop(node, writer, sink);
    case "goto":
      return yield* writeGoto(node, writer);
    case "label":
      return yield* writeLabel(node, writer, sink);
    case "try":
      return yield* writeTry(node, writer, sink);
    case "throw":
      return writer.emit("jump", yield* throwText(node, writer));
    default:
      yield* formOf(node)?.statement?.(node, writer, sink) ?? [];
  }
}
