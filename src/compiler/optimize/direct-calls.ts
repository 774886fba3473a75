import type { Expression } from "../../expressions/expression.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { fold } from "../../expressions/traversal.ts";
import type { MethodInfo } from "../../types/members.ts";
import { Types } from "../../types/well-known.ts";
import { call, defaultOf } from "../trees/build.ts";
import { replacing } from "../trees/origins.ts";
import { rebuild } from "../trees/rebuild.ts";
import type { MethodTree } from "../unit/method-tree.ts";
import type { Unit } from "../unit/unit.ts";
import { calledVariable, findLocalFunctions } from "./local-functions.ts";

interface Callee {
  readonly method: MethodInfo;
  readonly captures: readonly ParameterExpression[];
}

/**
 * Turns each lambda that never escapes into a static method, whose captures stay on the stack:
 *
 *     f = x => x + n; f(1)   =>   F(1, ref n)
 *
 * The first method returned is the given one. Undefined if there is no such lambda.
 */
export function callDirectly(root: MethodTree, unit: Unit): MethodTree[] | undefined {
  const functions = root.tailCall ? [] : findLocalFunctions(root.body);
  if (functions.length === 0) return undefined;
  const helper = unit.statics;
  const callees = new Map<Expression | undefined, Callee>();

  const redirect = (tree: Expression, references?: ReadonlyMap<Expression, Expression>) =>
    fold<Expression>(tree, (node, children) => {
      const rename = (variable: Expression) => references?.get(variable) ?? variable;
      if (node.kind === "parameter") return rename(node);
      if (node.nodeType === "Assign" && callees.has(node.left)) return defaultOf(Types.void);
      const callee = callees.get(calledVariable(node));
      return callee
        ? replacing(node, call(null, callee.method, ...children.slice(1), ...callee.captures.map(rename)))
        : rebuild(node, children);
    });

  const methods = functions.map(({ variable, lambda, free }): MethodTree => {
    // It can call only itself and those assigned before it, whose captures it must pass on.
    const captures = [
      ...new Set([...free].flatMap((each) => (each === variable ? [] : (callees.get(each)?.captures ?? each)))),
    ];
    const references = new Map(captures.map((each) => [each, new ParameterExpression(each.type, each.name, true)]));
    const parameters = [...lambda.parameters, ...references.values()];
    const { returnType } = lambda;
    const { builder, method } = helper.defineMethod(
      lambda.name || variable.name || "lambda",
      true,
      returnType,
      parameters,
    );
    callees.set(variable, { method, captures });
    const body = redirect(lambda.body, references);
    return { draft: builder.data, helper, parameters, body, returnType, tailCall: false };
  });
  return [{ ...root, body: redirect(root.body) }, ...methods];
}
