import type { OperatorType } from "../../../expressions/binary-operators.ts";
import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../../../types/assignability.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";
import {
  checkedForm,
  convert,
  explicitConversion,
  implicitConversion,
  naturalValue,
} from "../conversions/conversions.ts";
import { isNative, shiftCountFor, widen } from "../conversions/native-integers.ts";
import { dynamicBinary, dynamicTest, dynamicUnary } from "../dynamic/operators.ts";
import { exactOperands, exactValueOf, settled } from "../dynamic/settled.ts";
import { callThrough, needsTypeParameter } from "../functions/static-members.ts";
import {
  type Annotation,
  AnnotationBindings,
  annotated,
  annotationOf,
  composite,
  isDynamic,
} from "../names/annotations.ts";
import { describe, isConstant, isNullLiteral, type Operand } from "../operand.ts";
import { foldBinary, foldStrings, foldUnary, type Site } from "./constants.ts";
import { combined } from "./delegates.ts";
import { specialEquality } from "./equality.ts";
import {
  binaryNodeTypes,
  isComparison,
  resolveExtensionOperator,
  resolveOperator,
  type Signature,
  unaryNodeTypes,
} from "./operator-signatures.ts";
import { copyOf, Temporaries } from "./places.ts";

export function cast(operand: Operand, type: Type, site: Site, annotation?: Annotation): Expression {
  return explicitConversion(operand, type, site, annotation)?.() ?? convert(operand, type, site.span);
}

export function asCondition(operand: Operand, span: Span): Expression {
  if (operand.kind !== "flexible" && isDynamic(operand)) {
    const exact = exactValueOf(operand);
    return exact ? asCondition(exact, span) : dynamicTest(operand, "IsTrue");
  }
  const hasTruth =
    operand.kind !== "flexible" &&
    !implicitConversion(operand, Types.boolean) &&
    operand.type.declared.methods.some(({ name }) => name === "op_True");
  return hasTruth ? E.isTrue(operand) : convert(operand, Types.boolean, span);
}

export function signatureFor(operator: string, operands: readonly Operand[], site: Site): Signature {
  const types = operands.flatMap(({ type }) => (type ? withoutNullable(type) : []));
  const takesFunctions = types.some((type) => type.isDelegate);
  const isChoice = (operand: Operand) => operand.kind === "flexible" && operand.isChoice;
  const isUntyped = (operand: Operand) =>
    !operand.type &&
    !(operand.kind === "flexible" && (operand.items || (takesFunctions && operand.function))) &&
    (operands.length === 1 || !(isNullLiteral(operand) || isChoice(operand) || /^[=!]=$/.test(operator)));
  const canResolve = !operands.some(isUntyped) && (types.length > 0 || operands.some(isChoice));
  const found = canResolve
    ? (resolveOperator(operator, operands) ?? resolveExtensionOperator(operator, operands, site))
    : undefined;
  return found ?? fail(site.span, `There is no operator ${operator} for ${operands.map(describe).join(" and ")}.`);
}

export function applyBinary(operator: string, left: Operand, right: Operand, site: Site): Expression {
  if (isDynamic(left) || isDynamic(right)) {
    const exact = exactOperands(left, right);
    return exact ? settled(applyBinary(operator, ...exact, site)) : dynamicBinary(operator, left, right, site);
  }
  const special = operator === "==" || operator === "!=" ? specialEquality(operator, left, right, site) : undefined;
  return special ?? buildBinary(operator, signatureFor(operator, [left, right], site), left, right, site);
}

export function buildBinary(
  operator: string,
  signature: Signature,
  first: Operand,
  second: Operand,
  site: Site,
): Expression {
  const { operands, result, method } = signature;
  if (site.binder && operands.every((type) => frameworkType("System.Delegate").isAssignableFrom(type)))
    site.binder.delegates.areCompared = true;
  if (operator === "+" && result === Types.string && !method)
    return concatenate(
      asText(first, present(operands[0]), site.span),
      asText(second, present(operands[1]), site.span),
      site.span,
    );
  const [left, right] = [
    convert(first, present(operands[0]), site.span),
    convert(second, present(operands[1]), site.span),
  ];
  const nodeType = present(binaryNodeTypes[operator]);
  if (method && needsTypeParameter(method)) return throughOperand(method, [left, right], site);
  if (method) {
    const build = (a: Expression, b: Expression) =>
      E.makeBinary(nodeType, a, b, false, checkedForm(method, site.isChecked));
    return annotated(withBothEvaluated(left, right, build, operator), resultAnnotation(signature, [first, second]));
  }
  if (result.isDelegate) return combined(operator, left, right, result);
  if (isNative(withoutNullable(left.type))) return nativeBinary(operator, left, right, result, site);
  if (operands.some((type) => withoutNullable(type).isEnum)) {
    const value = applyBinary(operator, asInteger(left, site), asInteger(right, site), site);
    return isComparison(operator)
      ? value
      : cast(value, result, /[-+]/.test(operator) ? site : { ...site, isChecked: false });
  }
  if (isConstant(left) && isConstant(right)) return foldBinary(operator, left, right, site);
  if (operator === ">>>" && /^Int/.test(withoutNullable(result).name)) {
    const unsigned = withoutNullable(result) === Types.int32 ? Types.uint32 : Types.uint64;
    return E.convert(
      E.rightShift(E.convert(left, result.isNullable ? unsigned.makeNullableType() : unsigned), right),
      result,
    );
  }
  const isChecked = site.isChecked && /^[-+*]$/.test(operator);
  const build = (a: Expression, b: Expression) =>
    E.makeBinary(isChecked ? (`${nodeType}Checked` as OperatorType) : nodeType, a, b);
  return withoutNullable(left.type) === Types.decimal
    ? withBothEvaluated(left, right, build, operator)
    : build(left, right);
}

/** An interface's operator, as the type parameter among its operands has it. */
function throughOperand(method: MethodInfo, operands: readonly Expression[], { span, isChecked }: Site): Expression {
  const self = operands.find(({ type }) => type.isGenericParameter && method.declaringType.isAssignableFrom(type));
  return self && operands.every(({ type }, index) => type === withoutByRef(present(method.parameterTypes[index])))
    ? callThrough(self.type, checkedForm(method, isChecked), operands.map(copyOf), span)
    : fail(span, `${method} can be used only on values of a type parameter.`);
}

function nativeBinary(operator: string, left: Expression, right: Expression, result: Type, site: Site): Expression {
  const unchecked = { ...site, isChecked: false };
  if (operator === ">>>" && withoutNullable(result) === Types.intPtr) {
    const unsigned = result.isNullable ? Types.uintPtr.makeNullableType() : Types.uintPtr;
    return cast(applyBinary(">>", cast(left, unsigned, unchecked), right, site), result, unchecked);
  }
  const isShift = /^(<<|>>>?)$/.test(operator);
  const value = applyBinary(operator, widen(left), isShift ? shiftCountFor(right) : widen(right), site);
  return isComparison(operator) ? value : cast(value, result, isShift ? unchecked : site);
}

/** A user's operator may return something dynamic, or a type argument of the operand that it belongs to. */
function resultAnnotation({ method, isLifted }: Signature, operands: readonly Operand[]): Annotation {
  const owner = operands.find(({ type }) => type && method?.declaringType.isAssignableFrom(withoutNullable(type)));
  if (!method || !owner?.type) return undefined;
  const known = owner.type.isNullable ? annotationOf(owner)?.parts[0] : annotationOf(owner);
  const result = AnnotationBindings.forMember(method, withoutNullable(owner.type), known).ofResult(method);
  return isLifted ? composite([result]) : result;
}

/** A tree skips the right operand of a lifted method when the left is null. C# does not. */
function withBothEvaluated(
  left: Expression,
  right: Expression,
  build: (left: Expression, right: Expression) => Expression,
  operator: string,
): Expression {
  const isHarmless = (node: Expression): boolean =>
    node.kind === "parameter" ||
    node.kind === "constant" ||
    (node.nodeType === "Convert" && node.operand.kind === "constant");
  if (!left.type.isNullable || isHarmless(right) || operator === "&&" || operator === "||")
    return build(copyIfProperty(left), copyIfProperty(right));
  const temporaries = new Temporaries();
  return temporaries.finish(build(temporaries.hold(left), temporaries.hold(right)));
}

/** An operator's `in` parameter must not write a user's property back. */
function copyIfProperty(node: Expression): Expression {
  return node.kind === "parameter" || node.type.isShared ? node : copyOf(node);
}

function asInteger(node: Expression, site: Site): Expression {
  const integer = withoutNullable(node.type).enumUnderlyingType;
  return integer ? cast(node, node.type.isNullable ? integer.makeNullableType() : integer, site) : node;
}

/** Each operand becomes text as soon as it is evaluated, as in C#. */
function asText(operand: Operand, type: Type, span: Span): Expression {
  if (type === Types.string || !operand.type) return convert(operand, Types.string, span);
  const value = naturalValue(operand, span);
  if (value.type.isGenericParameter) return asText(E.convert(value, Types.object), type, span);
  if (value.type.isValueType) return E.call(copyOf(value), value.type.getMethod("ToString", []));
  return E.call(Types.string.getMethod("Concat", [Types.object]), value);
}

export function concatenate(left: Expression, right: Expression, span: Span): Expression {
  if (isConstant(left) && isConstant(right)) return foldStrings(left, right, span);
  return E.add(left, right, Types.string.getMethod("Concat", [Types.string, Types.string]));
}

export function applyUnary(operator: string, operand: Operand, site: Site): Expression {
  if (isDynamic(operand)) {
    const exact = exactValueOf(operand);
    return exact ? settled(applyUnary(operator, exact, site)) : dynamicUnary(operator, operand, site);
  }
  const signature = signatureFor(operator, [operand], site);
  const { operands, result, method } = signature;
  const value = convert(operand, present(operands[0]), site.span);
  const nodeType = present(unaryNodeTypes[operator]);
  if (method && needsTypeParameter(method)) return throughOperand(method, [value], site);
  if (method)
    return annotated(
      E.makeUnary(nodeType, copyIfProperty(value), null, checkedForm(method, site.isChecked)),
      resultAnnotation(signature, [operand]),
    );
  if (operator.length === 2) return cast(applyBinary(operator.charAt(0), value, E.constant(1), site), result, site);
  if (withoutNullable(result).isEnum)
    return cast(applyUnary(operator, asInteger(value, site), site), result, { ...site, isChecked: false });
  if (isNative(withoutNullable(result)))
    return cast(
      applyUnary(operator, widen(value), site),
      result,
      operator === "~" ? { ...site, isChecked: false } : site,
    );
  if (isConstant(value)) return foldUnary(operator, value, site);
  return operator === "-" && site.isChecked ? E.negateChecked(value) : E.makeUnary(nodeType, value);
}
