import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { childrenOf } from "../../../expressions/traversal.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { Fault, fail, type Span } from "../../source.ts";
import { outParameters } from "../analysis/facts.ts";
import { convert, implicitConversion, naturalValue } from "../conversions/conversions.ts";
import { dynamicCompound } from "../dynamic/operators.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { exactOperands, exactValueOf, settled, settledValueOf } from "../dynamic/settled.ts";
import { annotated, annotationOf, isDynamic } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import { carrierFor, carrierVariableOf, parameterBehind, referentOf } from "../references.ts";
import type { Scope } from "../scope.ts";
import { Deconstruction } from "../tuples/deconstruction.ts";
import { orElse } from "./choices.ts";
import { applyExtensionInPlace, applyInPlace } from "./instance-operators.ts";
import { applyUnary, buildBinary, cast, signatureFor } from "./operators.ts";
import { copyOf, requireAssignable, setterOf, Temporaries } from "./places.ts";

export const isDiscard = (syntax: Syntax, scope: Scope): boolean =>
  syntax.kind === "name" && syntax.name.text === "_" && !scope.find("_");

export function refuseIfReadOnly(target: Span, { binder }: Scope): void {
  if (binder.isReadOnly)
    throw new Fault(
      target,
      `This would assign to ${binder.source.slice(target)}, and the text is read-only. To compare, write ==.`,
      true,
    );
}

/** What is assigned. Unless `isRead`, a property needs no getter. */
export function bindTarget(syntax: Syntax, scope: Scope, isRead = false): Operand {
  const target = (isRead ? scope : scope.with({ written: "name" in syntax ? syntax.name : syntax })).bind(syntax);
  refuseIfReadOnly(syntax, scope);
  return target;
}

/** `change` gets the place. An element that is settled is changed as itself where its type is all that matters. */
function changing(
  target: Operand,
  isRead: boolean,
  span: Span,
  scope: Scope,
  change: (target: Expression) => Expression,
): Expression {
  const element = isRead ? exactValueOf(target) : settledValueOf(target);
  const result = change(requireAssignable(element ?? target, span, scope));
  return element ? settled(result) : result;
}

/** `place = value`, where the place is known to be assignable. */
export function assign(place: Expression, value: Operand, span: Span): Expression {
  const annotation = annotationOf(place);
  const [late, setter] = [dynamicPlaceOf(place), setterOf(place)];
  if (late) return late.write(value, span);
  const converted = convert(value, place.type, span, annotation);
  if (!setter) return annotated(E.assign(place, converted), annotation);
  const temporaries = new Temporaries();
  const result = temporaries.declare(place);
  temporaries.run(E.call(setter, ...childrenOf(place), E.assign(result, converted)));
  return temporaries.finish(result);
}

export function bindAssignment(syntax: SyntaxOf<"assignment">, scope: Scope): Expression {
  const { operator, left } = syntax;
  if (!operator && isDiscard(left, scope)) return copyOf(naturalValue(scope.bind(syntax.right), syntax.right));
  if (!operator && left.kind === "tuple")
    return new Deconstruction(left, scope).from(scope.bind(syntax.right), scope.context.unused === syntax);
  const [bound, right] = [bindTarget(left, scope, !!operator), scope.bind(syntax.right)];
  if (bound.kind === "flexible" && bound.subscribe && (operator === "+" || operator === "-"))
    return bound.subscribe(operator, right, syntax.right);
  if (!operator && syntax.right.kind === "ref") return repoint(bound, right, syntax);
  return changing(bound, !!operator, left, scope, (target) => {
    if (!operator) return assign(target, right, syntax.right);
    if (operator === "??") return assignIfNull(target, right, syntax);
    const value = exactOperands(target, right)?.[1] ?? right;
    return (
      applyInPlace(operator, target, value, syntax, scope) ??
      applyExtensionInPlace(operator, target, value, syntax, scope) ??
      compound(target, value, syntax, scope)
    );
  });
}

/** `local = ref other` */
function repoint(local: Operand, reference: Operand, { left, right }: SyntaxOf<"assignment">): Expression {
  const carrier =
    carrierVariableOf(local) ?? fail(left, "Only a ref local or a ref parameter can be pointed elsewhere.");
  const isReadOnly = carrier.type.coreName === "ReadOnlySpan`1";
  const other = carrierFor(reference, present(local.type), isReadOnly, right);
  // The caller's variable must have its value before an out parameter leaves it.
  const isOut = outParameters.has(parameterBehind(local) ?? carrier);
  return annotated(
    referentOf(E.assign(carrier, isOut ? E.block(local as Expression, other) : other)),
    annotationOf(local),
  );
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
  return temporaries.finish(annotated(orElse(place, inner.finish(value)), annotation));
}

function compound(target: Expression, right: Operand, syntax: SyntaxOf<"assignment">, scope: Scope): Expression {
  const { operator } = syntax;
  const site = scope.siteAt(syntax);
  const temporaries = new Temporaries();
  const place = temporaries.holdPlace(target);
  const found = dynamicPlaceOf(place);
  if (found) return temporaries.finish(found.compound(operator, right, site, temporaries));
  if (isDynamic(place) || isDynamic(right))
    return temporaries.finish(
      assign(place, cast(dynamicCompound(operator, place, right, site), place.type, site), syntax),
    );
  const signature = signatureFor(operator, [place, right], site);
  const result = buildBinary(operator, signature, place, right, site);
  // `b += 1` narrows its result again, but only if the right side would fit by itself.
  const narrows = !signature.method && (operator.length > 1 || implicitConversion(right, place.type));
  return temporaries.finish(assign(place, narrows ? cast(result, place.type, site) : result, syntax));
}

export function bindStep(syntax: SyntaxOf<"unary" | "postfix">, scope: Scope): Expression {
  const { operator } = syntax;
  return changing(bindTarget(syntax.operand, scope, true), true, syntax.operand, scope, (target) => {
    // An operator that changes its operand leaves no earlier value to give.
    const givesEarlier = syntax.kind === "postfix" && scope.context.unused !== syntax;
    return (
      (givesEarlier
        ? undefined
        : (applyInPlace(operator, target, null, syntax, scope) ??
          applyExtensionInPlace(operator, target, null, syntax, scope))) ?? step(target, syntax, scope)
    );
  });
}

function step(target: Expression, syntax: SyntaxOf<"unary" | "postfix">, scope: Scope): Expression {
  const temporaries = new Temporaries();
  const place = temporaries.holdPlace(target);
  const site = scope.siteAt(syntax);
  const stepFrom = (value: Expression) => assign(place, applyUnary(syntax.operator, value, site), syntax);
  if (syntax.kind === "unary") return temporaries.finish(stepFrom(place));
  const before = temporaries.hold(place);
  temporaries.run(stepFrom(before));
  return temporaries.finish(before);
}
