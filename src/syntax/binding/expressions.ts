import { Expression as E, type Expression } from "../../expressions/expression.ts";
import { integerFormats } from "../../spec/element-types.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import type { Syntax, SyntaxOf } from "../ast.ts";
import { fail, unsupported } from "../source.ts";
import { noteEquality } from "./analysis/implications.ts";
import { bindCall } from "./calls/invocations.ts";
import { convert, isRetargetable, naturalValue } from "./conversions/conversions.ts";
import { bindInterpolation, isInterpolated, noteSum } from "./conversions/interpolations.ts";
import { bindNewArray } from "./creation/arrays.ts";
import { bindCollection } from "./creation/collections.ts";
import { bindNew } from "./creation/objects.ts";
import { bindAnonymous, bindWith } from "./creation/records.ts";
import { bindAwait } from "./functions/coroutines.ts";
import { UnboundLambda } from "./functions/lambdas.ts";
import { annotated, annotationOf } from "./names/annotations.ts";
import { bindElement } from "./names/elements.ts";
import { asOperand, meaningOf } from "./names/members.ts";
import { annotationIn, bindType } from "./names/type-names.ts";
import { isConstant, nullLiteral, type Operand } from "./operand.ts";
import { bindAssignment, bindStep } from "./operators/assignments.ts";
import { bindAs, bindConditional, bindConditionalAccess, bindOrThrow, coalesce } from "./operators/choices.ts";
import { defaultValue, type Site } from "./operators/constants.ts";
import { applyBinary, applyUnary, cast } from "./operators/operators.ts";
import { copyOf } from "./operators/places.ts";
import { bindFromEnd, bindRange } from "./operators/ranges.ts";
import { bindIs, bindSwitchExpression } from "./patterns/matching.ts";
import { located } from "./positions.ts";
import { callsOf } from "./queries.ts";
import { bindReference } from "./references.ts";
import type { Scope } from "./scope.ts";
import { bindTuple } from "./tuples/literals.ts";

export function bindExpression(syntax: Syntax, scope: Scope): Operand {
  const site = scope.siteAt(syntax);
  switch (syntax.kind) {
    case "literal":
      if (syntax.type !== "utf8") return E.constant(syntax.value, Types[syntax.type]);
      return convert(
        E.constant(new TextEncoder().encode(String(syntax.value))),
        frameworkType("System.ReadOnlySpan`1").makeGenericType(Types.byte),
        syntax,
      );
    case "interpolated":
      return bindInterpolation(syntax, scope);
    case "null":
      return nullLiteral;
    case "default":
      if (!syntax.type)
        return { kind: "flexible", description: "default", type: null, to: (type) => () => defaultValue(type) };
      return annotated(naturalValue(defaultValue(bindType(syntax.type, scope)), syntax), annotationIn(syntax.type));
    case "typeof":
      return bindTypeOf(syntax, scope);
    case "sizeof":
      return E.constant(
        sizeOf(bindType(syntax.type, scope)) ?? unsupported(syntax, "unsafe code, which sizeof needs for this type"),
      );
    case "receiver":
      return present(scope.context.receiver);
    case "global":
    case "type":
    case "name":
    case "member":
      return asOperand(meaningOf(syntax, scope), syntax, scope);
    case "call":
      return bindCall(syntax, scope);
    case "element":
      return bindElement(
        naturalValue(scope.bind(syntax.target), syntax.target),
        syntax.arguments,
        syntax,
        scope,
        scope.context.written === syntax,
      );
    case "conditionalAccess":
      return bindConditionalAccess(syntax, scope);
    case "parenthesized":
      return scope.bind(syntax.operand);
    case "checked":
    case "unchecked":
      return scope.with({ isChecked: syntax.kind === "checked" }).bind(syntax.operand);
    case "unary":
    case "postfix":
      return syntax.operator.length === 2
        ? bindStep(syntax, scope)
        : (leastInteger(syntax, scope) ?? applyUnary(syntax.operator, scope.bind(syntax.operand), site));
    case "await":
      return bindAwait(syntax, scope);
    case "binary":
      return bindChain(syntax, scope);
    case "assignment":
      return bindAssignment(syntax, scope);
    case "conditional":
      return bindConditional(syntax, scope);
    case "cast":
      return bindCast(syntax, site, scope);
    case "as":
      return bindAs(syntax, scope);
    case "is":
      return bindIs(syntax, scope);
    case "tuple":
      return bindTuple(syntax, scope);
    case "new":
      return bindNew(syntax, scope);
    case "newArray":
      return bindNewArray(
        syntax,
        syntax.element && bindType(syntax.element, scope),
        annotationIn(syntax.element),
        scope,
      );
    case "collection":
      return bindCollection(syntax, scope);
    case "anonymous":
      return bindAnonymous(syntax, scope);
    case "with":
      return bindWith(syntax, scope);
    case "switch":
      return bindSwitchExpression(syntax, scope);
    case "fromEnd":
      return bindFromEnd(syntax, scope);
    case "range":
      return bindRange(syntax, scope);
    case "query":
      return scope.bind(callsOf(syntax));
    case "ref":
      return bindReference(syntax, scope);
    case "lambda":
      return new UnboundLambda(syntax, scope);
    case "throw":
      return fail(syntax, "A throw expression can stand only after ?, :, ?? or =>.");
    case "braces":
    case "declaration":
      return fail(syntax, "This is not an expression.");
  }
}

function bindTypeOf({ type: syntax }: SyntaxOf<"typeof">, scope: Scope): Expression {
  const type = bindType(syntax, scope, true);
  return annotationIn(syntax)?.isDynamic ? fail(syntax, "typeof cannot take dynamic.") : E.constant(type);
}

/** A long sum nests to the left, so this loops where it might have recursed. */
function bindChain(syntax: SyntaxOf<"binary">, scope: Scope): Operand {
  const links: SyntaxOf<"binary">[] = [];
  let first: Syntax = syntax;
  for (; first.kind === "binary"; first = first.left) links.push(first);
  return links.reduceRight((left, link) => {
    const { operator } = link;
    const site = scope.siteAt(link);
    const right = operator === "??" ? bindOrThrow(link.right, scope) : scope.bind(link.right);
    const result = operator === "??" ? coalesce(left, right, link) : applyBinary(operator, left, right, site);
    if (operator === "+") noteSum(result, left, right);
    if (operator === "==" || operator === "!=") noteEquality(result, operator, left, right);
    return asOperand(located(result, link), link, scope);
  }, scope.bind(first));
}

function bindCast({ operand, type: typeSyntax }: SyntaxOf<"cast">, site: Site, scope: Scope): Expression {
  const [type, value] = [bindType(typeSyntax, scope), scope.bind(operand)];
  const annotation = annotationIn(typeSyntax);
  const result = cast(value, type, site, annotation);
  // A cast gives a value with its own annotation, even when it converts nothing.
  return annotation || annotationOf(result) || (result === value && isContextual(value))
    ? annotated(E.block(result), annotation)
    : copyOf(result);
}

/** Whether a node converts in ways that its type does not, which a cast must end. */
const isContextual = (node: Expression) => !isConstant(node) && (isInterpolated(node) || isRetargetable(node));

/** The digits of the least int or long are too large for it by themselves. */
function leastInteger({ operator, operand }: SyntaxOf<"unary">, scope: Scope): Expression | undefined {
  if (operator !== "-" || operand.kind !== "literal") return undefined;
  const text = scope.binder.source.slice(operand).replaceAll("_", "");
  return /^0*2147483648$/.test(text)
    ? E.constant(-(2 ** 31))
    : /^0*9223372036854775808l?$/i.test(text)
      ? E.constant(-(2n ** 63n))
      : undefined;
}

function sizeOf(type: Type): number | undefined {
  const others: Partial<Record<string, number>> = { Boolean: 1, Single: 4, Double: 8, Decimal: 16 };
  const bits = type.primitive && integerFormats[type.primitive]?.bits;
  return bits ? bits / 8 : others[type.coreName ?? ""];
}
