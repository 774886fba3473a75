import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { membersOf } from "../../../types/lookup.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Syntax } from "../../ast.ts";
import { applyCandidate, refuseCall } from "../calls/calls.ts";
import { originOf, resolveOverload } from "../calls/overloads.ts";
import { checkedForm } from "../conversions/conversions.ts";
import { isDynamic } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { inPlaceNameOf } from "./operator-signatures.ts";
import { isVariable, Temporaries } from "./places.ts";

/**
 * `target += right` or `++target` by an instance operator, which changes its operand. C# tries those first, but only on
 * a variable. Undefined if none applies.
 */
export function applyInPlace(
  operator: string,
  target: Expression,
  right: Operand | null,
  syntax: Syntax,
  scope: Scope,
): Expression | undefined {
  if (target.type.primitive || !isVariable(target, scope) || (right && isDynamic(right))) return undefined;
  if (right?.kind === "flexible" && ["default", "new()"].includes(right.description)) return undefined;
  const name = inPlaceNameOf(operator, right ? 2 : 1);
  const args = right ? [{ span: syntax, name: null, modifier: null, operand: right }] : [];
  const methods = membersOf(target.type, "methods", undefined, (each) => each === name).filter(
    (each) =>
      each.isSpecialName && !each.isStatic && each.returnType.isVoid && each.parameterTypes.length === args.length,
  );
  const request = { arguments: args, typeArguments: [], receiver: target };
  const chosen = resolveOverload(methods, request);
  if (Array.isArray(chosen)) return chosen.length > 0 ? refuseCall(name, methods, chosen, request, syntax) : undefined;

  const method = checkedForm(originOf(chosen.method as MethodInfo), scope.context.isChecked);
  const callOn = (instance: Expression) =>
    applyCandidate(chosen, args, instance, scope, (receiver, values) => E.call(receiver, method, values));
  if (scope.context.unused === syntax) return callOn(target);
  // The result is the value that was changed, whatever the operator does to the variable meanwhile.
  const temporaries = new Temporaries();
  const place = target.type.isValueType ? temporaries.holdPlace(target) : target;
  const value = temporaries.hold(place);
  temporaries.run(callOn(value));
  if (target.type.isValueType) temporaries.run(E.assign(place, value));
  return temporaries.finish(value);
}
