import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { isReferenceType, withoutNullable } from "../../../types/assignability.ts";
import { Types } from "../../../types/well-known.ts";
import { fail } from "../../source.ts";
import { isExplicitReference } from "../conversions/conversion-rules.ts";
import { anywhere, convert, naturalValue } from "../conversions/conversions.ts";
import { dynamicTest } from "../dynamic/operators.ts";
import { isDynamic } from "../names/annotations.ts";
import { isConstant, isNullLiteral, type Operand } from "../operand.ts";
import { isTuple, itemTypesOf } from "../tuples/tuple-types.ts";
import { tupleItemsOf } from "../tuples/tuple-values.ts";
import type { Site } from "./constants.ts";
import { isNotNull, isNull, mayBeNull, valueIn } from "./nulls.ts";
import { resolveOperator } from "./operator-signatures.ts";
import { applyBinary, asCondition } from "./operators.ts";
import { Temporaries } from "./places.ts";

// The `==` and `!=` of tuples, of references, and of any nullable with null.

export function specialEquality(operator: string, left: Operand, right: Operand, site: Site): Expression | undefined {
  const sense = (test: Expression) => (operator === "==" ? test : E.not(test));
  if (isNullLiteral(left) && isNullLiteral(right)) return E.constant(operator === "==");
  if (sizeOf(left) && sizeOf(right)) return tupleEquality(operator, left, right, site);
  const [value, other] = isNullLiteral(left) ? [right, left] : [left, right];
  if (value.type?.isNullable && isNullLiteral(other)) {
    const own = value.type.isShared ? undefined : resolveOperator(operator, [left, right]);
    return own?.method && !own.isLifted
      ? undefined
      : sense(E.not(E.property(naturalValue(value, site.span), "HasValue")));
  }
  if (value.type?.isGenericParameter && mayBeNull(value.type) && isNullLiteral(other))
    return sense(isNull(naturalValue(value, site.span)));
  const isReference = (operand: Operand) =>
    isNullLiteral(operand) || (operand.type !== null && isReferenceType(operand.type));
  if (!isReference(left) || !isReference(right)) return undefined;
  const found = resolveOperator(operator, [left, right]);
  if (found?.method || (found && [left, right].every(({ type }) => !type || type === Types.string))) return undefined;
  if (left.type && right.type && !isExplicitReference(left.type, right.type)) return undefined;
  return (operator === "==" ? E.referenceEqual : E.referenceNotEqual)(
    convert(left, Types.object, site.span),
    convert(right, Types.object, site.span),
  );
}

function sizeOf(operand: Operand): number | undefined {
  if (operand.kind === "flexible") return operand.elements?.length;
  const type = withoutNullable(operand.type);
  return isTuple(type) ? itemTypesOf(type).length : undefined;
}

function tupleEquality(operator: string, left: Operand, right: Operand, site: Site): Expression {
  if (sizeOf(left) !== sizeOf(right)) fail(site.span, "These tuples have different numbers of elements.");
  const temporaries = new Temporaries();
  const [first, second] = [evaluated(left, temporaries), evaluated(right, temporaries)];
  const tests = first.elements.map((each, index) => {
    const test = applyBinary(operator, each, present(second.elements[index]), site);
    return operator === "==" && isDynamic(test)
      ? E.not(dynamicTest(test, "IsFalse", "The operator =="))
      : asCondition(test, site.span);
  });
  const byElements = tests.reduce((all, each) => (operator === "==" ? E.andAlso(all, each) : E.orElse(all, each)));
  if (isConstant(first.exists) && isConstant(second.exists)) return temporaries.finish(byElements);
  const byPresence = (operator === "==" ? E.equal : E.notEqual)(first.exists, second.exists);
  return temporaries.finish(E.condition(E.andAlso(first.exists, second.exists), byElements, byPresence));
}

function evaluated(tuple: Operand, temporaries: Temporaries): { exists: Expression; elements: Operand[] } {
  if (tuple.kind === "flexible") {
    const hold = (each: Operand) => (each.type ? temporaries.hold(naturalValue(each, anywhere.span)) : each);
    return { exists: E.constant(true), elements: present(tuple.elements).map(hold) };
  }
  const held = temporaries.hold(tuple);
  return { exists: held.type.isNullable ? isNotNull(held) : E.constant(true), elements: tupleItemsOf(valueIn(held)) };
}
