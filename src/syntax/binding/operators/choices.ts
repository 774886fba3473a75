import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { canBeNull } from "../../../expressions/type-rules.ts";
import { present } from "../../../support/errors.ts";
import { isReferenceType, isStaticClass } from "../../../types/assignability.ts";
import { Types } from "../../../types/well-known.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { noteAccess } from "../analysis/implications.ts";
import { mayHold } from "../conversions/conversion-rules.ts";
import {
  commonAnnotation,
  convert,
  convertsImplicitly,
  implicitConversion,
  naturalValue,
} from "../conversions/conversions.ts";
import { annotated, annotationOf, composite, isDynamic } from "../names/annotations.ts";
import { annotationIn, bindType } from "../names/type-names.ts";
import { type Conversion, describe, type Flexible, isConstant, isNullLiteral, type Operand } from "../operand.ts";
import { located } from "../positions.ts";
import { carriedAs, readOnlyReference, referentOf } from "../references.ts";
import type { Scope } from "../scope.ts";
import { isNull, mayBeNull, valueIn } from "./nulls.ts";
import { asCondition } from "./operators.ts";
import { isVariable, Temporaries } from "./places.ts";

// The expressions that choose: ?:, ??, ?. and as.

/** An operand that may be a throw expression. */
export function bindOrThrow(syntax: Syntax, scope: Scope): Operand {
  if (syntax.kind !== "throw") return scope.bind(syntax);
  const exception = convert(scope.bind(syntax.operand), Types.exception, syntax.operand);
  return {
    kind: "flexible",
    description: "a throw",
    type: null,
    to: (type, _, annotation) => () => E.throw(exception, carriedAs(type, annotation)),
  };
}

/** A test, and the value if it holds. */
interface Link {
  readonly test: Expression;
  readonly value: Operand;
}

/** `a ? b : c ? d : e` nests to the right, so this loops where it might have recursed. */
export function bindConditional(syntax: SyntaxOf<"conditional">, scope: Scope): Operand {
  const links: (Link & { span: Span })[] = [];
  let last: Syntax = syntax;
  for (; last.kind === "conditional"; last = last.ifFalse)
    links.push({
      span: last,
      test: asCondition(scope.bind(last.test), last.test),
      value: bindOrThrow(last.ifTrue, scope),
    });
  // From its end, the chain has one type until an arm does not fit it. The links since then wait for a type.
  let settled = bindOrThrow(last, scope);
  if (settled.type?.isByRef || links.some(({ value }) => value.type?.isByRef))
    return chooseReference(links, settled, syntax);
  let waiting: Link[] = [];
  for (const link of links.toReversed()) {
    scope.binder.spend(waiting.length / 50, syntax);
    waiting.unshift(link);
    const natural = naturalChoice(waiting, settled);
    if (natural) [settled, waiting] = [located(natural, link.span), []];
  }
  if (waiting.length === 0) return settled;
  const description = `a choice of ${[present(waiting[0]).value, waiting[1]?.value ?? settled].map(describe).join(" or ")}`;
  return { kind: "flexible", description, type: null, isChoice: true, to: byArms(waiting, settled) };
}

function byArms(links: readonly Link[], last: Operand): Flexible["to"] {
  return (type, _, annotation) => {
    const conversions: Conversion[] = [];
    for (const arm of [...links.map(({ value }) => value), last]) {
      const conversion = implicitConversion(arm, type, annotation);
      if (!conversion) return undefined;
      conversions.push(conversion);
    }
    return () => {
      const values = conversions.map((conversion) => conversion());
      return links.reduceRight(
        (ifFalse, { test }, index) => {
          const ifTrue = present(values[index]);
          if (isConstant(test) && isConstant(ifTrue) && isConstant(ifFalse) && !annotation)
            return test.value ? ifTrue : ifFalse;
          return annotated(E.condition(test, ifTrue, ifFalse), annotation);
        },
        present(values.at(-1)),
      );
    };
  };
}

/** The choice as the type of its first arm or of all the rest, if one of those will do. */
function naturalChoice(links: readonly Link[], last: Operand): Expression | undefined {
  const to = byArms(links, last);
  const arms = [present(links[0]).value, ...(links.length === 1 ? [last] : [])].filter(({ type }) => type);
  const fitting = [...new Set(arms.flatMap(({ type }) => (type && to(type, false) ? type : [])))];
  const [natural, rival] = fitting.filter((each) => fitting.every((other) => convertsImplicitly(other, each)));
  return natural && !rival ? to(natural, false, commonAnnotation(natural, arms))?.() : undefined;
}

/** `test ? ref a : ref b` is a variable. */
function chooseReference(links: readonly Link[], last: Operand, span: Span): Expression {
  const to = byArms(links, last);
  const type = last.type ?? Types.void;
  const carrier = type.isByRef && (to(type, false) ?? to(type, false, readOnlyReference));
  return carrier
    ? referentOf(carrier())
    : fail(span, "Each arm needs ref and a variable of the same type, or none does.");
}

/** `left ?? right`, where the right has the type of the result. */
export function orElse(left: Expression, right: Expression): Expression {
  if (!left.type.isGenericParameter) return E.coalesce(left, right);
  const temporaries = new Temporaries();
  const held = temporaries.hold(left);
  return temporaries.finish(E.condition(isNull(held), right, held));
}

export function coalesce(first: Operand, right: Operand, span: Span): Expression {
  if (isNullLiteral(first) && right.type && canBeNull(right.type))
    return annotated(E.block(naturalValue(right, span)), annotationOf(right));
  const left = first.kind === "flexible" ? fail(span, `There is no operator ?? for ${describe(first)}.`) : first;
  if (!mayBeNull(left.type)) fail(span, `${left.type} cannot be null, so it has no operator ??.`);
  const [own] = isDynamic(right) ? [] : [valueIn(left), left].filter(({ type }) => implicitConversion(right, type));
  if (own) {
    const annotation = annotationOf(own);
    return annotated(orElse(left, convert(right, own.type, span, annotation)), annotation);
  }
  const temporaries = new Temporaries();
  const held = temporaries.hold(left);
  const widened = right.type && implicitConversion(valueIn(held), right.type);
  if (!widened) fail(span, `There is no operator ?? for ${left.type} and ${describe(right)}.`);
  return temporaries.finish(
    annotated(E.condition(isNull(held), naturalValue(right, span), widened()), annotationOf(right)),
  );
}

export function bindConditionalAccess(syntax: SyntaxOf<"conditionalAccess">, scope: Scope): Expression {
  const { target, access } = syntax;
  const value = naturalValue(scope.bind(target), target);
  if (!mayBeNull(value.type)) fail(target, `${value.type} cannot be null, so it needs no ?.`);
  const temporaries = new Temporaries();
  // A type parameter may stand for a struct, which a method must be able to change.
  const isInPlace = value.type.isGenericParameter && !isReferenceType(value.type) && isVariable(value, scope);
  const held = isInPlace ? temporaries.holdPlace(value) : temporaries.hold(E.block(value));
  const unused = scope.context.unused === syntax ? access : undefined;
  const reached = scope.with({ receiver: valueIn(annotated(held, annotationOf(value))), unused }).bind(access);
  const hasNoNull =
    reached.type?.isByRefLike ||
    (reached.type?.isGenericParameter && !canBeNull(reached.type) && !reached.type.isValueType);
  if (reached.kind === "flexible" || (hasNoNull && !unused))
    return fail(access, `${describe(reached)} cannot be made nullable.`);
  if (reached.type.isVoid || hasNoNull) return temporaries.finish(E.ifThen(E.not(isNull(held)), reached));
  const type = reached.type.makeNullableType();
  const result = E.condition(isNull(held), E.default(type), convert(reached, type, access));
  const annotation = type === reached.type ? annotationOf(reached) : composite([annotationOf(reached)]);
  return noteAccess(temporaries.finish(annotated(result, annotation)), reached);
}

export function bindAs(syntax: SyntaxOf<"as">, scope: Scope): Expression {
  const [operand, type] = [scope.bind(syntax.operand), bindType(syntax.type, scope)];
  if (!canBeNull(type) || isStaticClass(type)) fail(syntax, `as needs a type that can be null, not ${type}.`);
  if (isNullLiteral(operand)) return annotated(E.default(type), annotationIn(syntax.type));
  const value = naturalValue(operand, syntax.operand);
  if (!mayHold(value.type, type)) fail(syntax, `A ${value.type} is never a ${type}.`);
  return annotated(E.typeAs(value, type), annotationIn(syntax.type));
}
