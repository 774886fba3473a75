import { Expression as E, type Expression, type NodeOfKind } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { isReferenceType, isStaticClass, withoutNullable } from "../../../types/assignability.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Name, Pattern, Syntax, TypeSyntax } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import {
  isBoxing,
  isImplicitReference,
  isNumberOrEnum,
  mayHold,
  spanElementOf,
} from "../conversions/conversion-rules.ts";
import { convert } from "../conversions/conversions.ts";
import { type Annotation, annotationOf } from "../names/annotations.ts";
import { asOperand, meaningOf } from "../names/members.ts";
import { annotationIn, bindType, isDynamicKeyword } from "../names/type-names.ts";
import { isConstant, isNullLiteral, type Operand } from "../operand.ts";
import { mayBeNull, valueIn } from "../operators/nulls.ts";
import type { Scope } from "../scope.ts";
import {
  allOf,
  type Condition,
  compares,
  evaluates,
  hasType,
  type Input,
  joined,
  negation,
  notNull,
} from "./conditions.ts";
import { bindList, bindRecursive } from "./structures.ts";

/** What a pattern asks, and the input as the type that it has once it matches. */
export interface Match {
  readonly condition: Condition;
  readonly narrowed: Input;
}

/** What holds for all of one pattern. */
export interface PatternContext {
  readonly scope: Scope;
  /** Gathers the variables that it declares. Null under `not` and `or`, where there can be none. */
  readonly bindings: { readonly variable: Expression; readonly input: Input }[] | null;
}

export function bindPattern(pattern: Pattern, input: Input, context: PatternContext): Match {
  const { scope } = context;
  switch (pattern.kind) {
    case "discard":
      return { condition: true, narrowed: input };
    case "var":
      return named({ condition: true, narrowed: input }, pattern.name, context);
    case "parenthesized":
      return bindPattern(pattern.pattern, input, context);
    case "not":
      return {
        condition: negation(bindPattern(pattern.pattern, input, { scope, bindings: null }).condition),
        narrowed: input,
      };
    case "and": {
      let narrowed = input;
      const parts = pattern.patterns.map((each) => {
        const match = bindPattern(each, narrowed, context);
        narrowed = match.narrowed;
        return match.condition;
      });
      return { condition: joined("and", parts), narrowed };
    }
    case "or":
      return either(
        pattern.patterns.map((each) => bindPattern(each, input, { scope, bindings: null })),
        input,
      );
    case "type": {
      const subject = pattern.name ? bindType(pattern.type, scope) : typeOrConstant(pattern.type, scope);
      if (!(subject instanceof Type)) return comparing(input, "==", subject, pattern);
      return named(narrowedToWritten(input, subject, pattern.type), pattern.name, context, annotationIn(pattern.type));
    }
    case "constant":
      return comparing(input, "==", scope.bind(pattern.value), pattern);
    case "relational":
      return comparing(input, pattern.operator, scope.bind(pattern.value), pattern);
    case "recursive":
      return named(bindRecursive(pattern, input, context), pattern.name, context, annotationIn(pattern.type));
    case "list":
      return named(bindList(pattern, input, context), pattern.name, context);
    case "slice":
      return fail(pattern, "A .. can stand only in a list pattern, and once.");
  }
}

function named(match: Match, name: Name | null, { scope, bindings }: PatternContext, stated?: Annotation): Match {
  if (!name || name.text === "_") return match;
  if (!bindings) fail(name, "A variable cannot be declared under not or or.");
  const input = match.narrowed;
  bindings.push({ variable: scope.declare(name, input.type, stated ?? annotationOf(input.variable)), input });
  return match;
}

/** The input has the widest of the alternatives' types, if one holds all the others. */
function either(alternatives: readonly Match[], input: Input): Match {
  const condition = joined(
    "or",
    alternatives.map((each) => each.condition),
  );
  const types = [...new Set(alternatives.map(({ narrowed }) => narrowed.type))];
  const common = types.find((each) => types.every((other) => isAlways(other, each)));
  if (!common || common === input.type) return { condition, narrowed: input };
  const { narrowed, condition: cast } = castTo(input, common);
  return { condition: allOf(condition, cast), narrowed };
}

/** A bare name is a constant if it can be. */
export function typeOrConstant(syntax: TypeSyntax, scope: Scope): Type | Operand {
  if (syntax.kind !== "named" || isDynamicKeyword(syntax, scope)) return bindType(syntax, scope);
  const asExpression = syntax.names.reduce<Syntax | undefined>(
    (target, name) => (target ? { ...name, kind: "member", target, name } : { ...name, kind: "name", name }),
    syntax.isGlobal ? { ...syntax, kind: "global" } : undefined,
  );
  const meaning = meaningOf(present(asExpression), scope);
  const isValue = !(meaning instanceof Type) && "kind" in meaning && (isConstant(meaning) || isNullLiteral(meaning));
  return isValue ? asOperand(meaning, syntax, scope) : bindType(syntax, scope);
}

/** Whether a value of one type, unless it is null, is always of another. */
export const isAlways = (from: Type, to: Type): boolean =>
  withoutNullable(from) === to || isImplicitReference(from, to) || isBoxing(from, to);

export function narrowedToWritten(input: Input, type: Type, syntax: TypeSyntax): Match {
  if (syntax.kind === "nullable" || type.isNullable || annotationIn(syntax)?.isDynamic || isStaticClass(type))
    fail(syntax, "A pattern cannot name a nullable type, a static class or dynamic.");
  return narrowedTo(input, type, syntax);
}

export function narrowedTo(input: Input, type: Type, span: Span): Match {
  if (!mayHold(input.type, type)) fail(span, `A ${input.type} cannot match the type ${type}.`);
  const { condition, narrowed } = castTo(input, type);
  // C# takes it that no slice is null.
  const test = isAlways(input.type, type) ? !!input.within || notNull(input) : hasType(input, type);
  return { condition: allOf(test, condition), narrowed };
}

/** For an input that is known to have the type. */
function castTo(input: Input, type: Type): Match {
  const { original } = input;
  const same = [input, original].find((each) => each.type === type);
  if (same) return { condition: true, narrowed: same };
  const { variable } = original;
  const value =
    variable.type.nullableUnderlyingType === type
      ? valueIn(variable)
      : E.convert(isReferenceType(variable.type) ? variable : E.convert(variable, Types.object), type);
  const narrowed = input.part("as", value, true);
  return { condition: evaluates(narrowed, value, original), narrowed };
}

function comparing(input: Input, operator: string, operand: Operand, span: Span): Match {
  if (operator === "==" && (isNullLiteral(operand) || (isConstant(operand) && operand.value === null))) {
    if (!mayBeNull(input.type)) fail(span, `${input.type} cannot be null.`);
    if (operand.type && !input.type.isGenericParameter) convert(operand, input.type, span);
    return { condition: negation(notNull(input)), narrowed: input };
  }
  const constant = constantFor(input.type, operand, span);
  const isOrdered = isNumberOrEnum(constant.type) && !Number.isNaN(constant.value);
  if (operator !== "==" && !isOrdered) fail(span, `A pattern cannot compare with this by ${operator}.`);
  // A string's own comparison takes null.
  const isText = input.type === Types.string || input.type.isByRefLike;
  const { condition, narrowed } = isText
    ? { condition: true, narrowed: input }
    : narrowedTo(input, constant.type, span);
  return { condition: allOf(condition, compares(narrowed, operator, constant)), narrowed };
}

/** A constant as the type of the input, or as itself where the input could have many types. */
export function constantFor(inputType: Type, operand: Operand, span: Span): NodeOfKind<"constant"> {
  if (!isConstant(operand)) return fail(span, "A pattern needs a type or a constant.");
  const type = withoutNullable(inputType);
  const isGeneral = type.isGenericParameter || isAlways(operand.type, type);
  if (isGeneral || (operand.type === Types.string && spanElementOf(type) === Types.char)) return operand;
  const converted = convert(operand, type, span);
  return isConstant(converted) ? converted : fail(span, `A ${inputType} cannot match this constant.`);
}
