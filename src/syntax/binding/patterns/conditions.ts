import { Expression as E, type Expression, type NodeOfKind } from "../../../expressions/expression.ts";
import { getOrAdd, sameItems } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { annotated, annotationOf } from "../names/annotations.ts";
import { pointOf, satisfying, type ValueSet } from "./value-sets.ts";

// What a pattern asks of a value, as a formula of simple tests. Equal tests have equal keys, whichever pattern has them.

/** A value that patterns look at: the one that is matched, or something that is read from it. */
export class Input {
  readonly id: number;
  /** The same value before any cast. */
  readonly original: Input;
  /** Another whose evaluation gives this one its value, as a call of Deconstruct does. */
  producer: Input | undefined;
  /** What is known of its value before any test, beyond its type. */
  range: ValueSet | undefined;
  /** Of a slice, and of its length: the length of the whole list, and how many items of that are not in the slice. */
  within: { readonly length: Input; readonly before: number; readonly after: number } | undefined;
  /** Of an item of a list: the length of the whole, and its index in that. -1 is the last. */
  position: { readonly length: Input; readonly index: number } | undefined;
  readonly #parts = new Map<string, Input>();
  /** Only the first input's is used, so that a string is the same point to all. */
  readonly #texts = new Map<string, bigint>();

  /** `all` gathers the inputs of one match. */
  constructor(
    readonly variable: Expression,
    readonly all: Input[] = [],
    original?: Input,
  ) {
    this.id = all.push(this);
    this.original = original ?? this;
  }

  get type(): Type {
    return this.variable.type;
  }

  /** What is read from this value under a key. It has one variable, however many patterns read it. */
  part(key: string, like: { readonly type: Type }, isCast = false): Input {
    const { original, all } = this;
    return getOrAdd(
      original.#parts,
      `${key} ${like.type.id}`,
      () => new Input(annotated(E.variable(like.type), annotationOf(like)), all, isCast ? original : undefined),
    );
  }

  pointOf(constant: NodeOfKind<"constant">): bigint {
    const texts = present(this.all[0]).#texts;
    return constant.type === Types.string
      ? getOrAdd(texts, String(constant.value), () => BigInt(texts.size))
      : pointOf(constant);
  }
}

export type Test = { readonly key: string; readonly input: Input } & (
  | { readonly kind: "notNull" }
  | { readonly kind: "type"; readonly type: Type }
  | {
      readonly kind: "value";
      readonly operator: string;
      readonly constant: NodeOfKind<"constant">;
      readonly values: ValueSet;
      /** The length of a slice, if the pattern tests that and this stands for it. */
      readonly written?: Input;
    }
  /** Always true. It gives the input its value, or only runs if that is void. */
  | { readonly kind: "evaluate"; readonly value: Expression; readonly sources: readonly Input[] }
);

export type TestOf<Kind extends Test["kind"]> = Extract<Test, { kind: Kind }>;

export type Condition =
  | boolean
  | Test
  | { readonly kind: "not"; readonly key: string; readonly operand: Condition }
  | { readonly kind: "and" | "or"; readonly key: string; readonly parts: readonly Condition[] };

export const keyOf = (condition: Condition): string =>
  typeof condition === "boolean" ? `${condition}` : condition.key;

export const notNull = ({ original: input }: Input): Condition =>
  input.type.isValueType && !input.type.isNullable ? true : { kind: "notNull", key: `#${input.id}n`, input };

export const hasType = ({ original: input }: Input, type: Type): Test => ({
  kind: "type",
  key: `#${input.id}t${type.id}`,
  input,
  type,
});

/** The start of the key of each test of an input's value. */
export const valueKeyOf = ({ id }: Input): string => `#${id}v`;

export function compares(input: Input, operator: string, constant: NodeOfKind<"constant">): TestOf<"value"> {
  const { within } = input;
  const shifted =
    within && constant.type === Types.int32 ? Number(constant.value) + within.before + within.after : Infinity;
  if (within && shifted < 2 ** 31) return { ...compares(within.length, operator, E.constant(shifted)), written: input };
  const point = input.pointOf(constant);
  const key = `${valueKeyOf(input)}${operator}${point}`;
  return { kind: "value", key, input, operator, constant, values: satisfying(operator, point) };
}

export const evaluates = (input: Input, value: Expression, ...sources: Input[]): Test => ({
  kind: "evaluate",
  key: `#${input.id}e`,
  input,
  value,
  sources,
});

export const negation = (operand: Condition): Condition =>
  typeof operand === "boolean" ? !operand : { kind: "not", key: `!${operand.key}`, operand };

export function joined(kind: "and" | "or", given: readonly Condition[]): Condition {
  const neutral = kind === "and";
  if (given.includes(!neutral)) return !neutral;
  const parts = given.flatMap((each) =>
    typeof each === "boolean" ? [] : each.kind === kind && "parts" in each ? each.parts : each,
  );
  return parts.length < 2 ? (parts[0] ?? neutral) : { kind, key: `${kind}(${parts.map(keyOf)})`, parts };
}

export const allOf = (...parts: Condition[]): Condition => joined("and", parts);

/** The condition with each test replaced by its answer, where that is known. They are asked from the last to the first. */
export function assuming(condition: Condition, answer: (test: Test) => Condition | undefined): Condition {
  if (typeof condition === "boolean") return condition;
  if ("input" in condition) return answer(condition) ?? condition;
  if (condition.kind === "not") return negation(assuming(condition.operand, answer));
  const parts = condition.parts
    .toReversed()
    .map((each) => assuming(each, answer))
    .reverse();
  return sameItems(parts, condition.parts) ? condition : joined(condition.kind, parts);
}

/** Nothing is read that is neither tested nor among `wanted`. */
export function withoutIdleReads(condition: Condition, wanted: readonly Input[]): Condition {
  const used = new Set<Input | undefined>();
  const use = (inputs: readonly Input[]) => {
    for (const each of inputs) used.add(each).add(each.producer);
  };
  use(wanted);
  return assuming(condition, (test) => {
    if (test.kind === "evaluate" && !used.has(test.input)) return true;
    use(test.kind === "evaluate" ? test.sources : [(test.kind === "value" && test.written) || test.input]);
    return undefined;
  });
}

export function firstTestOf(condition: Exclude<Condition, boolean>): Test {
  if ("input" in condition) return condition;
  return firstTestOf((condition.kind === "not" ? condition.operand : condition.parts[0]) as typeof condition);
}
