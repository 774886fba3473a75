import { isCompoundAssignment } from "../../expressions/binary-operators.ts";
import type { Expression } from "../../expressions/expression.ts";
import type { MemberBinding } from "../../expressions/nodes/initializers.ts";
import { typeOfMember } from "../../expressions/nodes/member.ts";
import type { RefusalType } from "../../support/errors.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import type { Member } from "../../types/members.ts";

/** Why a node that its factory accepted cannot be compiled, wherever it stands. */
export function faultOf(node: Expression): string | undefined | false {
  switch (node.kind) {
    case "new":
      return node.type.isAbstract && `${node.type} is abstract, so it has no instances.`;
    case "memberInit":
      return faultOfBindings(node.bindings);
    case "methodCall":
      return faultOfCall(node.object, node.method);
    case "member":
      return (
        node.member.memberType === "Property" &&
        node.member.getMethod !== null &&
        faultOfCall(node.expression, node.member.getMethod)
      );
    case "binary": {
      const fits = !isCompoundAssignment(node.nodeType) || isReferenceAssignable(node.left.type, node.type);
      return !fits && `the result is a ${node.type}, which cannot be assigned to a ${node.left.type}.`;
    }
    case "unary": {
      const { operand, type, method, nodeType } = node;
      if (method || (operand.type === type && nodeType !== "TypeAs")) return false;
      const unboxable = [operand.type, type].find(
        (each) => each.isByRefLike || each.isByRef || each.isPointer || each.isVoid,
      );
      return unboxable && `a ${unboxable} cannot be boxed, unboxed or cast.`;
    }
    default:
      return false;
  }
}

export function faultInQuote(node: Expression): string | false {
  const name = node.kind === "extension" && node.storedAs;
  return !!name && `a quoted lambda cannot hold a ${name} node, since System.Linq.Expressions has none.`;
}

export function refusalTypeOf(node: Expression): RefusalType {
  const { kind } = node;
  if (kind === "memberInit" && faultyBinding(node.bindings)?.kind === "memberAssignment")
    return "NotSupportedException";
  if (kind === "new" || kind === "memberInit") return "InvalidOperationException";
  return kind === "binary" ? "ArgumentException" : "InvalidProgramException";
}

function faultOfCall(instance: Expression | null, method: Member & { isAbstract: boolean }): string | false {
  if (method.isStatic)
    return method.isAbstract && `${method} is static and abstract. Call the method that implements it.`;
  const isInherited = instance !== null && instance.type !== method.declaringType;
  return (
    isInherited &&
    instance.type.isByRefLike &&
    `calling ${method} would box a ${instance.type}. Call the type's own method.`
  );
}

function faultOfBindings(bindings: readonly MemberBinding[]): string | undefined {
  const binding = faultyBinding(bindings);
  if (binding?.kind === "memberAssignment") return `${binding.member} is a constant.`;
  return (
    binding &&
    `${binding.member} gives a copy of a struct, so initialising its parts would have no effect. Assign it instead.`
  );
}

function faultyBinding(bindings: readonly MemberBinding[]): MemberBinding | undefined {
  for (const binding of bindings) {
    const { kind, member } = binding;
    const isFaulty =
      kind === "memberAssignment"
        ? member.memberType === "Field" && member.isLiteral
        : member.memberType === "Property" && typeOfMember(member).isValueType;
    const found = isFaulty ? binding : kind === "memberMemberBinding" && faultyBinding(binding.bindings);
    if (found) return found;
  }
  return undefined;
}
