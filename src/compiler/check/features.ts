import { ReferenceAssignExpression, ReferenceExpression } from "../../expressions/nodes/references.ts";
import type { Expression } from "../../expressions/expression.ts";
import { AwaitExpression, CoroutineExpression, YieldExpression } from "../../expressions/nodes/coroutines.ts";
import { Suspend } from "../trees/intrinsics.ts";

/** What a tree can hold, as bits, so that passes with nothing to do are skipped. */
export const Feature = {
  Extension: 1,
  Lambda: 2,
  /** A block that declares some. */
  Variables: 4,
  /** A try, loop, label, goto or pause. */
  Statement: 8,
  Throw: 16,
  RuntimeVariables: 32,
  /** A lambda, or the declaration of a variable or a label, that stands more than once. */
  Repeat: 64,
  /** A jump into a statement from outside it. */
  Entry: 128,
  /** A try, loop, label or goto that may have operands on the stack under it. */
  StatementInOperand: 256,
  /** A label that is placed more than once. It is a `Repeat` too. */
  RepeatedLabel: 512,
  /** A call of what may be System.Linq.Enumerable. */
  Query: 1024,
  /** A call of what may be `MethodInfo.CreateDelegate`. */
  MethodGroup: 2048,
  /** A call of what may be `List.Add`. */
  Addition: 4096,
  /** An await, a yield, or a body that may have them. */
  Coroutine: 8192,
  /** A reference that the tree itself makes. */
  Reference: 16384,
} as const;

const featuresByMethod = new Map<string, number>([
  ["CreateDelegate", Feature.MethodGroup],
  ["Add", Feature.Addition],
]);

export function featureOf(node: Expression): number {
  switch (node.kind) {
    case "extension":
      if (!node.isIntrinsic) return Feature.Extension;
      if (node instanceof CoroutineExpression || node instanceof AwaitExpression) return Feature.Coroutine;
      if (node instanceof YieldExpression) return Feature.Coroutine | Feature.Statement;
      if (node instanceof ReferenceExpression || node instanceof ReferenceAssignExpression) return Feature.Reference;
      return node instanceof Suspend ? Feature.Statement : 0;
    case "lambda":
      return Feature.Lambda;
    case "block":
      return node.variables.length > 0 ? Feature.Variables : 0;
    case "try":
    case "loop":
    case "label":
    case "goto":
      return Feature.Statement;
    case "methodCall":
      if (node.object) return featuresByMethod.get(node.method.name) ?? 0;
      return node.method.declaringType.name === "Enumerable" ? Feature.Query : 0;
    case "throw":
      return Feature.Throw;
    case "runtimeVariables":
      return Feature.RuntimeVariables;
    default:
      return 0;
  }
}
