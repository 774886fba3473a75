import type { Expression } from "../../../expressions/expression.ts";
import { childrenOf, walk } from "../../../expressions/traversal.ts";
import { none } from "../../../support/collections.ts";
import type { MethodBase } from "../../../types/members.ts";
import { isPlainValue, isStorage } from "../../../types/purity.ts";
import { Types } from "../../../types/well-known.ts";
import { isMemberOf } from "../../trees/library.ts";

/** Whether a reduced tree runs none of the user's code, and so cannot change a list. */
export function isQuiet(tree: Expression): boolean {
  let isSoFar = true;
  walk(tree, (node) => {
    isSoFar &&= isQuietNode(node);
    return isSoFar ? childrenOf(node) : none;
  });
  return isSoFar;
}

function isQuietNode(node: Expression): boolean {
  switch (node.kind) {
    case "member": {
      const { member, expression } = node;
      const getter = member.memberType === "Property" ? member.getMethod : null;
      // A static one may start a type initializer.
      return (expression !== null && isStorage(member)) || (getter !== null && isQuietMethod(getter));
    }
    case "binary":
      return node.nodeType !== "Assign" || node.left.kind === "parameter";
    case "methodCall":
      return isQuietMethod(node.method);
    case "new":
      return !node.constructorInfo || isQuietMethod(node.constructorInfo);
    case "index":
      return node.indexer === null;
    case "extension":
      return false;
    default:
      return true;
  }
}

function isQuietMethod(method: MethodBase): boolean {
  const { declaringType: owner, name, parameterTypes } = method;
  if (isMemberOf(method, "System.Collections.Generic.List`1")) return name === "get_Count";
  return (isPlainValue(owner) || owner === Types.math) && parameterTypes.every(isPlainValue);
}
