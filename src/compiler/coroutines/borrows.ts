import type { Expression } from "../../expressions/expression.ts";
import { arrayAccess } from "../../expressions/nodes/member.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf, walk } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { assign, isPassedByAddress, sequence, statements } from "../trees/build.ts";
import { Borrow, Scaffold, SpanItem, Temporary } from "../trees/intrinsics.ts";
import { rebuild } from "../trees/rebuild.ts";
import { transform } from "../trees/transform.ts";

/**
 * No field can hold an address. So where a pass has borrowed a place, this keeps what leads to the place, and finds it again
 * at each use:
 *
 *     ref r = a[i]; await x; F(ref r)   =>   b = a; j = i; touch b[j]; await x; F(ref b[j])
 */
export function replaceBorrows(body: Expression): Expression {
  const places = new Map<Expression, Expression>();
  const variables: ParameterExpression[] = [];
  const [bound, rebound] = [new Set<Expression>(), new Set<Expression>()];
  walk(body, (node) => {
    if (node instanceof Borrow) (bound.has(node.variable) ? rebound : bound).add(node.variable);
    return childrenOf(node);
  });
  const replaced = transform(body, {
    before: (node) => node,
    after(node) {
      if (node.kind === "parameter") return places.get(node) ?? node;
      if (!(node instanceof Borrow) || rebound.has(node.variable)) return node;
      const finder = new PlaceFinder(variables);
      const place = finder.lasting(node.place, node.variable.type);
      if (!place) return node;
      places.set(node.variable, place);
      // A null, or an index that is out of range, must still be noticed now.
      const touch = place.kind === "parameter" ? [] : [new Borrow(finder.declare(place.type, true), place)];
      return statements(...finder.steps, ...touch);
    },
  });
  return sequence(body.type, variables, [replaced]);
}

class PlaceFinder {
  readonly steps: Expression[] = [];

  constructor(readonly variables: ParameterExpression[]) {}

  /** The same place, in terms of variables alone. Undefined if only its address is known. */
  lasting(place: Expression, type: Type): Expression | undefined {
    if (place.type !== type) return this.#hold(place, type);
    if (place.kind === "parameter") return place.isByRef ? undefined : place;
    if (place instanceof SpanItem || (place.kind === "extension" && place.isPlace)) return undefined;
    if (place instanceof Scaffold && place.isPlace) {
      this.variables.push(...place.variables);
      this.steps.push(...place.expressions.slice(0, -1));
      return this.lasting(present(place.expressions.at(-1)), type);
    }
    if (place.kind === "member" && place.member.memberType === "Field" && !place.member.isInitOnly) {
      const { expression: owner } = place;
      if (!owner) return place;
      const isInPlace = isPassedByAddress(owner.type) && !owner.type.isGenericParameter;
      const held = isInPlace ? this.lasting(owner, owner.type) : this.#hold(owner);
      return held && rebuild(place, [held]);
    }
    if (place.nodeType === "Unbox") return rebuild(place, [this.#hold(place.operand)]);
    if (!isElement(place)) return this.#hold(place);
    const [array, ...indexes] = childrenOf(place).map((each) => this.#hold(each));
    return arrayAccess(present(array), indexes);
  }

  declare(type: Type, isByRef = false): ParameterExpression {
    const variable = new Temporary(type, isByRef);
    this.variables.push(variable);
    return variable;
  }

  #hold(value: Expression, type = value.type): Expression {
    const variable = this.declare(type);
    this.steps.push(assign(variable, value));
    return variable;
  }
}

function isElement(node: Expression): boolean {
  if (node.kind === "methodCall") return node.method.name === "Get" && node.object?.type.isArray === true;
  return node.nodeType === "ArrayIndex" || (node.kind === "index" && !node.indexer);
}
