import { isMatching, P } from "ts-pattern";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { declaredAround } from "../../expressions/scopes.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { getOrAdd } from "../../support/collections.ts";
import { run, type Steps } from "../../support/steps.ts";
import { BoxOf } from "../trees/intrinsics.ts";

/** A variable that holds one lambda whenever it is read, and is only ever called. */
export interface LocalFunction {
  readonly variable: ParameterExpression;
  readonly lambda: LambdaExpression;
  /** The variables that its body uses and does not declare. */
  readonly free: ReadonlySet<ParameterExpression>;
}

/** Positions count nodes in the order of evaluation. */
interface Candidate {
  readonly lambda: LambdaExpression;
  readonly blockStart: number;
  readonly assignedAt: number;
  blockEnd: number;
  lastCall: number;
}

const assignsLambda = isMatching({
  nodeType: "Assign",
  left: { kind: "parameter" },
  right: { kind: "lambda", tailCall: false },
});
const assignsNull = isMatching({
  nodeType: "Assign",
  left: { kind: "parameter" },
  right: P.union({ kind: "default" }, { kind: "constant", value: null }),
});

export function calledVariable(node: Expression): ParameterExpression | undefined {
  const isInvoke = node.kind === "methodCall" && node.method.name === "Invoke" && node.method.declaringType.isDelegate;
  return isInvoke && node.object?.kind === "parameter" ? node.object : undefined;
}

/** Finds the lambdas that never escape, in the order of their assignments. Each variable must be declared once. */
export function findLocalFunctions(body: Expression): LocalFunction[] {
  const candidates = new Map<ParameterExpression, Candidate>();
  const escaped = new Set<ParameterExpression>();
  const labels = new Map<LabelTarget, { at: number; firstJump: number; lastJump: number }>();
  const labelOf = (target: LabelTarget) =>
    getOrAdd(labels, target, () => ({ at: -1, firstJump: Infinity, lastJump: -1 }));
  let position = 0;
  let makesTailCalls = false;

  function* visit(node: Expression): Steps {
    position++;
    if (node.kind === "block") return yield visitBlock(node);
    if (node.kind === "parameter") escaped.add(node);
    if (node instanceof BoxOf) escaped.add(node.variable);
    if (node.kind === "lambda" && node.tailCall) makesTailCalls = true;
    if (node.kind === "loop" && node.continueLabel) labelOf(node.continueLabel).at = position;
    const called = calledVariable(node);
    const candidate = called && candidates.get(called);
    for (const child of childrenOf(node).slice(candidate ? 1 : 0)) yield visit(child);
    if (candidate) candidate.lastCall = position;
    const ending = node.kind === "label" ? node.target : node.kind === "loop" ? node.breakLabel : null;
    if (ending) labelOf(ending).at = ++position;
    if (node.kind !== "goto") return;
    const label = labelOf(node.target);
    [label.firstJump, label.lastJump] = [Math.min(label.firstJump, position), position];
  }

  function* visitBlock({ variables, expressions }: NodeOfKind<"block">): Steps {
    const blockStart = position;
    const unassigned = new Set<Expression>(variables.filter(({ type, isByRef }) => type.isDelegate && !isByRef));
    const own: Candidate[] = [];
    for (const [index, statement] of expressions.entries()) {
      // The value of the last statement is the block's, so it would escape.
      const mayDefine =
        statement.nodeType === "Assign" && unassigned.has(statement.left) && index < expressions.length - 1;
      if (mayDefine && assignsNull(statement)) continue;
      if (mayDefine && assignsLambda(statement)) {
        const candidate = { lambda: statement.right, blockStart, assignedAt: ++position, blockEnd: 0, lastCall: 0 };
        unassigned.delete(statement.left);
        candidates.set(statement.left, candidate);
        own.push(candidate);
        yield visit(statement.right);
      } else yield visit(statement);
    }
    for (const candidate of own) candidate.blockEnd = position;
  }

  /** Whether a jump could pass over the assignment to a call, or go back to where the variable is null. */
  const isBypassed = ({ blockStart, assignedAt, blockEnd, lastCall }: Candidate) =>
    [...labels.values()].some(({ at, firstJump, lastJump }) =>
      at > assignedAt
        ? at <= lastCall && (firstJump < assignedAt || lastJump > blockEnd)
        : at > blockStart && lastJump > assignedAt,
    );

  run(visit(body));
  // A tail call may not be handed a reference into its caller's frame.
  if (makesTailCalls) return [];
  return [...candidates].flatMap(([variable, candidate]) => {
    const free = escaped.has(variable) || isBypassed(candidate) ? undefined : freeVariables(candidate.lambda);
    return free ? { variable, lambda: candidate.lambda, free } : [];
  });
}

/** Undefined if the body could make them outlive the call, or needs the true `this`. */
function freeVariables(lambda: LambdaExpression): Set<ParameterExpression> | undefined {
  const [free, declared] = [new Set<ParameterExpression>(), new Set(lambda.parameters)];
  const open = [lambda.body];
  for (let node = open.pop(); node; node = open.pop()) {
    const outlives = node.kind === "lambda" || node instanceof BoxOf || node instanceof CoroutineExpression;
    if (outlives || node instanceof BaseCallExpression) return undefined;
    if (node.kind === "parameter" && !declared.has(node)) free.add(node);
    const scopeOf = declaredAround(node);
    for (const [index, child] of childrenOf(node).entries()) {
      if (index === 0 || scopeOf(index) !== scopeOf(index - 1))
        for (const variable of scopeOf(index)) declared.add(variable);
      open.push(child);
    }
  }
  return free;
}
