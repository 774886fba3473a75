import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { integerFormats } from "../../spec/element-types.ts";
import { Types } from "../../types/well-known.ts";
import type { Optimizer } from "../optimize/rules.ts";
import { choose, defaultOf, isFixed, Prelude, test } from "../trees/build.ts";
import { reduceOperator } from "./operators.ts";

/** After this, a switch is on an integer or a string, and tests for constants. Any other becomes a chain of conditions. */
export function reduceSwitch(node: NodeOfKind<"switch">, optimizer: Optimizer): Expression {
  const { switchValue, cases, comparison, type } = node;
  const { primitive } = switchValue.type;
  const allConstant = cases.every(({ testValues }) => testValues.every(({ kind }) => kind === "constant"));
  const isOnIntegerConstants = !comparison && primitive && integerFormats[primitive] && allConstant;
  if (isOnIntegerConstants && optimizer.fires("integerDispatch")) return node;
  if (isOnStringConstants(node) && optimizer.fires("stringDispatch")) return node;

  const prelude = new Prelude();
  const value = prelude.copy(switchValue);
  const equals = (candidate: Expression) =>
    reduceOperator(new BinaryExpression("Equal", value, candidate, Types.boolean, comparison));
  const chain = cases.reduceRight(
    (otherwise, { testValues, body }) =>
      choose(
        testValues.map(equals).reduce((any, next) => test("OrElse", any, next)),
        body,
        otherwise,
        type,
      ),
    node.defaultBody ?? defaultOf(type),
  );
  return prelude.finish(chain, type);
}

function isOnStringConstants({ switchValue, cases, comparison }: NodeOfKind<"switch">): boolean {
  const isConstant = (node: Expression) => isFixed(node) && node.type === Types.string;
  return (
    switchValue.type === Types.string &&
    comparison?.declaringType === Types.string &&
    comparison.name === "op_Equality" &&
    cases.every(({ testValues }) => testValues.every(isConstant))
  );
}
