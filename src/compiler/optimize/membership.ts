import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { SwitchCase, SwitchExpression } from "../../expressions/nodes/switch.ts";
import { integerFormats } from "../../spec/element-types.ts";
import { lazy } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { isStorage } from "../../types/purity.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { isNullReference, not, Prelude, test, truth } from "../trees/build.ts";
import { isMemberOf } from "../trees/library.ts";

// Tests for one of several values become switches. These rules see a node before it is reduced.

const stringEquality = lazy(() => Types.string.getMethod("op_Equality"));

/** Those that a switch takes, and whose `Equals` is their `==`. */
const canSwitchOn = (type: Type) =>
  type === Types.string || (type.primitive !== null && type.primitive in integerFormats);

const isKey = (node: Expression, type: Type) => node.kind === "constant" && node.type === type && isScalar(node.value);
const isScalar = (value: unknown) => value === null || typeof value !== "object";

function isAmong(value: Expression, keys: readonly Expression[]): Expression {
  const comparison = value.type === Types.string ? stringEquality() : null;
  const cases = [new SwitchCase(truth(true), keys)];
  return new SwitchExpression(Types.boolean, value, cases, truth(false), comparison, false, false);
}

/** `new[] { 1, 2, n }.Contains(x)` makes no collection. */
export function containsAsSwitch(node: NodeOfKind<"methodCall">): Expression | undefined {
  const [collection, value, comparer] = node.object ? [node.object, ...node.arguments] : node.arguments;
  const isDefault = !comparer || isNullReference(comparer);
  if (!collection || !value || !isDefault || !canSwitchOn(value.type) || !isFrameworksContains(node)) return undefined;
  const items = itemsOf(collection);
  if (!items?.length || items.some(({ type }) => type !== value.type)) return undefined;
  if (items.every((item) => isKey(item, value.type))) return isAmong(value, items);
  const prelude = new Prelude();
  const [held, wanted] = [items.map((item) => prelude.hold(item)), prelude.hold(value)];
  const method = value.type === Types.string ? stringEquality() : null;
  const tests = held.map((item): Expression => new BinaryExpression("Equal", item, wanted, Types.boolean, method));
  return prelude.finish(tests.reduce((any, next) => test("OrElse", any, next)));
}

const containers = ["List`1", "HashSet`1"].map((name) => `System.Collections.Generic.${name}`);

function isFrameworksContains({ method }: NodeOfKind<"methodCall">): boolean {
  return ["System.Linq.Enumerable", "System.MemoryExtensions", ...containers].some((name) => isMemberOf(method, name));
}

/** The items of a collection that is made on the spot, with no comparer of its own. */
function itemsOf(collection: Expression): readonly Expression[] | undefined {
  let node = collection;
  for (let inner = wrapped(node); inner; inner = wrapped(node)) node = inner;
  if (node.nodeType === "NewArrayInit") return node.expressions;
  if (node.kind !== "listInit" || node.newExpression.arguments.length > 0) return undefined;
  const adds = node.initializers.every(
    ({ addMethod }) =>
      addMethod.name === "Add" &&
      addMethod.declaringType === node.type &&
      containers.some((name) => isMemberOf(addMethod, name)),
  );
  return adds ? node.initializers.map((each) => present(each.arguments[0])) : undefined;
}

/** What an upcast, or a conversion to a span, is of. */
function wrapped(node: Expression): Expression | undefined {
  const method = node.kind === "methodCall" || node.kind === "unary" ? node.method : null;
  if (!method)
    return node.nodeType === "Convert" && node.type.isAssignableFrom(node.operand.type) ? node.operand : undefined;
  // Span<T> throws for an array of a narrower type, but none of these types has one.
  const makesSpan =
    method.name === "op_Implicit" &&
    ["System.Span`1", "System.ReadOnlySpan`1"].some((name) => isMemberOf(method, name));
  return !makesSpan
    ? undefined
    : node.kind === "unary"
      ? node.operand
      : (node as NodeOfKind<"methodCall">).arguments[0];
}

/** Fewer tests are as fast one by one. */
const fewestInSwitch = 3;

/** Finds the chains of one tree. A chain is looked at once, from its top. */
export class EqualityChains {
  /** The inner links that are still to be met, the next one last. */
  readonly #coming: Expression[] = [];

  /** In `x == 1 || x == 2 || x == 5`, or `x != 1 && …`, x is read once. */
  readonly asSwitches = (node: NodeOfKind<"binary">): Expression | undefined => {
    if (!isLink(node, node.nodeType)) return undefined;
    const isInner = this.#coming.at(-1) === node;
    if (isInner) this.#coming.pop();
    const merged = isInner ? undefined : withSwitches(node);
    const link = merged ?? node;
    if (isLink(link, node.nodeType))
      for (const each of [link.right, link.left]) if (isLink(each, node.nodeType)) this.#coming.push(each);
    return merged;
  };
}

function withSwitches(top: NodeOfKind<"binary">): Expression | undefined {
  const isNegated = top.nodeType === "AndAlso";
  const terms = termsOf(top);
  const comparisonAt = (index: number) => comparisonOf(terms[index], isNegated ? "NotEqual" : "Equal");
  let count = 0;
  for (let start = 0, end = 1; start < terms.length; start = end++) {
    const subject = comparisonAt(start)?.subject;
    while (subject && isSameStorage(subject, comparisonAt(end)?.subject)) end++;
    if (!subject || end - start < fewestInSwitch) {
      for (let index = start; index < end; index++) terms[count++] = present(terms[index]);
      continue;
    }
    const keys = Array.from({ length: end - start }, (_, index) => present(comparisonAt(start + index)).key);
    terms[count++] = isNegated ? not(isAmong(subject, keys)) : isAmong(subject, keys);
  }
  return count < terms.length ? terms.slice(0, count).reduce((all, next) => test(top.nodeType, all, next)) : undefined;
}

/** It goes from the right, since most chains nest to the left. */
function termsOf(top: NodeOfKind<"binary">): Expression[] {
  const [terms, pending]: [Expression[], Expression[]] = [[], [top]];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (isLink(node, top.nodeType)) pending.push(node.left, node.right);
    else terms.push(node);
  }
  return terms.reverse();
}

function isLink(node: Expression, nodeType: Expression["nodeType"]): node is NodeOfKind<"binary"> {
  return node.kind === "binary" && node.nodeType === nodeType && node.type === Types.boolean && !node.method;
}

function comparisonOf(term: Expression | undefined, nodeType: "Equal" | "NotEqual") {
  if (term?.kind !== "binary" || term.nodeType !== nodeType || !canSwitchOn(term.left.type)) return undefined;
  const { left, right, method } = term;
  // Strings with no method are compared as references.
  const isBuiltIn =
    left.type === Types.string ? method?.declaringType === Types.string && method.isSpecialName : !method;
  if (!isBuiltIn || (method && method.name !== (nodeType === "Equal" ? "op_Equality" : "op_Inequality")))
    return undefined;
  if (isKey(right, left.type)) return { subject: left, key: right };
  return isKey(left, right.type) ? { subject: right, key: left } : undefined;
}

/** Whether two nodes read one place, and run no code that could change it. */
function isSameStorage(first: Expression, second: Expression | undefined): boolean {
  for (let [a, b]: (Expression | null | undefined)[] = [first, second]; ; ) {
    if (!a || !b) return a === b;
    if (a.kind === "parameter" || a.kind === "constant") return a === b;
    if (a.kind === "member" && b.kind === "member" && a.member === b.member && isStorage(a.member))
      [a, b] = [a.expression, b.expression];
    else if (a.nodeType === "Convert" && b.nodeType === "Convert" && a.type === b.type && !a.method && !b.method)
      [a, b] = [a.operand, b.operand];
    else return false;
  }
}
