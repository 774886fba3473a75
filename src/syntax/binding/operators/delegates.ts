import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { type EventInfo, MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";
import { convert } from "../conversions/conversions.ts";
import type { Flexible } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { exactly } from "./places.ts";

// Events, and the sums and differences of delegates.

export function eventOperand(
  event: EventInfo,
  instance: Expression | null,
  owner: Type,
  span: Span,
  scope: Scope,
): Flexible {
  const { sandbox, delegates } = scope.binder;
  sandbox?.checkMember(event, owner, span);
  return {
    kind: "flexible",
    description: `the event ${event.name}`,
    type: null,
    to: () => undefined,
    natural: () => fail(span, `The event ${event.name} can stand only before += or -=.`),
    subscribe(operator, handler, at) {
      delegates.areCompared = true;
      const accessor = present(operator === "+" ? event.addMethod : event.removeMethod);
      return E.call(instance, accessor, convert(handler, event.eventHandlerType, at));
    },
  };
}

export function combined(operator: string, left: Expression, right: Expression, type: Type): Expression {
  const base = frameworkType("System.Delegate");
  return E.convert(E.call(base.getMethod(operator === "+" ? "Combine" : "Remove", [base, base]), left, right), type);
}

/** A delegate that equals any other of the same method and target. C#'s own trees make it so too. */
export function realDelegate(type: Type, method: MethodInfo, target: Expression | null): Expression {
  const info = frameworkType("System.Reflection.MethodInfo");
  const args = [E.constant(type), target ? exactly(target, Types.object) : E.constant(null, Types.object)];
  const create = info.getMethod("CreateDelegate", [Types.type, Types.object]);
  return E.convert(E.call(E.constant(method, info), create, args), type);
}

/** What a node of `combined` or `realDelegate` is made from: its delegates, or its method and target. */
export function delegatePartsOf(
  node: Expression,
): { method?: MethodInfo; operands: readonly Expression[] } | undefined {
  const call = node.nodeType === "Convert" && node.type.isDelegate ? node.operand : undefined;
  if (call?.kind !== "methodCall") return undefined;
  const { object, method, arguments: args } = call;
  if (method.declaringType.coreName === "Delegate" && /^(Combine|Remove)$/.test(method.name)) return { operands: args };
  const [type, ...operands] = args;
  const isReal = method.name === "CreateDelegate" && type?.kind === "constant" && type.value === node.type;
  return isReal && object?.kind === "constant" && object.value instanceof MethodInfo
    ? { method: object.value, operands }
    : undefined;
}
