import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { SyntaxOf } from "../../ast.ts";
import { fail } from "../../source.ts";
import { noteTest } from "../analysis/implications.ts";
import {
  bestCommonType,
  commonAnnotation,
  implicitConversion,
  naturalValue,
  retargetable,
} from "../conversions/conversions.ts";
import { annotated } from "../names/annotations.ts";
import type { Flexible, Operand } from "../operand.ts";
import { bindOrThrow } from "../operators/choices.ts";
import type { Scope } from "../scope.ts";
import { negated } from "./branches.ts";
import { Matcher } from "./matcher.ts";
import { typeOrConstant } from "./patterns.ts";

// The expressions that match patterns: `is` and `switch`.

export function bindIs(syntax: SyntaxOf<"is">, scope: Scope): Expression {
  const { operand } = syntax;
  const value = naturalValue(scope.bind(operand), operand);
  let [{ pattern }, isNegated] = [syntax, false];
  // A bare type is the older operator, which allows a test that always fails.
  const bare = pattern.kind === "type" && !pattern.name ? typeOrConstant(pattern.type, scope) : undefined;
  if (bare instanceof Type && pattern.kind === "type") {
    if (pattern.type.kind === "nullable" && !bare.isValueType)
      fail(pattern, "A type test cannot name a nullable reference type.");
    return noteTest(E.typeIs(value, bare), value, (given) => (given === null ? false : undefined));
  }
  if (pattern.kind === "discard") fail(pattern, "Everything matches _. Write var _ if that is meant.");
  // The variables under an outermost `not` have their values when the test is false.
  for (; pattern.kind === "not" || pattern.kind === "parenthesized"; pattern = pattern.pattern)
    isNegated = isNegated !== (pattern.kind === "not");
  const matcher = new Matcher(value, false, syntax, scope.binder);
  matcher.add({ pattern, guard: null }, scope);
  if (!matcher.reaches(isNegated ? -1 : 0)) fail(syntax.pattern, `No ${value.type} can match this pattern.`);
  return noteTest(isNegated ? negated(matcher.asTest()) : matcher.asTest(), value, (given) => {
    const matches = matcher.takes(given);
    return matches === undefined ? undefined : matches !== isNegated;
  });
}

export function bindSwitchExpression(syntax: SyntaxOf<"switch">, scope: Scope): Operand {
  const value = naturalValue(scope.bind(syntax.value), syntax.value);
  const matcher = new Matcher(
    value,
    syntax.arms.some(({ guard }) => guard),
    syntax,
    scope.binder,
  );
  const scopes: Scope[] = [];
  const results = syntax.arms.map((arm) => {
    const inner = scope.nested();
    scopes.push(inner);
    matcher.add(arm, inner);
    return bindOrThrow(arm.result, inner);
  });
  matcher.refuseUnreachable();

  const to: Flexible["to"] = (type, _, annotation) => {
    const conversions = results.map((each) => implicitConversion(each, type, annotation));
    if (type.isVoid || !conversions.every((each) => each !== undefined)) return undefined;
    return () => {
      const bodyOf = (arm: number) => conversions[arm]?.() ?? E.throw(unmatched(matcher.matched, scope), type);
      const code = matcher.dispatch(type, bodyOf);
      const variables = scopes.flatMap((each) => each.variables);
      return annotated(variables.length > 0 ? E.block(variables, code) : code, annotation);
    };
  };
  const type = bestCommonType(results);
  const natural = type && to(type, false, commonAnnotation(type, results))?.();
  return natural
    ? retargetable(natural, to)
    : { kind: "flexible", description: "a switch", type: null, isChoice: true, to };
}

/** Older frameworks have only the exception's base class. */
function unmatched(value: Expression, { binder }: Scope): Expression {
  const type = frameworkType("System.Runtime.CompilerServices.SwitchExpressionException");
  const withValue = type.getConstructor([Types.object]);
  if (!binder.isAvailable(withValue)) return E.new(frameworkType("System.InvalidOperationException"));
  return value.type.isByRefLike ? E.new(type) : E.new(withValue, E.convert(value, Types.object));
}
