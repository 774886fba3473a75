import { Label } from "../../cil/instruction.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { CatchBlock } from "../../expressions/nodes/try.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import type { Steps } from "../../support/steps.ts";
import { Types } from "../../types/well-known.ts";
import { isPassedByAddress } from "../trees/build.ts";
import type { Context, Use } from "./context.ts";

export function* lowerThrow({ operand }: NodeOfKind<"throw">, cx: Context): Steps {
  if (operand) yield cx.lower(operand);
  if (operand?.type.isGenericParameter) cx.il.emit(OpCodes.Box, operand.type);
  cx.il.emit(operand ? OpCodes.Throw : OpCodes.Rethrow);
}

/** No value can stay on the stack out of a try, so the result goes through a local. */
export function* lowerTry(node: NodeOfKind<"try">, use: Use, cx: Context): Steps {
  const { il, region: outer } = cx;
  const result = use === "effect" || node.type.isVoid ? null : cx.acquire(node.type);
  function* part(body: Expression, givesResult: boolean): Steps {
    cx.region = {};
    yield cx.lower(body, givesResult && result ? "value" : "effect");
    if (givesResult && result) cx.local(result, "store");
  }

  il.beginTry();
  yield* part(node.body, true);
  for (const handler of node.handlers) {
    if (handler.filter) cx.retireSpareLocals();
    yield* beginCatch(handler, cx);
    yield* part(handler.body, true);
    if (handler.variable) cx.forget([handler.variable]);
  }
  const last = node.finally ?? node.fault;
  if (last) {
    il.beginHandler(node.finally ? "finally" : "fault");
    yield* part(last, false);
  }
  il.endTry();
  cx.region = outer;
  if (result) cx.retrieve(result);
  cx.finish(result ? node.type : Types.void, use);
}

function* beginCatch({ test, variable, filter }: CatchBlock, cx: Context): Steps {
  const { il } = cx;
  const receive = () => {
    if (variable && isPassedByAddress(test)) il.emit(OpCodes.Unbox_Any, test);
    if (variable) cx.access(variable, "store");
    else il.emit(OpCodes.Pop);
  };
  if (!filter) {
    il.beginHandler("catch", test);
    return receive();
  }
  const [matches, end] = [new Label(), new Label()];
  il.beginFilter();
  cx.region = {};
  il.emit(OpCodes.Isinst, test);
  il.emit(OpCodes.Dup);
  il.emit(OpCodes.Brtrue_S, matches);
  il.emit(OpCodes.Pop);
  il.emitInteger(0);
  il.emit(OpCodes.Br_S, end);
  il.mark(matches);
  receive();
  yield cx.lower(filter);
  il.mark(end);
  il.beginHandler("filter");
  il.emit(OpCodes.Pop);
}
