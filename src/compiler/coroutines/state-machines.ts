import { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import { CompileError } from "../../support/errors.ts";
import type { MethodTree } from "../unit/method-tree.ts";
import type { Unit } from "../unit/unit.ts";
import { completeAsync } from "./async.ts";
import { completeAsyncIterator } from "./async-iterator.ts";
import { completeIterator } from "./iterator.ts";
import { Machine } from "./machine.ts";
import { partsOf } from "./parts.ts";

const completers = { async: completeAsync, iterator: completeIterator, asyncIterator: completeAsyncIterator };

/**
 * Moves a body that awaits or yields into a state machine, as C# does. The first method returned is the given one, which then
 * only starts the machine. All are initialised and spilled. Undefined for an ordinary method.
 */
export function convertCoroutine(method: MethodTree, unit: Unit): MethodTree[] | undefined {
  const { body } = method;
  if (!(body instanceof CoroutineExpression)) return undefined;
  if (unit.isDynamicMethod) {
    const reason =
      "a lambda that awaits or yields needs a class, so it cannot use a DynamicMethod, or two assemblies of one name.";
    throw new CompileError(reason, unit.method.name, "NotSupportedException");
  }
  const machine = new Machine(body, unit);
  const start = completers[body.coroutineKind](machine, partsOf(machine, method));
  return [{ ...method, body: start, tailCall: false }, ...machine.methods];
}
