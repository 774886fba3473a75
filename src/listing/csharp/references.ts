import { call, int32, sequence } from "../../compiler/trees/build.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf, someNode } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { ParameterInfo } from "../../types/members.ts";
import { frameworkType } from "../../types/well-known.ts";
import { modifierOf } from "./calls.ts";

// C# has rules for references that a tree does not have. These calls do nothing but satisfy them.

/** C# limits how far `new Span<T>(ref x)` may go, and not this. An array's element needs no help. */
export function asUnlimitedSpan({ type, constructorInfo, arguments: [place] }: NodeOfKind<"new">) {
  if (type.coreName !== "Span`1" || !constructorInfo?.parameterTypes[0]?.isByRef || !place) return undefined;
  if (place.kind === "index" && !place.indexer) return undefined;
  const marshal = frameworkType("System.Runtime.InteropServices.MemoryMarshal");
  return call(null, marshal.getMethod("CreateSpan").instantiate(type.genericArguments), place, int32(1));
}

const isOut = (parameter: ParameterInfo) => modifierOf(parameter) === "out ";

/** A tree need not assign an `out` parameter, before it reads it or ever. */
export function withOutsAssigned(lambda: LambdaExpression): Expression {
  const { parameters, body, type } = lambda;
  const declared = invokeMethodOf(type).getParameters();
  const unassigned = parameters.filter(
    (each, index) => isOut(present(declared[index])) && firstUseOf(each, body, 0) !== "assigned",
  );
  if (unassigned.length === 0) return lambda;
  const skipInit = frameworkType("System.Runtime.CompilerServices.Unsafe").getMethod("SkipInit");
  const calls = unassigned.map((each) => call(null, skipInit.instantiate([each.type]), each));
  return lambda.update(sequence(body.type, [], [...calls, body]), parameters);
}

/** Deeper code is taken as unsure. */
const deepest = 32;

/** Undefined if every path goes through the node without using the variable. */
function firstUseOf(variable: Expression, node: Expression, depth: number): "assigned" | "unsure" | undefined {
  const inTurn = (parts: readonly Expression[]) =>
    parts.reduce<ReturnType<typeof firstUseOf>>((use, part) => use ?? firstUseOf(variable, part, depth + 1), undefined);
  if (depth < deepest) {
    if (node.nodeType === "Assign")
      return node.left === variable ? (inTurn([node.right]) ?? "assigned") : inTurn([node.left, node.right]);
    if (node.kind === "block") return inTurn(node.expressions);
    if (node.kind === "conditional") {
      const [test, ifTrue, ifFalse] = childrenOf(node).map((each) => inTurn([each]));
      return test ?? (ifTrue === ifFalse ? ifTrue : "unsure");
    }
    if (node.kind === "methodCall") {
      const filled = node.method
        .getParameters()
        .findIndex((each, at) => isOut(each) && node.arguments[at] === variable);
      if (filled >= 0) return inTurn(childrenOf(node).toSpliced(filled + (node.object ? 1 : 0), 1)) ?? "assigned";
    }
  }
  return someNode(node, (each) => each === variable || each.kind === "goto") ? "unsure" : undefined;
}
