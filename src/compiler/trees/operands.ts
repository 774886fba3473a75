import type { Expression } from "../../expressions/expression.ts";
import { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import { none } from "../../support/collections.ts";
import { withoutByRef } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { isPassedByAddress } from "./build.ts";

/**
 * For each child of a node, the type as which its address is taken, or undefined if its value is used.
 * A child past the end of the list is a value too.
 */
export function addressedOperands(node: Expression): readonly (Type | undefined)[] {
  if (node.kind === "methodCall" || node instanceof BaseCallExpression)
    return [...receiver(node.object), ...node.method.parameterTypes.map(referent)];
  if (node.kind === "new") return node.constructorInfo?.parameterTypes.map(referent) ?? none;
  if (node.kind === "member") return receiver(node.expression);
  return node.kind === "index" ? receiver(node.object) : none;
}

function receiver(instance: Expression | null): (Type | undefined)[] {
  return instance ? [isPassedByAddress(instance.type) ? instance.type : undefined] : [];
}

export function referent(parameterType: Type): Type | undefined {
  return parameterType.isByRef ? withoutByRef(parameterType) : undefined;
}
