import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import { convert, implicitConversion, naturalValue } from "../conversions/conversions.ts";
import { dynamicCompound } from "../dynamic/operators.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { exactOperands, exactValueOf, settled, settledValueOf } from "../dynamic/settled.ts";
import { annotated, annotationOf, isDynamic } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { withoutExtensionOperators } from "./extension-operators.ts";
import { applyInPlace } from "./instance-operators.ts";
import { applyUnary, buildBinary, cast, signatureFor } from "./operators.ts";
import { copyOf, requireAssignable, Temporaries } from "./places.ts";

/** `change` gets the place. An element that is settled is changed as itself where its type is all that matters. */
function withTarget(
  syntax: Syntax,
  isRead: boolean,
  scope: Scope,
  change: (target: Expression) => Expression,
): Expression {
  if (syntax.kind === "tuple") unsupported(syntax, "deconstruction");
  if (syntax.kind === "conditionalAccess") unsupported(syntax, "assignment through ?.");
  const target = scope.bind(syntax);
  const element = isRead ? exactValueOf(target) : settledValueOf(target);
  const result = change(requireAssignable(element ?? target, syntax, scope));
  return element ? settled(result) : result;
}

/** `place = value`, where the place is known to be assignable. */
export function assign(place: Expression, value: Operand, span: Span): Expression {
  const annotation = annotationOf(place);
  return (
    dynamicPlaceOf(place)?.write(value, span) ??
    annotated(E.assign(place, convert(value, place.type, span, annotation)), annotation)
  );
}

export function bindAssignment(syntax: SyntaxOf<"assignment">, scope: Scope): Expression {
  const { operator, left } = syntax;
  if (!operator && left.kind === "name" && left.name.text === "_" && !scope.find("_"))
    return copyOf(naturalValue(scope.bind(syntax.right), syntax.right));
  return withTarget(left, !!operator, scope, (target) => {
    const right = scope.bind(syntax.right);
    if (!operator) return assign(target, right, syntax.right);
    if (operator === "??") return assignIfNull(target, right, syntax);
    const value = exactOperands(target, right)?.[1] ?? right;
    return (
      applyInPlace(operator, target, value, syntax, scope) ??
      withoutExtensionOperators(operator, [target, value], syntax, scope, () => compound(target, value, syntax, scope))
    );
  });
}

function assignIfNull(target: Expression, right: Operand, syntax: SyntaxOf<"assignment">): Expression {
  if (target.type.isValueType && !target.type.isNullable)
    fail(syntax, `${target.type} cannot be null, so it has no operator ??=.`);
  const [temporaries, inner] = [new Temporaries(), new Temporaries()];
  const place = temporaries.holdPlace(target);
  const isUnwrapped =
    place.type.isNullable && !isDynamic(right) && implicitConversion(right, withoutNullable(place.type));
  const [type, annotation] = isUnwrapped
    ? [withoutNullable(place.type), annotationOf(place)?.parts[0]]
    : [place.type, annotationOf(place)];
  const value = inner.hold(annotated(E.block(convert(right, type, syntax.right, annotation)), annotation));
  inner.run(assign(place, value, syntax));
  return temporaries.finish(annotated(E.coalesce(place, inner.finish(value)), annotation));
}

function compound(target: Expression, right: Operand, syntax: SyntaxOf<"assignment">, scope: Scope): Expression {
  const { operator } = syntax;
  const site = { span: syntax, isChecked: scope.context.isChecked };
  const temporaries = new Temporaries();
  const place = temporaries.holdPlace(target);
  const found = dynamicPlaceOf(place);
  if (found) return temporaries.finish(found.compound(operator, right, site, temporaries));
  if (isDynamic(place) || isDynamic(right))
    return temporaries.finish(
      assign(place, cast(dynamicCompound(operator, place, right, site), place.type, site), syntax),
    );
  const signature = signatureFor(operator, [place, right], syntax);
  const result = buildBinary(operator, signature, place, right, site);
  // `b += 1` narrows its result again, but only if the right side would fit by itself.
  const narrows = !signature.method && (operator.length > 1 || implicitConversion(right, place.type));
  return temporaries.finish(assign(place, narrows ? cast(result, place.type, site) : result, syntax));
}

export function bindStep(syntax: SyntaxOf<"unary" | "postfix">, scope: Scope): Expression {
  const { operator } = syntax;
  return withTarget(syntax.operand, true, scope, (target) => {
    // An operator that changes its operand leaves no earlier value to give.
    const givesEarlier = syntax.kind === "postfix" && scope.context.unused !== syntax;
    return (
      (givesEarlier ? undefined : applyInPlace(operator, target, null, syntax, scope)) ??
      withoutExtensionOperators(operator, [target], syntax, scope, () => step(target, syntax, scope))
    );
  });
}

function step(target: Expression, syntax: SyntaxOf<"unary" | "postfix">, scope: Scope): Expression {
  const temporaries = new Temporaries();
  const place = temporaries.holdPlace(target);
  const site = { span: syntax, isChecked: scope.context.isChecked };
  const stepFrom = (value: Expression) => assign(place, applyUnary(syntax.operator, value, site), syntax);
  if (syntax.kind === "unary") return temporaries.finish(stepFrom(place));
  const before = temporaries.hold(place);
  temporaries.run(stepFrom(before));
  return temporaries.finish(before);
}
