import { withoutByRef } from "../../../types/assignability.ts";
import { hasAttribute } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import type { Syntax } from "../../ast.ts";
import { type Span, unsupported } from "../../source.ts";
import type { Operand } from "../operand.ts";
import { spanOf } from "../positions.ts";

// In C# an interpolated string also converts to a FormattableString and to a handler. The subset refuses both.

/** Whether this is an interpolated string, or with `mayBeSum` a sum of them. */
function isInterpolated(operand: Operand, mayBeSum: boolean): boolean {
  const pending = [operand.kind === "flexible" ? undefined : (spanOf(operand) as Syntax | undefined)];
  for (const each of pending) {
    if (each?.kind === "parenthesized") pending.push(each.operand);
    else if (mayBeSum && each?.kind === "binary" && each.operator === "+") pending.push(each.left, each.right);
    else if (each?.kind !== "interpolated") return false;
  }
  return true;
}

export function goesToHandler(operand: Operand, wanted: Type): boolean {
  if (operand.type?.coreName !== "String" || !isInterpolated(operand, true)) return false;
  const { definition } = withoutByRef(wanted);
  return !!definition && hasAttribute(definition, "System.Runtime.CompilerServices.InterpolatedStringHandlerAttribute");
}

export function goesToFormattable(operand: Operand, { coreName }: Type): boolean {
  return (coreName === "IFormattable" || coreName === "FormattableString") && isInterpolated(operand, false);
}

export const refuseInterpolation = (type: Type, span: Span): never =>
  unsupported(span, `interpolated strings as ${withoutByRef(type)}`);

/** Names the missing feature where a string fails to fit what, in C#, an interpolated one would. */
export function refuseFormattable(operands: readonly Operand[], wanted: readonly Type[], span: Span): void {
  const special = wanted.find((type) =>
    operands.some((each) => goesToHandler(each, type) || goesToFormattable(each, type)),
  );
  if (special) refuseInterpolation(special, span);
}
