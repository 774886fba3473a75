import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { canBeNull } from "../../../expressions/type-rules.ts";
import { isStaticClass, withoutNullable } from "../../../types/assignability.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Pattern, Syntax, SyntaxOf, TypeSyntax } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { isBoxing, isExplicitReference, isImplicitStandard } from "../conversions/conversion-rules.ts";
import {
  commonAnnotation,
  convert,
  convertsImplicitly,
  implicitConversion,
  naturalValue,
} from "../conversions/conversions.ts";
import { annotated, annotationOf, composite, isDynamic } from "../names/annotations.ts";
import { asOperand, meaningOf } from "../names/members.ts";
import { annotationIn, bindType } from "../names/type-names.ts";
import { describe, type Flexible, isConstant, isNullLiteral, type Operand } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { applyBinary, asCondition } from "./operators.ts";
import { Temporaries } from "./places.ts";

// The expressions that choose: ?:, ??, ?., is and as.

const isNull = (node: Expression) =>
  node.type.isNullable ? E.not(E.property(node, "HasValue")) : E.referenceEqual(node, E.constant(null));
const valueIn = (node: Expression) =>
  node.type.isNullable ? annotated(E.call(node, "GetValueOrDefault"), annotationOf(node)?.parts[0]) : node;

/** An operand that may be a throw expression. */
export function bindOrThrow(syntax: Syntax, scope: Scope): Operand {
  if (syntax.kind !== "throw") return scope.bind(syntax);
  const exception = convert(scope.bind(syntax.operand), Types.exception, syntax.operand);
  return { kind: "flexible", description: "a throw", type: null, to: (type) => () => E.throw(exception, type) };
}

export function bindConditional(syntax: SyntaxOf<"conditional">, scope: Scope): Operand {
  const test = asCondition(scope.bind(syntax.test), syntax.test);
  const arms = [bindOrThrow(syntax.ifTrue, scope), bindOrThrow(syntax.ifFalse, scope)] as const;
  const to: Flexible["to"] = (type, _, annotation) => {
    const [first, second] = arms.map((arm) => implicitConversion(arm, type, annotation));
    if (!first || !second) return undefined;
    return () => {
      const [ifTrue, ifFalse] = [first(), second()];
      if (isConstant(test) && isConstant(ifTrue) && isConstant(ifFalse) && !annotation)
        return test.value ? ifTrue : ifFalse;
      return annotated(E.condition(test, ifTrue, ifFalse), annotation);
    };
  };
  const fitting = [...new Set(arms.flatMap(({ type }) => (type && to(type, false) ? type : [])))];
  const [natural, rival] = fitting.filter((each) => fitting.every((other) => convertsImplicitly(other, each)));
  return (
    (natural &&
      !rival &&
      to(
        natural,
        false,
        commonAnnotation(
          natural,
          arms.filter(({ type }) => type),
        ),
      )?.()) || {
      kind: "flexible",
      description: `a choice of ${arms.map(describe).join(" or ")}`,
      type: null,
      isChoice: true,
      to,
    }
  );
}

export function coalesce(first: Operand, right: Operand, span: Span): Expression {
  if (isNullLiteral(first) && right.type && canBeNull(right.type))
    return annotated(E.block(naturalValue(right, span)), annotationOf(right));
  const left = first.kind === "flexible" ? fail(span, `There is no operator ?? for ${describe(first)}.`) : first;
  if (!canBeNull(left.type)) fail(span, `${left.type} cannot be null, so it has no operator ??.`);
  const [own] = isDynamic(right) ? [] : [valueIn(left), left].filter(({ type }) => implicitConversion(right, type));
  if (own) {
    const annotation = annotationOf(own);
    return annotated(E.coalesce(left, convert(right, own.type, span, annotation)), annotation);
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
  if (!canBeNull(value.type)) fail(target, `${value.type} cannot be null, so it needs no ?.`);
  const temporaries = new Temporaries();
  const held = temporaries.hold(E.block(value));
  const unused = scope.context.unused === syntax ? access : undefined;
  const reached = scope.with({ receiver: valueIn(annotated(held, annotationOf(value))), unused }).bind(access);
  if (reached.kind === "flexible" || reached.type.isByRefLike)
    return fail(access, `${describe(reached)} cannot be made nullable.`);
  if (reached.type.isVoid) return temporaries.finish(E.ifThen(E.not(isNull(held)), reached));
  const type = reached.type.makeNullableType();
  const result = E.condition(isNull(held), E.default(type), convert(reached, type, access));
  return temporaries.finish(
    annotated(result, type === reached.type ? annotationOf(reached) : composite([annotationOf(reached)])),
  );
}

/** Whether a value of one type could ever be of another, as a pattern or `as` requires. */
function mayHold(from: Type, to: Type): boolean {
  const [source, target] = [withoutNullable(from), withoutNullable(to)];
  return (
    source === target || isBoxing(source, target) || isBoxing(target, source) || isExplicitReference(source, target)
  );
}

export function bindAs(syntax: SyntaxOf<"as">, scope: Scope): Expression {
  const [operand, type] = [scope.bind(syntax.operand), bindType(syntax.type, scope)];
  if (!canBeNull(type) || isStaticClass(type)) fail(syntax, `as needs a type that can be null, not ${type}.`);
  if (isNullLiteral(operand)) return annotated(E.default(type), annotationIn(syntax.type));
  const value = naturalValue(operand, syntax.operand);
  if (!mayHold(value.type, type)) fail(syntax, `A ${value.type} is never a ${type}.`);
  return annotated(E.typeAs(value, type), annotationIn(syntax.type));
}

export function bindIs({ operand, pattern }: SyntaxOf<"is">, scope: Scope): Expression {
  const value = naturalValue(scope.bind(operand), operand);
  // A bare type is the older operator, which allows a test that always fails.
  const bare = pattern.kind === "type" && !pattern.name ? meaningOfPattern(pattern.type, scope) : undefined;
  return bare instanceof Type ? E.typeIs(value, bare) : matches(value, pattern, scope);
}

function meaningOfPattern(syntax: TypeSyntax, scope: Scope): Type | Operand {
  if (syntax.kind === "nullable" && !bindType(syntax.element, scope).isValueType)
    fail(syntax, "A type test cannot name a nullable reference type.");
  if (syntax.kind !== "named" || syntax.isGlobal) return bindType(syntax, scope);
  const asExpression = syntax.names.reduce<Syntax | undefined>(
    (target, name) => (target ? { ...name, kind: "member", target, name } : { ...name, kind: "name", name }),
    undefined,
  );
  const meaning = meaningOf(asExpression as Syntax, scope);
  const isConstantName = !(meaning instanceof Type) && "kind" in meaning && isConstant(meaning);
  return isConstantName ? asOperand(meaning, syntax, scope) : bindType(syntax, scope);
}

function matches(value: Expression, pattern: Pattern, scope: Scope): Expression {
  if (pattern.kind === "not") return E.not(matches(value, pattern.pattern, scope));
  const subject = pattern.kind === "constant" ? scope.bind(pattern.value) : meaningOfPattern(pattern.type, scope);
  if (!(subject instanceof Type)) return equalsConstant(value, subject, pattern);
  if (subject.isNullable || !mayHold(value.type, subject))
    fail(pattern, `A ${value.type} cannot match the type ${subject}.`);
  if (pattern.kind !== "type" || !pattern.name || pattern.name.text === "_") return E.typeIs(value, subject);
  const temporaries = new Temporaries();
  const held = temporaries.hold(E.block(value));
  const declared = scope.declare(pattern.name, subject, annotationIn(pattern.type));
  return temporaries.finish(
    E.andAlso(E.typeIs(held, subject), E.block(E.assign(declared, E.convert(held, subject)), E.constant(true))),
  );
}

function equalsConstant(value: Expression, constant: Operand, span: Span): Expression {
  if (isNullLiteral(constant))
    return canBeNull(value.type) ? isNull(value) : fail(span, `${value.type} cannot be null.`);
  const type = withoutNullable(value.type);
  if (!isConstant(constant)) return fail(span, "A pattern needs a type or a constant.");
  const isGeneral = type !== Types.string && !type.isValueType && isImplicitStandard(constant.type, type);
  const converted = isGeneral ? constant : convert(constant, type, span);
  if (!isConstant(converted)) fail(span, `A ${value.type} cannot match this constant.`);
  // NaN matches itself, as Equals has it.
  if (isGeneral || Number.isNaN(converted.value))
    return E.call(Types.object, "Equals", null, E.convert(converted, Types.object), E.convert(value, Types.object));
  return applyBinary("==", E.block(value), converted, { span, isChecked: undefined });
}
