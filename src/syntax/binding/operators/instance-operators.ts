import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { membersOf } from "../../../types/lookup.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Syntax } from "../../ast.ts";
import { applyCandidate, refuseCall } from "../calls/calls.ts";
import { argumentOf, originOf, resolveOverload } from "../calls/overloads.ts";
import { checkedForm } from "../conversions/conversions.ts";
import { isDynamic } from "../names/annotations.ts";
import { extensionOperators, receiverArgument } from "../names/extension-members.ts";
import type { Operand } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { inPlaceNameOf, resolveOperator } from "./operator-signatures.ts";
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
  /** To try these and not the type's own. Each takes the target first. */
  extensions?: readonly MethodInfo[],
): Expression | undefined {
  if ((target.type.primitive && !extensions) || !isVariable(target, scope) || (right && isDynamic(right)))
    return undefined;
  if (right?.kind === "flexible" && ["default", "new()"].includes(right.description)) return undefined;
  const name = inPlaceNameOf(operator, right ? 2 : 1);
  const operands = right ? [argumentOf(right, syntax)] : [];
  const args = extensions ? [receiverArgument(target, target, syntax), ...operands] : operands;
  const methods =
    extensions ??
    membersOf(target.type, "methods", undefined, (each) => each === name).filter(
      (each) =>
        each.isSpecialName && !each.isStatic && each.returnType.isVoid && each.parameterTypes.length === args.length,
    );
  const request = { arguments: args, typeArguments: [], receiver: target };
  const chosen = resolveOverload(methods, request);
  if (Array.isArray(chosen)) return chosen.length > 0 ? refuseCall(name, methods, chosen, request, syntax) : undefined;

  const method = checkedForm(originOf(chosen.method as MethodInfo), scope.context.isChecked);
  const callOn = (instance: Expression) =>
    extensions
      ? applyCandidate(
          { ...chosen, conversions: chosen.conversions.with(0, () => instance) },
          args,
          null,
          scope,
          (_, values) => E.call(method, values),
        )
      : applyCandidate(chosen, args, instance, scope, (receiver, values) => E.call(receiver, method, values));
  if (scope.context.unused === syntax) return callOn(target);
  // The result is the value that was changed, whatever the operator does to the variable meanwhile.
  const temporaries = new Temporaries();
  const place = target.type.isValueType ? temporaries.holdPlace(target) : target;
  const value = temporaries.hold(place);
  temporaries.run(callOn(value));
  if (target.type.isValueType) temporaries.run(E.assign(place, value));
  return temporaries.finish(value);
}

/** An extension's instance operator, which applies only if the operands have no operator of their own. */
export function applyExtensionInPlace(
  operator: string,
  target: Expression,
  right: Operand | null,
  syntax: Syntax,
  scope: Scope,
): Expression | undefined {
  const operands = right ? [target, right] : [target];
  const tiers = extensionOperators(inPlaceNameOf(operator, operands.length), false, scope.binder.imports);
  if (tiers.flat().length === 0 || operands.some(isDynamic) || resolveOperator(operator, operands)) return undefined;
  return tiers.map((methods) => applyInPlace(operator, target, right, syntax, scope, methods)).find(Boolean);
}
