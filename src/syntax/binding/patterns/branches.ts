import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { isNullConstant } from "../../../expressions/nodes/constant.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { substitute } from "../../../expressions/substitute.ts";
import { present } from "../../../support/errors.ts";
import { run, type Steps } from "../../../support/steps.ts";
import { isReferenceType } from "../../../types/assignability.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { anywhere, convert } from "../conversions/conversions.ts";
import { isNotNull } from "../operators/nulls.ts";
import { applyBinary } from "../operators/operators.ts";
import type { Input, Test } from "./conditions.ts";
import { type Decision, readsOf } from "./decisions.ts";

// From a graph of decisions to code in the shapes that a person would write: &&, || and switch.

/** A decision, with its code. `uses` counts the ways that lead to it. */
export type Branch = { uses: number; next: Branch[] } & (
  | { readonly kind: "if" | "run"; code: Expression }
  | { readonly kind: "switch"; code: Expression; readonly cases: readonly (readonly Expression[])[] }
  | { readonly kind: "end"; readonly arm: number }
);

/** More values than these are worth a switch, even if all lead to one place. */
const mostComparisons = 3;

export class Branches {
  /** Each comes after all that it leads to. */
  readonly inOrder: Branch[] = [];
  readonly root: Branch;
  readonly #uses = new Map<Decision, number>();
  readonly #reads = new Map<Input, number>();
  readonly #made = new Map<Decision, Branch>();

  /** `kept` are the inputs that are wanted afterwards. */
  constructor(
    root: Decision,
    kept: readonly Input[],
    private readonly guardOf: (arm: number) => Expression,
  ) {
    const count = <Key>(counts: Map<Key, number>, keys: Iterable<Key>) => {
      for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
    };
    count(this.#uses, [root]);
    count(this.#reads, kept);
    for (const decision of this.#uses.keys()) {
      count(this.#uses, new Set(decision.next));
      count(this.#reads, readsOf(decision));
    }
    this.root = run(this.#branchOf(root));
  }

  *#branchOf(decision: Decision): Steps<Branch> {
    let branch = this.#made.get(decision);
    if (branch) return branch;
    branch = yield* this.#make(decision);
    branch.uses = present(this.#uses.get(decision));
    if (branch.kind === "if") while (absorb(branch, 0) || absorb(branch, 1));
    this.#made.set(decision, branch);
    this.inOrder.push(branch);
    return branch;
  }

  *#make(decision: Decision): Steps<Branch> {
    const cast = this.#castAfter(decision);
    const next: Branch[] = [];
    for (const each of new Set(cast ? [cast.next[0], present(decision.next[1])] : decision.next))
      next.push(yield this.#branchOf(each));
    const choice = (code: Expression): Branch => ({ kind: next.length > 1 ? "if" : "run", code, next, uses: 0 });
    switch (decision.kind) {
      case "end":
        return { kind: "end", arm: decision.arm, next, uses: 0 };
      case "guard":
        return choice(this.guardOf(decision.arm));
      case "test": {
        if (!cast) return choice(codeOf(decision.test));
        const { variable, type } = cast.test.input;
        const tried = E.assign(variable, E.typeAs(decision.test.input.variable, type));
        return choice(E.referenceNotEqual(tried, E.constant(null)));
      }
      case "evaluate":
        return this.#evaluation(decision, present(next[0]));
      case "choose": {
        const { tests } = decision;
        const otherwise = present(this.#made.get(present(decision.next.at(-1))));
        const cases = new Map(
          next.filter((each) => each !== otherwise).map((each) => [each, [] as (typeof tests)[number][]]),
        );
        for (const [index, test] of tests.entries())
          cases.get(present(this.#made.get(present(decision.next[index]))))?.push(test);
        next.splice(0, next.length, ...cases.keys(), otherwise);
        const [only = [], other] = cases.values();
        if (!other && only.length <= mostComparisons)
          return choice(only.length > 0 ? only.map(codeOf).reduce((any, each) => E.orElse(any, each)) : E.empty());
        const values = [...cases.values()].map((each) => each.map(({ constant }) => constant));
        return { kind: "switch", code: present(tests[0]).input.variable, cases: values, next, uses: 0 };
      }
    }
  }

  /** The cast that follows a test for a class, with which it is one `as`. */
  #castAfter(decision: Decision): Extract<Decision, { kind: "evaluate" }> | undefined {
    const [next] = decision.next;
    if (decision.kind !== "test" || decision.test.kind !== "type" || next?.kind !== "evaluate") return undefined;
    const { input, type } = decision.test;
    const isCast = next.test.input.original === input && next.test.input.type === type;
    const isLone = this.#uses.get(next) === 1 && next.next[0] !== decision.next[1];
    return isCast && isLone && isReferenceType(type) && isReferenceType(input.type) ? next : undefined;
  }

  /** It becomes part of the code that follows, and needs no variable if only that reads it, and once. */
  #evaluation({ test, next: [after] }: Extract<Decision, { kind: "evaluate" }>, next: Branch): Branch {
    const { input, value } = test;
    const statement = value.type.isVoid ? value : E.assign(input.variable, value);
    if (next.uses > 1 || next.kind === "end") return { kind: "run", code: statement, next: [next], uses: 0 };
    const isReadOnce = this.#reads.get(input) === 1 && readsOf(after)[0] === input && !this.#castAfter(after);
    const canMove = isReadOnce && (after.kind !== "evaluate" || isReferenceType(input.type));
    next.uses = 0;
    const code = canMove
      ? substitute(next.code, [[input.variable as ParameterExpression, value]])
      : E.block(statement, next.code);
    return { ...next, code };
  }
}

/** Joins the `if` on one side of a branch to it, if both have a way in common. */
function absorb(branch: Branch & { code: Expression }, side: 0 | 1): boolean {
  const [inner, shared] = [present(branch.next[side]), present(branch.next[1 - side])];
  if (inner.kind !== "if" || inner.uses > 1 || !inner.next.includes(shared)) return false;
  const agrees = inner.next[1 - side] === shared;
  branch.code = (side === 0 ? E.andAlso : E.orElse)(branch.code, agrees ? inner.code : negated(inner.code));
  branch.next[side] = present(inner.next[agrees ? side : 1 - side]);
  shared.uses--;
  inner.uses = 0;
  return true;
}

export function negated(test: Expression): Expression {
  if (test.nodeType === "Not" && !test.method) return test.operand;
  const isNullTest = test.nodeType === "NotEqual" && isNullConstant(test.right);
  return isNullTest ? E.referenceEqual(test.left, test.right) : E.not(test);
}

function codeOf(test: Test): Expression {
  const { variable, type } = test.input;
  if (test.kind === "type") return E.typeIs(variable, test.type);
  if (test.kind !== "value") return isNotNull(variable);
  const { operator, constant } = test;
  if (type === Types.boolean) return constant.value ? variable : E.not(variable);
  if (Number.isNaN(constant.value)) return E.call(type.getMethod("IsNaN"), variable);
  if (!type.isByRefLike) return applyBinary(operator, variable, constant, anywhere);
  const characters = frameworkType("System.ReadOnlySpan`1").makeGenericType(Types.char);
  const equals = frameworkType("System.MemoryExtensions").getMethod("SequenceEqual", [characters, characters]);
  return E.call(equals, convert(variable, characters, anywhere.span), convert(constant, characters, anywhere.span));
}
