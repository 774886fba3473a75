import { test } from "../../compiler/trees/build.ts";
import { rebuild } from "../../compiler/trees/rebuild.ts";
import type { Expression } from "../../expressions/expression.ts";
import type { ChildMapper } from "../../expressions/node.ts";
import { IntrinsicExpression } from "../../expressions/nodes/extension.ts";
import { Types } from "../../types/well-known.ts";
import { at, Level } from "./code.ts";
import { needsStatements } from "./facts.ts";
import { defineForm } from "./forms.ts";

/** `(a = b) is var _`, which is true. */
class Assigning extends IntrinsicExpression {
  readonly type = Types.boolean;

  constructor(readonly assignment: Expression) {
    super();
  }

  mapChildren(mapper: ChildMapper): Expression {
    const assignment = mapper.node(this.assignment);
    return assignment === this.assignment ? this : new Assigning(assignment);
  }
}

defineForm(Assigning, {
  *value({ assignment }, writer) {
    return { text: `${at(Level.primary, yield writer.value(assignment))} is var _`, level: Level.relational };
  },
});

const deepest = 16;

const isLiteral = (node: Expression, value: boolean) =>
  node.kind === "constant" && node.type === Types.boolean && node.value === value;

/** A test that first assigns some variables, as a pattern's does, in one expression. Any other is returned as it is. */
export function asOneTest(node: Expression, depth = 0): Expression {
  if (depth > deepest) return node;
  if (node.kind === "conditional" && isLiteral(node.ifFalse, false) && needsStatements(node.ifTrue)) {
    const rest = asOneTest(node.ifTrue, depth + 1);
    return needsStatements(rest) ? node : test("AndAlso", node.test, rest);
  }
  if (node.kind !== "block" || node.variables.length > 0) return node;
  const [steps, last] = [node.expressions.slice(0, -1), asOneTest(node.expressions.at(-1) ?? node, depth + 1)];
  const isPlain = (step: Expression) =>
    step.nodeType === "Assign" && step.left.kind === "parameter" && !needsStatements(step);
  return steps.every(isPlain) && !needsStatements(last) ? steps.reduceRight(after, last) : node;
}

function after(rest: Expression, step: Expression): Expression {
  if (isLiteral(rest, true)) return new Assigning(step);
  const comparesIt =
    rest.kind === "binary" &&
    /Equal|Than/.test(rest.nodeType) &&
    !rest.method &&
    step.nodeType === "Assign" &&
    rest.left === step.left;
  return comparesIt ? rebuild(rest, [step, rest.right]) : test("AndAlso", new Assigning(step), rest);
}
