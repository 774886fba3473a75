import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { withoutByRef, withoutNullable } from "../../../types/assignability.ts";
import type { MethodInfo } from "../../../types/members.ts";
import { Fault, type Span, unsupported } from "../../source.ts";
import { implicitConversion } from "../conversions/conversions.ts";
import { isNullLiteral, type Operand } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { inPlaceNameOf, methodNameOf, resolveOperator } from "./operator-signatures.ts";

/**
 * C# turns to extension operators where no other applies, and the subset refuses them. A plain error would not do: in a
 * lambda it would only make another overload win.
 */
export function withoutExtensionOperators(
  operator: string,
  operands: readonly Operand[],
  span: Span,
  { binder }: Scope,
  apply: () => Expression,
): Expression {
  const refuseIfAny = () => {
    const names = [methodNameOf(operator, operands.length), inPlaceNameOf(operator, operands.length)];
    if (names.flatMap((name) => binder.imports.extensionMembers(name)).some((method) => mayTake(method, operands)))
      unsupported(span, "extension operators");
  };
  // Any nullable can be compared with null, but only as a last resort.
  const testsNullable = operands.some(isNullLiteral) && operands.some(({ type }) => type?.isNullable);
  if (testsNullable && !resolveOperator(operator, operands)) refuseIfAny();
  try {
    return apply();
  } catch (error) {
    if (error instanceof Fault) refuseIfAny();
    throw error;
  }
}

function mayTake({ parameterTypes }: MethodInfo, operands: readonly Operand[]): boolean {
  return parameterTypes.map(withoutByRef).every((type, index) => {
    const operand = operands[index];
    if (!operand?.type || type.containsGenericParameters) return true;
    return [operand, E.default(withoutNullable(operand.type))].some((each) => implicitConversion(each, type));
  });
}
