import type { OperatorType } from "../../../expressions/binary-operators.ts";
import { type BinderFlag, CSharpBinder } from "../../../expressions/csharp-binder.ts";
import { Expression as E, type Expression, type ExpressionType } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { Types } from "../../../types/well-known.ts";
import { fail } from "../../source.ts";
import { convert, implicitConversion } from "../conversions/conversions.ts";
import { annotated, dynamicAnnotation, isDynamic } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import type { Site } from "../operators/constants.ts";
import { binaryNodeTypes, unaryNodeTypes } from "../operators/operator-signatures.ts";
import { Temporaries } from "../operators/places.ts";
import { callSite, checkedFlags, siteOperand } from "./call-sites.ts";

export function dynamicUnary(operator: string, operand: Operand, { span, isChecked }: Site): Expression {
  const args = [siteOperand(operand, span)];
  const binder = CSharpBinder.unaryOperation(present(unaryNodeTypes[operator]), args, {
    flags: checkedFlags(isChecked),
  });
  return callSite(`The operator ${operator}`, binder, args);
}

export function dynamicTest(value: Expression, test: "IsTrue" | "IsFalse", use = "A condition"): Expression {
  return callSite(use, CSharpBinder.unaryOperation(test), [{ value }], Types.boolean);
}

export function dynamicBinary(operator: string, left: Operand, right: Operand, site: Site): Expression {
  if (operator === "&&" || operator === "||") return shortCircuit(operator, left, right, site);
  return operation(operator, nodeTypeOf(operator, site), [left, right], site);
}

/** What `left += right` works out, before it is assigned. */
export function dynamicCompound(operator: string, left: Operand, right: Operand, site: Site): Expression {
  return operation(`${operator}=`, `${nodeTypeOf(operator, site)}Assign` as ExpressionType, [left, right], site);
}

function nodeTypeOf(operator: string, { span }: Site): OperatorType {
  return operator === ">>>"
    ? fail(span, "There is no operator >>> for a dynamic value.")
    : present(binaryNodeTypes[operator]);
}

function operation(
  operator: string,
  nodeType: ExpressionType,
  operands: readonly Operand[],
  { span, isChecked }: Site,
  flags: readonly BinderFlag[] = [],
): Expression {
  const args = operands.map((each) => siteOperand(each, span));
  const binder = CSharpBinder.binaryOperation(nodeType, args, { flags: [...flags, ...checkedFlags(isChecked)] });
  return callSite(`The operator ${operator}`, binder, args);
}

/** `a && b` is `false(a) ? a : a & b`. */
function shortCircuit(operator: "&&" | "||", left: Operand, right: Operand, site: Site): Expression {
  const temporaries = new Temporaries();
  const first = temporaries.hold(siteOperand(left, site.span).value);
  const [test, nodeType] = operator === "&&" ? (["IsFalse", "And"] as const) : (["IsTrue", "Or"] as const);
  const decides = isDynamic(first)
    ? dynamicTest(first, test, `The operator ${operator}`)
    : E.makeUnary(test, implicitConversion(first, Types.boolean)?.() ?? first);
  const both = operation(operator, nodeType, [first, right], site, ["BinaryOperationLogical"]);
  return temporaries.finish(
    annotated(E.condition(decides, convert(first, Types.object, site.span), both), dynamicAnnotation),
  );
}
