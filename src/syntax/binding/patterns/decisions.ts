import { Expression as E } from "../../../expressions/expression.ts";
import { integerFormats } from "../../../spec/element-types.ts";
import { getOrAdd } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { run, type Steps } from "../../../support/steps.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { mayHold } from "../conversions/conversion-rules.ts";
import {
  allOf,
  assuming,
  type Condition,
  compares,
  firstTestOf,
  type Input,
  joined,
  keyOf,
  negation,
  type Test,
  type TestOf,
  valueKeyOf,
} from "./conditions.ts";
import { isAlways } from "./patterns.ts";
import { intersection, lengths, ofPoints, type ValueSet, valuesOf, without } from "./value-sets.ts";

// From the conditions of a match's arms to a graph of decisions. On no path is anything read or tested twice.

export interface Arm {
  readonly condition: Condition;
  /** Whether a `when` may yet refuse it. */
  readonly hasGuard: boolean;
  /** The inputs that its variables take. */
  readonly kept: readonly Input[];
}

export type Decision =
  | { readonly kind: "test"; readonly test: Test; readonly next: readonly [ifTrue: Decision, ifFalse: Decision] }
  | { readonly kind: "evaluate"; readonly test: TestOf<"evaluate">; readonly next: readonly [Decision] }
  /** There is a next for each value, and then one for all others. */
  | { readonly kind: "choose"; readonly tests: readonly TestOf<"value">[]; readonly next: readonly Decision[] }
  | { readonly kind: "guard"; readonly arm: number; readonly next: readonly [ifTrue: Decision, ifFalse: Decision] }
  /** The arm is -1 where none matches. */
  | { readonly kind: "end"; readonly arm: number; readonly next: readonly [] };

/** An arm that may still match, and what is left to ask of it. */
interface Open extends Arm {
  readonly index: number;
}

type Known = ReadonlyMap<Input, ValueSet>;

export class Decisions {
  readonly root: Decision;
  /** The arms that some value gets as far as, and -1 if some value matches none. */
  readonly reached = new Set<number>();
  readonly #made = new Map<string, Decision>();
  /** The inputs that a decision, or any after it, reads. */
  readonly #needs = new Map<Decision, ReadonlySet<Input | undefined>>();

  /** `spend` is told of the work, which can grow very fast with the text. */
  constructor(
    private readonly arms: readonly Arm[],
    private readonly spend: (work: number) => void,
  ) {
    this.root = run(
      this.#decide(
        arms.map((arm, index) => ({ ...arm, index })),
        new Map(),
      ),
    );
  }

  *#decide(given: readonly Open[], known: Known): Steps<Decision> {
    const sure = given.findIndex(({ condition, hasGuard }) => condition === true && !hasGuard);
    const open = given.slice(0, sure < 0 ? undefined : sure + 1).filter(({ condition }) => condition !== false);
    const asked = open
      .map(({ index, condition, hasGuard }) => `${index}${hasGuard ? "?" : ":"}${keyOf(condition)}`)
      .join();
    const facts = [...known].filter(([input]) => asked.includes(valueKeyOf(input)) || mayOverlap(input, asked));
    const key = `${asked} ${facts.map(([{ id }, values]) => `${id}=${values}`).sort()}`;
    this.spend(given.length + key.length / 16);
    const decision = this.#made.get(key) ?? this.#needed(yield* this.#first(open, new Map(facts)));
    this.#made.set(key, decision);
    return decision;
  }

  /** What follows a decision, if the decision makes no difference to it. */
  #needed(decision: Decision): Decision {
    if (this.#needs.has(decision)) return decision;
    const [only, other] = new Set<Decision>(decision.next);
    const needs = new Set(decision.next.flatMap((each) => [...present(this.#needs.get(each))]));
    const isIdle = decision.kind === "evaluate" ? !needs.has(decision.test.input) : decision.kind !== "guard";
    if (only && !other && isIdle) return only;
    const own = "arm" in decision ? (this.arms[decision.arm]?.kept ?? []) : readsOf(decision);
    for (const each of own) needs.add(each).add(each.producer);
    this.#needs.set(decision, needs);
    return decision;
  }

  *#first(open: readonly Open[], known: Known): Steps<Decision> {
    const [first, ...others] = open;
    if (!first || typeof first.condition === "boolean") {
      const arm = first?.index ?? -1;
      this.reached.add(arm);
      if (!first?.hasGuard) return { kind: "end", arm, next: [] };
      return {
        kind: "guard",
        arm,
        next: [yield this.#decide([{ ...first, hasGuard: false }], known), yield this.#decide(others, known)],
      };
    }
    const test = firstTestOf(first.condition);
    const after = (outcome: boolean) =>
      this.#decide(
        narrowed(open, known, test.input, (each) => implied(test, outcome, each)),
        known,
      );
    if (test.kind === "evaluate") return { kind: "evaluate", test, next: [yield after(true)] };
    if (test.kind !== "value") return { kind: "test", test, next: [yield after(true), yield after(false)] };

    const { input } = test;
    const possible = known.get(input) ?? input.range ?? valuesOf(input.type);
    if (canSwitchOn(input.type) && requiredValues(first.condition, input))
      return yield* this.#choose(open, known, input, possible);
    const [inside, outside] = [intersection(possible, test.values), without(possible, test.values)];
    if (inside.length === 0 || outside.length === 0) return yield this.#knowing(open, known, input, possible);
    return {
      kind: "test",
      test,
      next: [yield this.#knowing(open, known, input, inside, true), yield this.#knowing(open, known, input, outside)],
    };
  }

  /** Takes together the leading arms that each need the input to be one of some constants. */
  *#choose(open: readonly Open[], known: Known, input: Input, possible: ValueSet): Steps<Decision> {
    const byValue = new Map<string, { test: TestOf<"value">; arms: Set<Open> }>();
    let count = 0;
    for (const arm of open) {
      const tests = requiredValues(arm.condition, input);
      if (!tests) break;
      const rest = asksNoMore(arm.condition) ? { ...arm, condition: true } : arm;
      for (const test of tests) getOrAdd(byValue, test.key, () => ({ test, arms: new Set<Open>() })).arms.add(rest);
      count++;
    }
    const cases = [...byValue.values()].filter(({ test }) => intersection(possible, test.values).length > 0);
    const later = open.slice(count);
    const next: Decision[] = [];
    for (const { test, arms } of cases)
      next.push(yield this.#knowing([...arms, ...later], known, input, test.values, true));
    const tests = cases.map(({ test }) => test);
    const others = without(possible, ofPoints(tests.map(({ constant }) => input.pointOf(constant))));
    if (others.length > 0) next.push(yield this.#knowing(later, known, input, others));
    else tests.pop();
    return tests.length > 0 ? { kind: "choose", tests, next } : present(next[0]);
  }

  /** `hasMatched` says that a comparison has held, so the input is not null. */
  #knowing(open: readonly Open[], known: Known, input: Input, values: ValueSet, hasMatched = false): Steps<Decision> {
    const answer = (test: Test) => {
      if (test.input !== input) return undefined;
      if (test.kind !== "value") return (hasMatched && test.kind === "notNull") || undefined;
      return intersection(values, test.values).length === 0
        ? false
        : without(values, test.values).length === 0 || undefined;
    };
    this.spend(open.reduce((sum, { condition }) => sum + keyOf(condition).length / 16, 0));
    return this.#decide(narrowed(open, known, input, answer), new Map([...known, [input, values]]));
  }
}

/** The arms, with what is now known of an input. An item that is counted from a list's other end may be the same one. */
function narrowed(
  open: readonly Open[],
  known: Known,
  input: Input,
  answer: (test: Test) => boolean | undefined,
): Open[] {
  const widely = (test: Test): Condition | undefined => {
    const [a, b] = [input.position, test.input.position];
    if (!a || !b || test.input === input || a.length !== b.length || test.kind === "evaluate") return answer(test);
    const outcome = answer({ ...test, input, key: test.key.replace(/^#\d+/, `#${input.id}`) });
    if (outcome === undefined || input.type !== test.input.type) return undefined;
    if (a.index < 0 === b.index < 0) return a.index === b.index ? outcome : undefined;
    const areSame = compares(a.length, "==", E.constant(Math.abs(a.index - b.index)));
    if (intersection(known.get(a.length) ?? lengths, areSame.values).length === 0) return undefined;
    return outcome ? joined("or", [areSame, test]) : allOf(negation(areSame), test);
  };
  return open.map((arm) => ({ ...arm, condition: assuming(arm.condition, widely) }));
}

/** Whether a length may yet say that two items are one. */
const mayOverlap = (length: Input, asked: string) =>
  length.all.some(({ position, id }) => position?.length === length && position.index < 0 && asked.includes(`#${id}`));

/** An input is listed as often as the decision's code may read it. */
export function readsOf(decision: Decision): readonly Input[] {
  if (decision.kind === "choose") return decision.tests.slice(0, 2).map(({ input }) => input);
  if (decision.kind === "evaluate")
    return decision.test.sources.flatMap((each, index) => (index > 0 ? [each, each] : each));
  return decision.kind === "test" ? [decision.test.input] : [];
}

const canSwitchOn = (type: Type) => type === Types.string || (!!type.primitive && type.primitive in integerFormats);

/** The constants of which the input must be one, if that is the first thing that a condition asks. */
function requiredValues(condition: Condition, input: Input): TestOf<"value">[] | undefined {
  if (typeof condition === "boolean" || condition.kind === "not") return undefined;
  if ("input" in condition)
    return condition.kind === "value" && condition.input === input && condition.operator === "=="
      ? [condition]
      : undefined;
  const parts = (condition.kind === "and" ? condition.parts.slice(0, 1) : condition.parts).map((each) =>
    requiredValues(each, input),
  );
  return parts.every((each) => each !== undefined) ? parts.flat() : undefined;
}

/** Whether a condition that requires some values holds for each of them. */
const asksNoMore = (condition: Condition): boolean =>
  typeof condition !== "boolean" &&
  (condition.kind === "or" ? condition.parts.every(asksNoMore) : "input" in condition);

/** What the outcome of a test for null or for a type, or an evaluation, says of another test. */
function implied(done: Test, outcome: boolean, other: Test): boolean | undefined {
  if (other.key === done.key) return outcome;
  if (other.input !== done.input || other.kind === "evaluate") return undefined;
  if (done.kind === "notNull") return outcome ? undefined : false;
  if (done.kind !== "type" || other.kind === "value") return undefined;
  if (other.kind === "notNull") return outcome || undefined;
  if (!outcome) return isAlways(other.type, done.type) ? false : undefined;
  if (isAlways(done.type, other.type)) return true;
  // The runtime takes some arrays for each other that C# does not.
  const mayBeOneArray = [done, other].every(({ type }) => type.isArray || (type.isInterface && type.parts.length > 0));
  return mayHold(done.type, other.type) || mayBeOneArray ? undefined : false;
}
