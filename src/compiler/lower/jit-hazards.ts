import type { MethodBody } from "../../cil/method-body.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { isLeaf } from "../trees/build.ts";
import type { Context } from "./context.ts";

/**
 * .NET 10's optimising JIT drops a failing cast of an object that it knows, such as a string literal or a Type, and
 * so uses it as what it is not. What it knows, after inlining, only it can tell. It knows nothing of a volatile read.
 */
export function hideCastOperand(cx: Context): void {
  cx.local(cx.castOperand, "store");
  cx.local(cx.castOperand, "address");
  cx.il.emit(OpCodes.Volatile);
  cx.il.emit(OpCodes.Ldind_Ref);
}

/**
 * If that JIT keeps a new delegate on the stack, it throws for a null one before it evaluates the arguments. It does
 * not once they have been stored. No delegate that comes from a field is on the stack.
 */
export function settleDelegateArguments(call: NodeOfKind<"methodCall">, cx: Context): void {
  const { object, method, arguments: args } = call;
  if (method.name !== "Invoke" || !object?.type.isDelegate || isField(object)) return;
  if (args.every(isLeaf)) return;
  const stashed = method.parameterTypes.toReversed().map((type) => cx.stash(type));
  for (const local of stashed.reverse()) cx.retrieve(local);
}

const isField = (node: Expression) => node.kind === "member" && node.member.memberType === "Field";

/**
 * That JIT crashes the process when it deletes a dead try in a catch that a filter follows.
 * C# can crash it that way too. Which trys are dead only the JIT knows, so the shape is the test.
 */
export function mayCrashOptimizingJit({ handlers }: MethodBody): boolean {
  return handlers.some(({ filterStart, tryStart, tryEnd }, position) => {
    if (!filterStart) return false;
    // Inner clauses come just before those around them.
    for (let index = position - 1; ; index--) {
      const start = handlers[index]?.tryStart.index ?? -1;
      if (start < tryStart.index) return false;
      if (start >= tryEnd.index && start < filterStart.index) return true;
    }
  });
}
