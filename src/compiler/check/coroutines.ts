import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { AwaitExpression, CoroutineExpression, YieldExpression } from "../../expressions/nodes/coroutines.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf, type Step, someNode, walk } from "../../expressions/traversal.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import { findCrossings, findPausing } from "../coroutines/crossings.ts";
import { stacksOperands } from "../prepare/spill.ts";
import { isMemberOf } from "../trees/library.ts";
import { addressedOperands } from "../trees/operands.ts";
import { refusalFor } from "./path.ts";

/** Where a node stands. */
interface Setting {
  readonly coroutine: CoroutineExpression | undefined;
  /** Each names what is around the node that forbids it. */
  readonly noAwait?: string | undefined;
  readonly noYield?: string | undefined;
  readonly noYieldBreak?: string | undefined;
}

/** Refuses what C# refuses of awaits and yields. */
export function checkCoroutines(root: LambdaExpression, name: string): void {
  const fault = findCoroutineFault(root);
  if (fault) refusalFor(root, name)(fault.position, fault.reason);
}

interface Fault {
  readonly node: Expression;
  readonly position: number;
  readonly reason: string;
}

/** The first one, in a tree that has no extension nodes that reduce. */
export function findCoroutineFault(root: LambdaExpression): Fault | undefined {
  let found: Fault | undefined;
  const refuse = (node: Expression, reason: string) => {
    found ??= { node, position, reason };
  };
  const pausing = findPausing(root.body);
  /** For a pause, or a label that one leads back to, what is wrong with it. */
  const faults = new Map<Expression, string>();
  const bodies = new Set<Expression>();
  let position = -1;
  let here: Setting = { coroutine: undefined };

  const within = (setting: Setting, node: Expression): Step[] => {
    let outer = here;
    const enter = () => ([outer, here] = [here, setting]);
    return [enter, node, () => (here = outer)];
  };

  function checkLambda(lambda: LambdaExpression): Step[] {
    const { body, parameters } = lambda;
    if (!(body instanceof CoroutineExpression)) return within({ coroutine: undefined }, body);
    const unfit = parameters.find(({ isByRef, type }) => isByRef || type.isByRefLike);
    if (unfit) refuse(lambda, `a lambda that awaits or yields cannot take a ${unfit.declaredType}.`);
    if (body.cancellation && !parameters.some((each) => each === body.cancellation))
      refuse(lambda, "the cancellation must be one of this lambda's parameters.");
    for (const [variable, pause] of findCrossings(body.body)) {
      if (variable.isByRef || variable.type.isByRefLike)
        faults.set(
          pause,
          `${variable.name ?? "a variable"} (${variable.declaredType}) is used after this pause, ${cannotLast}`,
        );
    }
    bodies.add(body);
    return within({ coroutine: body }, body);
  }

  walk(root, (node): readonly Step[] => {
    position++;
    const fault =
      faults.get(node) ?? faultOf(node, here, bodies) ?? (pausing.has(node) && faultOfOperands(node, pausing));
    if (fault) refuse(node, fault);
    if (node.kind === "lambda") return checkLambda(node);
    return node.kind === "try"
      ? partsOf(node, here).flatMap(([part, setting]) => within(setting, part))
      : childrenOf(node);
  });
  return found;
}

const cannotLast = "which a by-ref or a ref struct cannot outlast.";

function faultOf(node: Expression, here: Setting, bodies: ReadonlySet<Expression>): string | undefined {
  const kind = here.coroutine?.coroutineKind;
  if (node instanceof CoroutineExpression && !bodies.has(node))
    return "the body of an async lambda or an iterator cannot be used elsewhere. Invoke the lambda.";
  if (node.kind === "binary" && node.conversion?.body instanceof CoroutineExpression)
    return "a conversion cannot await or yield.";
  if (node instanceof AwaitExpression) {
    if (!kind || kind === "iterator")
      return "only an async lambda or an async iterator can await. Use Expression.asyncLambda.";
    return here.noAwait && `an await cannot be in ${here.noAwait}.`;
  }
  if (!(node instanceof YieldExpression)) return undefined;
  if (!here.coroutine || kind === "async") return "only an iterator can yield. Use Expression.iteratorLambda.";
  const { value } = node;
  if (!value) return here.noYieldBreak && `a yield break cannot be in ${here.noYieldBreak}.`;
  if (!isReferenceAssignable(here.coroutine.valueType, value.type))
    return `an item must be a ${here.coroutine.valueType}, not a ${value.type}. Convert it with Expression.convert.`;
  return here.noYield && `a yield return cannot be in ${here.noYield}.`;
}

/** In the order of `childrenOf`. */
function partsOf(node: NodeOfKind<"try">, here: Setting): [Expression, Setting][] {
  const last = node.finally ?? node.fault;
  const body = {
    ...here,
    noAwait: here.noAwait ?? (last && releasesLock(last) ? "a lock" : undefined),
    noYield: here.noYield ?? (node.handlers.length > 0 ? "a try that has a catch" : undefined),
  };
  const parts: [Expression, Setting][] = [[node.body, body]];
  for (const handler of node.handlers) {
    const filter = { ...here, noAwait: "a filter", noYield: "a filter", noYieldBreak: "a filter" };
    if (handler.filter) parts.push([handler.filter, filter]);
    parts.push([handler.body, { ...here, noYield: "a catch block" }]);
  }
  if (last) parts.push([last, { ...here, noYield: "a finally block", noYieldBreak: "a finally block" }]);
  return parts;
}

/** A lock belongs to a thread, and an await may go on in another. */
function releasesLock(block: Expression): boolean {
  const owners = ["System.Threading.Monitor", "System.Threading.Lock"];
  const releases = (node: Expression) =>
    node.kind === "methodCall" && node.method.name === "Exit" && owners.some((owner) => isMemberOf(node.method, owner));
  return someNode(block, releases);
}

/** An operand must be kept while a later one pauses. */
function faultOfOperands(node: Expression, pausing: ReadonlySet<Expression>): string | undefined {
  if (!stacksOperands(node) && node.kind !== "invocation") return undefined;
  const children = childrenOf(node);
  const addressed = addressedOperands(node);
  const earlier = children.slice(
    0,
    children.findLastIndex((child) => pausing.has(child)),
  );
  const isTarget = (index: number) => index === 0 && node.nodeType.endsWith("Assign");
  const isUnfit = (child: Expression, index: number) =>
    isTarget(index)
      ? child.kind !== "parameter" && (isOnlyAnAddress(child) || childrenOf(child).some(({ type }) => type.isByRefLike))
      : child.type.isByRefLike || child.type.isByRef || (addressed[index] !== undefined && isOnlyAnAddress(child));
  const unfit = earlier.find(isUnfit);
  return unfit && `a ${unfit.type}, or a reference to one, is evaluated before a pause, ${cannotLast}`;
}

/** Whether a place could not be found again after a pause. */
function isOnlyAnAddress(place: Expression): boolean {
  let node = place;
  while (node.kind === "member" && node.expression?.type.isValueType) node = node.expression;
  return node.kind === "parameter" ? node.isByRef : node.kind === "extension" && node.isPlace;
}
