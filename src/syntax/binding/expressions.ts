import { Expression as E, type Expression } from "../../expressions/expression.ts";
import { integerFormats } from "../../spec/element-types.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import type { Syntax, SyntaxOf } from "../ast.ts";
import { fail, unsupported } from "../source.ts";
import { bindNew, bindNewArray, bindTuple } from "./calls/creation.ts";
import { UnboundLambda } from "./calls/lambdas.ts";
import { convert, naturalValue } from "./conversions/conversions.ts";
import { annotated, annotationOf, isDynamic } from "./names/annotations.ts";
import { asOperand, bindCall, bindElement, meaningOf } from "./names/members.ts";
import { annotationIn, bindType } from "./names/type-names.ts";
import { isConstant, type Operand } from "./operand.ts";
import { bindAssignment, bindStep } from "./operators/assignments.ts";
import { bindAs, bindConditional, bindConditionalAccess, bindIs, bindOrThrow, coalesce } from "./operators/choices.ts";
import { defaultValue, type Site } from "./operators/constants.ts";
import { withoutExtensionOperators } from "./operators/extension-operators.ts";
import { applyBinary, applyUnary, cast, concatenate } from "./operators/operators.ts";
import { copyOf, Temporaries } from "./operators/places.ts";
import { located } from "./positions.ts";
import type { Scope } from "./scope.ts";

const nullLiteral: Operand = {
  kind: "flexible",
  description: "null",
  type: null,
  to: (type) => (type.isNullable || !type.isValueType ? () => E.constant(null, type) : undefined),
};

export function bindExpression(syntax: Syntax, scope: Scope): Operand {
  const site = { span: syntax, isChecked: scope.context.isChecked };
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
        sizeOf(bindType(syntax.type, scope)) ?? unsupported(syntax, "sizeof for other types than the built-in ones"),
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
      return bindElement(naturalValue(scope.bind(syntax.target), syntax.target), syntax.arguments, syntax, scope);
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
        : (leastInteger(syntax, scope) ?? bindUnary(syntax, site, scope));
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

function bindUnary(syntax: SyntaxOf<"unary">, site: Site, scope: Scope): Expression {
  const { operator } = syntax;
  const operand = scope.bind(syntax.operand);
  return withoutExtensionOperators(operator, [operand], syntax, scope, () => applyUnary(operator, operand, site));
}

/** A long sum nests to the left, so this loops where it might have recursed. */
function bindChain(syntax: SyntaxOf<"binary">, scope: Scope): Operand {
  const links: SyntaxOf<"binary">[] = [];
  let first: Syntax = syntax;
  for (; first.kind === "binary"; first = first.left) links.push(first);
  return links.reduceRight((left, link) => {
    const { operator } = link;
    const site = { span: link, isChecked: scope.context.isChecked };
    const right = operator === "??" ? bindOrThrow(link.right, scope) : scope.bind(link.right);
    const result =
      operator === "??"
        ? coalesce(left, right, link)
        : withoutExtensionOperators(operator, [left, right], link, scope, () =>
            applyBinary(operator, left, right, site),
          );
    return asOperand(located(result, link), link, scope);
  }, scope.bind(first));
}

function bindCast({ operand, type: typeSyntax }: SyntaxOf<"cast">, site: Site, scope: Scope): Expression {
  const [type, value] = [bindType(typeSyntax, scope), scope.bind(operand)];
  const annotation = annotationIn(typeSyntax);
  const result = cast(value, type, site, annotation);
  // A cast gives a value with its own annotation, even when it converts nothing.
  return annotation || annotationOf(result) ? annotated(E.block(result), annotation) : copyOf(result);
}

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

/** As C# does it, each hole is formatted as soon as it is evaluated, unless one is dynamic. Then all are evaluated first. */
function bindInterpolation({ parts }: SyntaxOf<"interpolated">, scope: Scope): Expression {
  const temporaries = new Temporaries();
  const holes = parts.map((part) => (typeof part === "string" ? undefined : scope.bind(part.value)));
  const evaluatesFirst = holes.some((hole) => hole && isDynamic(hole));
  const pieces = parts.flatMap((part, index): Expression | [] => {
    if (typeof part === "string") return part ? E.constant(part) : [];
    const hole = present(holes[index]);
    const value = evaluatesFirst ? temporaries.hold(convert(hole, Types.object, part.value)) : hole;
    const width = part.width && convert(scope.bind(part.width), Types.int32, part.width);
    if (part.width && width && !isConstant(width)) fail(part.width, "A hole's width must be a constant.");
    if (value.kind !== "flexible" && value.type === Types.string && !width && part.format === null) return value;
    const shown =
      value.kind !== "flexible" && value.type.isByRefLike && value.type.genericArguments[0] === Types.char
        ? E.call(value, value.type.getMethod("ToString", []))
        : value;
    const format = `{0${width && isConstant(width) ? `,${width.value}` : ""}${part.format === null ? "" : `:${part.format}`}}`;
    return E.call(
      Types.string.getMethod("Format", [Types.string, Types.object]),
      E.constant(format),
      convert(shown, Types.object, part.value),
    );
  });
  return temporaries.finish(
    pieces.length > 1 ? pieces.reduce(concatenate) : concatenate(pieces[0] ?? E.constant(""), E.constant("")),
  );
}
