import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { NewArrayExpression } from "../../expressions/nodes/new.ts";
import { lazy, none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { call, cast, choose, defaultOf, isNotNull, Prelude, sequence } from "../trees/build.ts";
import { Scaffold } from "../trees/intrinsics.ts";
import { methodOf } from "../trees/library.ts";

/** Each link of a chain copies the list of parts, so without a bound a long chain would take quadratic time. */
const mostParts = 32;

const overloadOf = (parameterTypes: () => Type[]) => lazy(() => Types.string.getMethod("Concat", parameterTypes()));
const concatOfArray = overloadOf(() => [Types.string.makeArrayType()]);
/** The overloads that take their strings one by one, by the count of those. */
const concatOfStrings = new Map([2, 3, 4].map((count) => [count, overloadOf(() => Array(count).fill(Types.string))]));

export function concatOf(parts: readonly Expression[]): Expression {
  const separately = concatOfStrings.get(parts.length);
  if (separately) return call(null, separately(), ...parts);
  return call(null, concatOfArray(), new NewArrayExpression("NewArrayInit", Types.string.makeArrayType(), parts));
}

/** `Concat(Concat(a, b), c)` is `Concat(a, b, c)`, which makes one string and not two. */
export function mergeConcat(node: Expression): Expression | undefined {
  const [first, ...rest] = partsOf(node, Types.string) ?? none;
  if (!first) return undefined;
  // What comes before the first part can come before the whole.
  const opening = first instanceof Scaffold && first.expressions.length > 1 ? first : undefined;
  const outer = [opening ? present(opening.expressions.at(-1)) : first, ...rest];
  if (!outer.some((part) => partsOf(part, Types.string))) return undefined;
  const parts = outer.flatMap((part) => partsOf(part, Types.string) ?? part);
  if (parts.length > mostParts) return undefined;
  const merged = concatOf(parts);
  return opening ? sequence(node.type, opening.variables, [...opening.expressions.slice(0, -1), merged]) : merged;
}

/** `Concat((object)n, s)` is `Concat(n.ToString(), s)`, which boxes nothing, and can be merged. */
export function unboxConcat(node: Expression): Expression | undefined {
  const parts = partsOf(node, Types.object)?.map(unboxed);
  if (!parts || parts.length < 2) return undefined;
  // No ToString may run before all the parts are evaluated.
  const lastEvaluated = parts.findLastIndex(({ kind }) => kind !== "constant");
  const mustHold = parts.some(({ type }, index) => type !== Types.string && index < lastEvaluated);
  const prelude = new Prelude();
  const held = mustHold ? parts.map((part) => prelude.hold(part)) : parts;
  return prelude.finish(concatOf(held.map(textOf)));
}

/** The value that was made an object. */
export function unboxed(part: Expression): Expression {
  const isBoxing = part.nodeType === "Convert" && part.type === Types.object && !part.operand.type.isGenericParameter;
  return isBoxing ? part.operand : part;
}

function textOf(value: Expression): Expression {
  if (value.type === Types.string) return value;
  const method = methodOf(Types.object, "ToString", none);
  // A struct gets a copy, as it would in a box.
  if (value.type.isValueType) return call(cast(value, value.type), method);
  const prelude = new Prelude();
  const held = prelude.copy(cast(value, Types.object));
  return prelude.finish(choose(isNotNull(held), call(held, method), defaultOf(Types.string)));
}

function partsOf(node: Expression, type: Type): readonly Expression[] | undefined {
  if (node.kind !== "methodCall" || node.method.name !== "Concat" || node.method.declaringType !== Types.string)
    return undefined;
  return listedArguments(node, 0, type);
}

/** The arguments from `start` on, if they are of `type`, whether they are given one by one or in a new array. */
export function listedArguments(
  { method, arguments: args }: NodeOfKind<"methodCall">,
  start: number,
  type: Type,
): readonly Expression[] | undefined {
  const parameterTypes = method.parameterTypes.slice(start);
  if (parameterTypes.every((each) => each === type)) return args.slice(start);
  const array = args[start];
  return array?.nodeType === "NewArrayInit" && parameterTypes[0]?.elementType === type ? array.expressions : undefined;
}
