// Expression.Compile miscompiles or refuses some trees: docs/differences.md lists them. Nearly all have a try, loop or
// throw inside an operand. This gives a tree that means the same but has those in lambdas of their own, where Compile is sound.
import { childrenOf, Expression as E, rewrite, substitute, Types } from "ilex";
import { fold, mapperOf } from "../../src/expressions/traversal.ts";
import { Refs } from "./world.ts";

const statements = ["try", "loop", "goto", "throw"];

function holdsStatement(node) {
  if (statements.includes(node.kind) || wrapped.has(node)) return true;
  if (node.kind === "invocation" && node.expression.kind === "lambda" && holdsStatement(node.expression.body))
    return true;
  return node.kind !== "lambda" && childrenOf(node).some(holdsStatement);
}

/** Whether control can get in or out other than at the ends, or by an exception. */
function isSelfContained(tree) {
  const [placed, jumpedTo] = [new Set(), new Set()];
  fold(tree, (node) =>
    node.mapChildren(mapperOf({ label: (target) => (node.kind === "goto" ? jumpedTo : placed).add(target) && target })),
  );
  return (
    [...jumpedTo].every((target) => placed.has(target)) &&
    [...placed].every((target) => target.name !== "entered" || jumpedTo.has(target)) &&
    !rethrows(tree)
  );
}

function rethrows(node) {
  if (node.kind === "try") return [node.body, node.finally, node.fault].some((part) => part && rethrows(part));
  return (node.kind === "throw" && !node.operand) || childrenOf(node).some(rethrows);
}

const wrapped = new WeakSet();

/** The conversion keeps Compile from inlining the lambda. */
function called(lambda, args) {
  return E.invoke(E.convert(lambda, lambda.type), args);
}

function inOwnLambda(node) {
  const [used, declared] = [new Set(), new Set()];
  fold(node, (each) => {
    if (each.isByRef) used.add(each);
    for (const parameter of each.parameters ?? []) declared.add(parameter);
  });
  const byRefs = [...used].filter((each) => !declared.has(each));
  const own = byRefs.map((each) => [each, E.parameter(each.declaredType)]);
  const call = called(
    E.lambda(
      substitute(node, own),
      own.map(([, parameter]) => parameter),
    ),
    byRefs,
  );
  wrapped.add(call);
  return call;
}

/** Compile leaves a negated short out of range, but narrows a difference. */
function withNarrowedNegation(node) {
  const isShort = node.nodeType === "Negate" && node.type === Types.int16;
  return isShort ? E.subtract(E.default(Types.int16), node.operand) : node;
}

/** Compile's JIT checks a grid's bounds before it evaluates the value to store. */
function withValueFirst(node) {
  if (node.nodeType !== "Assign" || node.left.kind !== "index" || !(node.left.object?.type.arrayRank > 1)) return node;
  const operands = [...childrenOf(node.left), node.right];
  const held = operands.map(({ type }) => E.variable(type));
  const store = E.assign(E.arrayAccess(held[0], held.slice(1, -1)), held.at(-1));
  return E.block(held, [...operands.map((each, index) => E.assign(held[index], each)), store]);
}

/** Compile gives these a scope of its own making, in which it loses track of captured variables and of the stack. */
function withoutHiddenScope(node) {
  if (node.nodeType === "NegateChecked" || node.nodeType === "TypeEqual") {
    const [operand] = childrenOf(node);
    const held = E.variable(operand.type);
    return E.block([held], E.assign(held, operand), node.update(held));
  }
  if (!node.method || !["AndAlso", "OrElse"].includes(node.nodeType)) return node;
  const [left, right] = [E.variable(node.type), E.variable(node.type)];
  const [settles, apply] = node.nodeType === "AndAlso" ? [E.isFalse, E.and] : [E.isTrue, E.or];
  const isSettled = node.isLifted ? E.coalesce(settles(left), E.constant(true)) : settles(left);
  return E.block(
    [left, right],
    E.assign(left, node.left),
    E.condition(isSettled, left, E.block(E.assign(right, node.right), apply(left, right))),
  );
}

/** Compile misses the labels of a block that is directly a switch's value or test. */
function withNestedOperands(node) {
  if (node.kind !== "switch") return node;
  const nested = (operand) => (operand.kind === "block" ? E.block(operand) : operand);
  const cases = node.cases.map((each) => each.update(each.testValues.map(nested), each.body));
  return node.update(nested(node.switchValue), cases, node.defaultBody);
}

export function defuse(lambda) {
  return rewrite(lambda, (original) => {
    let node =
      original.kind === "extension"
        ? defuse(original.reduce())
        : withoutHiddenScope(withValueFirst(withNarrowedNegation(withNestedOperands(original))));
    if (node.kind === "switch" && node.comparison?.declaringType === Types.string) {
      node = E.switch(node.type, node.switchValue, node.defaultBody, Refs.getMethod("SameText"), node.cases);
    }
    // Compile evaluates such an operand even when the left one is null, so that must be kept.
    if (node.kind === "binary" && node.method && node.isLifted && holdsStatement(node.right)) {
      const [left, right] = [E.variable(node.left.type), E.variable(node.right.type)];
      const applied = node.update(left, null, right);
      node = E.block(
        [left, right],
        E.assign(left, node.left),
        E.assign(right, node.right),
        node.nodeType.includes("Assign") ? E.assign(node.left, applied) : applied,
      );
    }
    const isStatement =
      statements.includes(node.kind) ||
      (node.kind === "block" && node.expressions.some(({ kind }) => kind === "label"));
    return isStatement && holdsStatement(node) && isSelfContained(node) ? inOwnLambda(node) : node;
  });
}
