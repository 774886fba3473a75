import { type BinderArgument, type BinderFlag, CSharpBinder } from "../../../expressions/csharp-binder.ts";
import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { type Direction, delegateTypeOf } from "../../../types/delegates.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";
import type { BoundArgument } from "../calls/overloads.ts";
import { naturalValue } from "../conversions/conversions.ts";
import { annotated, dynamicAnnotation, isDynamic } from "../names/annotations.ts";
import { describe, isConstant, isNullLiteral, type Operand } from "../operand.ts";
import { isVariable } from "../operators/places.ts";
import type { Scope } from "../scope.ts";

// What has a `dynamic` operand is bound at run time, by the binders that the C# compiler's own output calls.

/** A value that goes to a call site, and what the binder is told of it. */
export interface SiteArgument extends BinderArgument {
  readonly value: Expression;
  readonly direction?: Direction;
}

export function siteOperand(operand: Operand, span: Span): SiteArgument {
  if (isNullLiteral(operand)) return { value: E.constant(null), flags: ["Constant"] };
  if (!operand.type || operand.type.isByRefLike)
    fail(span, `An operation on a dynamic value cannot take ${describe(operand)}.`);
  const value = naturalValue(operand, span);
  if (isDynamic(value)) return { value };
  return { value, flags: isConstant(value) ? ["UseCompileTimeType", "Constant"] : ["UseCompileTimeType"] };
}

export function siteArgument({ operand, modifier, name, span }: BoundArgument): SiteArgument {
  if (modifier === "in") fail(span, "An operation on a dynamic value cannot take an in argument.");
  const named = name ? { name } : {};
  if (!modifier) return { ...siteOperand(operand, span), ...named };
  // This declares the variable of an `out int x`.
  const variable = operand.kind === "flexible" && operand.type ? operand.to(operand.type, false)?.() : undefined;
  const { value } = siteOperand(variable ?? operand, span);
  return {
    value,
    direction: modifier,
    flags: ["UseCompileTimeType", modifier === "out" ? "IsOut" : "IsRef"],
    ...named,
  };
}

/** A struct in a variable goes by reference, so that a method can change it. */
export function siteReceiver(instance: Expression, span: Span, scope: Scope): SiteArgument {
  const plain = siteOperand(instance, span);
  return instance.type.isValueType && isVariable(instance, scope)
    ? { value: instance, direction: "ref", flags: ["UseCompileTimeType", "IsRef"] }
    : plain;
}

export const staticReceiver = (type: Type): SiteArgument => ({
  value: E.constant(type),
  flags: ["UseCompileTimeType", "IsStaticType"],
});

const uses = new WeakMap<Expression, string>();

/** What a Dynamic node does, for the error that untrusted text gets. */
export const dynamicUseOf = (node: Expression): string | undefined => uses.get(node);

/** Without a `result`, the site gives a dynamic value. */
export function callSite(use: string, binder: Expression, args: readonly SiteArgument[], result?: Type): Expression {
  const delegate = delegateTypeOf(
    [
      frameworkType("System.Runtime.CompilerServices.CallSite"),
      ...args.map(({ value, direction }) => (direction ? value.type.makeByRefType() : value.type)),
    ],
    result ?? Types.object,
    [null, ...args.map(({ direction }) => direction ?? null)],
  );
  const node = E.makeDynamic(
    delegate,
    binder,
    args.map(({ value }) => value),
  );
  uses.set(node, use);
  return result ? node : annotated(node, dynamicAnnotation);
}

export const checkedFlags = (isChecked: boolean | undefined): BinderFlag[] => (isChecked ? ["CheckedContext"] : []);

export function convertAtRunTime(value: Expression, type: Type, flags: readonly BinderFlag[] = []): Expression {
  return callSite(`A conversion to ${type}`, CSharpBinder.convert(type, { flags }), [{ value }], type);
}
