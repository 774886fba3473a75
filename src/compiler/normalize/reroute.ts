import { Expression as E, type Expression } from "../../expressions/expression.ts";
import type { BlockExpression } from "../../expressions/nodes/block.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { getOrAdd } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { run, type Steps } from "../../support/steps.ts";
import { Types } from "../../types/well-known.ts";
import { assign, sequence, truth, wrapBody } from "../trees/build.ts";
import { rebuild } from "../trees/rebuild.ts";

/** A block that declares variables, within the next such block. */
interface Scope {
  readonly parent: Scope | null;
  readonly entrance: LabelTarget;
  /** For each label inside that is jumped to from outside: where to go on to from the entrance. */
  readonly onward: Map<LabelTarget, LabelTarget>;
}

/**
 * A jump into a block would miss the start of its variables' lives, so it is sent through the block's entrance:
 *
 *     goto L; { int x; a; L: b }   =>   toL = true; goto E; toL = false; E: { int x; if (toL) goto L; a; L: b }
 */
export function rerouteJumps(root: LambdaExpression): LambdaExpression {
  const scopes = new Map<Expression, Scope>();
  const homes = new Map<LabelTarget, Scope | null>();
  const jumps: [LabelTarget, Scope | null][] = [];
  const flags = new Map<LabelTarget, ParameterExpression>();
  const flagOf = (target: LabelTarget) => getOrAdd(flags, target, () => E.variable(Types.boolean, `to${target}`));
  const setFlag = (target: LabelTarget, value: boolean) => assign(flagOf(target), truth(value));
  const scopeInside = (node: Expression, outer: Scope | null) => scopes.get(node) ?? outer;

  function* survey(node: Expression, outer: Scope | null): Steps {
    if (node.kind === "block" && node.variables.length > 0)
      scopes.set(node, { parent: outer, entrance: E.label(), onward: new Map() });
    if (node.kind === "label") homes.set(node.target, outer);
    if (node.kind === "loop")
      for (const target of [node.breakLabel, node.continueLabel]) if (target) homes.set(target, outer);
    if (node.kind === "goto") jumps.push([node.target, outer]);
    for (const child of node.nodeType === "Quote" ? [] : childrenOf(node))
      yield survey(child, scopeInside(node, outer));
  }

  /** Where a jump must go first. It notes each further step on the way. */
  function firstStop(target: LabelTarget, from: Scope | null): LabelTarget {
    const around = new Set<Scope>();
    for (let scope = from; scope; scope = scope.parent) around.add(scope);
    let stop = target;
    for (let scope = homes.get(target); scope && !around.has(scope); scope = scope.parent) {
      scope.onward.set(target, stop);
      stop = scope.entrance;
    }
    return stop;
  }

  function withEntrance(block: BlockExpression, { entrance, onward }: Scope): Expression {
    const dispatch = [...onward].map(([target, next]) =>
      E.ifThen(flagOf(target), next === target ? E.block(setFlag(target, false), E.goto(next)) : E.goto(next)),
    );
    const resets = [...onward.keys()].map((target) => setFlag(target, false));
    return sequence(
      block.type,
      [],
      [...resets, E.label(entrance), E.block(block.type, block.variables, [...dispatch, ...block.expressions])],
    );
  }

  function* visit(node: Expression, outer: Scope | null, declared: Set<LabelTarget>): Steps<Expression> {
    if (node.nodeType === "Quote") return node;
    const flagged = node.kind === "lambda" ? new Set<LabelTarget>() : declared;
    const children: Expression[] = [];
    for (const child of childrenOf(node)) children.push(yield visit(child, scopeInside(node, outer), flagged));
    if (node.kind === "lambda")
      return node.update(
        wrapBody(present(children[0]), (code) => sequence(code.type, [...flagged].map(flagOf), [code])),
        node.parameters,
      );
    const [result, scope] = [rebuild(node, children), scopes.get(node)];
    if (result.kind === "block" && scope?.onward.size) return withEntrance(result, scope);
    if (result.kind !== "goto") return result;
    const stop = firstStop(result.target, outer);
    if (stop === result.target) return result;
    flagged.add(result.target);
    return sequence(result.type, [], [...children, setFlag(result.target, true), E.goto(stop, result.type)]);
  }

  run(survey(root, null));
  for (const [target, from] of jumps) firstStop(target, from);
  return run(visit(root, null, new Set())) as LambdaExpression;
}
