import { present } from "../support/errors.ts";
import { plural } from "../support/text.ts";
import { isReferenceAssignable, withoutByRef } from "../types/assignability.ts";
import { membersOf } from "../types/lookup.ts";
import type { Member, Members } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { frameworkType } from "../types/well-known.ts";
import { refuse, refuseMisfit, requireReadable } from "./checks.ts";
import type { Expression } from "./expression.ts";
import { quote, quotedType } from "./nodes/unary.ts";

export function fits(wanted: Type, node: Expression): boolean {
  return isReferenceAssignable(wanted, node.type) || wantsQuote(wanted, node);
}

function wantsQuote(wanted: Type, node: Expression): boolean {
  if (node.kind !== "lambda") return false;
  return (
    frameworkType("System.Linq.Expressions.LambdaExpression").isAssignableFrom(wanted) &&
    wanted.isAssignableFrom(quotedType(node))
  );
}

/** The node as a value of `wanted`. A lambda is quoted where a tree is wanted. */
export function fitted(factory: string, what: () => string, wanted: Type, node: Expression): Expression {
  if (isReferenceAssignable(wanted, requireReadable(factory, node).type)) return node;
  return wantsQuote(wanted, node) ? quote(node) : refuseMisfit(factory, what(), wanted, node.type);
}

export function fittedArguments(
  factory: string,
  callee: object,
  parameters: readonly Type[],
  given: readonly Expression[],
): readonly Expression[] {
  if (given.length !== parameters.length)
    refuse(factory, `${callee} takes ${plural(parameters.length, "argument")}, but got ${given.length}.`);
  return given.map((node, index) =>
    fitted(factory, () => `argument ${index + 1} of ${callee}`, withoutByRef(present(parameters[index])), node),
  );
}

/** Checks the object that a member is used on, or that there is none for a static member. */
export function requireReceiver(factory: string, member: Member, instance: Expression | null): void {
  if (member.isStatic !== !instance) {
    refuse(
      factory,
      member.isStatic ? `${member} is static, so pass null as the instance.` : `${member} needs an instance.`,
    );
  }
  if (!instance) return;
  const { type } = requireReadable(factory, instance);
  const owner = member.declaringType;
  const isMember = owner === type || (!owner.isValueType && !type.isVoid && owner.isAssignableFrom(type));
  if (!isMember) refuse(factory, `${member} is not a member of ${type}.`);
}

/** The members that .NET's factories find by name: in any case of letters, and public ones if there are any. */
export function membersNamed<Kind extends keyof Members>(
  type: Type,
  kind: Kind,
  name: string,
  suits: (member: Members[Kind][number]) => boolean = () => true,
): Members[Kind][number][] {
  const wanted = name.toLowerCase();
  const all = membersOf(type, kind, { nonPublic: true }, (each) => each.toLowerCase() === wanted).filter(
    (member) => (!type.isInterface || member.declaringType === type) && suits(member),
  );
  return all.some((member) => member.isPublic) ? all.filter((member) => member.isPublic) : all;
}
