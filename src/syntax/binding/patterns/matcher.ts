import type { NodeOfKind } from "../../../expressions/expression.ts";
import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { fold, rewrite } from "../../../expressions/traversal.ts";
import { none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Case } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { annotated, annotationOf } from "../names/annotations.ts";
import { isConstant } from "../operand.ts";
import { asCondition } from "../operators/operators.ts";
import { copyOf } from "../operators/places.ts";
import type { Binder, Scope } from "../scope.ts";
import { isTuple, itemsBeforeRest } from "../tuples/tuple-types.ts";
import { newTuple } from "../tuples/tuple-values.ts";
import { Branches, negated } from "./branches.ts";
import type { Condition } from "./conditions.ts";
import { assuming, Input, withoutIdleReads } from "./conditions.ts";
import { type Arm, Decisions } from "./decisions.ts";
import { layOut } from "./layout.ts";
import { bindPattern, type PatternContext } from "./patterns.ts";
import { satisfying } from "./value-sets.ts";

/** One arm's pattern, bound. */
interface BoundCase extends Arm {
  readonly span: Span;
  readonly bindings: NonNullable<PatternContext["bindings"]>;
  readonly guard: Expression | null;
}

const inputVariables = new WeakSet<Expression>();

/** Whether a variable only holds what a pattern has read. */
export const holdsInput = (variable: Expression): boolean => inputVariables.has(variable);

/** Matches one value against patterns, in order. */
export class Matcher {
  readonly #input: Input;
  readonly #cases: BoundCase[] = [];
  #decisions: Decisions | undefined;

  /** A guard could change a variable while it is being matched, so with one the value is copied. */
  constructor(
    readonly value: Expression,
    hasGuards: boolean,
    readonly span: Span,
    readonly binder: Binder,
  ) {
    const isSteady = value.kind === "parameter" && !value.isByRef && !hasGuards;
    this.#input = new Input(isSteady ? value : annotated(E.variable(value.type), annotationOf(value)));
  }

  /** Returns the arm's number. Its variables are declared in `scope`. */
  add({ pattern, guard: syntax }: Case, scope: Scope): number {
    const bindings: BoundCase["bindings"] = [];
    const { condition } = bindPattern(pattern, this.#input, { scope, bindings });
    const test = syntax && asCondition(scope.bind(syntax), syntax);
    const guard = test && isConstant(test) && test.value === true ? null : test;
    const kept = bindings.map(({ input }) => input);
    return (
      this.#cases.push({
        span: pattern,
        condition: withoutIdleReads(condition, kept),
        kept,
        hasGuard: !!guard,
        guard,
        bindings,
      }) - 1
    );
  }

  /** Whether some value gets to an arm. The arm -1 is for those that match none. */
  reaches(arm: number): boolean {
    return this.#decided.reached.has(arm);
  }

  /** Whether the one pattern matches a value, if that is all there is to know. */
  takes(value: boolean | null): boolean | undefined {
    const outcome = this.#given(present(this.#cases[0]).condition, value);
    return typeof outcome === "boolean" ? outcome : undefined;
  }

  /** What is left of a condition once the value is known. Only a Boolean's comparisons are settled here. */
  #given(condition: Condition, value: unknown): Condition {
    return assuming(condition, (test) => {
      if (test.input !== this.#input) return undefined;
      if (value === null || test.kind === "notNull") return value !== null;
      return test.kind === "value" && typeof value === "boolean" ? test.constant.value === value : undefined;
    });
  }

  refuseUnreachable(): void {
    const unreached = this.#cases.find((_, arm) => !this.reaches(arm));
    if (unreached)
      fail(unreached.span, "This can never match: an earlier case takes all that it would, or nothing fits it.");
  }

  /** The assignments to the variables that an arm declares. */
  #assignmentsOf(arm: number): Expression[] {
    return this.#cases[arm]?.bindings.map(({ variable, input }) => E.assign(variable, input.variable)) ?? [];
  }

  /** The value that is matched, for code in an arm. */
  get matched(): Expression {
    return this.#input.variable;
  }

  /** A test of the one pattern. Its variables are assigned if that is true. */
  asTest(): Expression {
    const { root, inOrder } = this.#branches();
    const [first, second] = root.next;
    const test =
      root.kind === "if" && first?.kind === "end" && second?.kind === "end"
        ? first.arm < 0
          ? negated(root.code)
          : root.code
        : layOut(root, inOrder, Types.boolean, (arm) => E.constant(arm >= 0));
    const assignments = this.#assignmentsOf(0);
    return this.#withInputs(
      assignments.length > 0 ? E.andAlso(test, E.block([...assignments, E.constant(true)])) : E.block(test),
    );
  }

  /** Runs what `bodyOf` gives for the arm that matches. */
  dispatch(type: Type, bodyOf: (arm: number) => Expression): Expression {
    const { root, inOrder } = this.#branches();
    const ending = (arm: number) => {
      const assignments = this.#cases[arm]?.guard ? [] : this.#assignmentsOf(arm);
      return assignments.length > 0 ? E.block(type, [...assignments, bodyOf(arm)]) : bodyOf(arm);
    };
    return this.#withInputs(layOut(root, inOrder, type, ending));
  }

  get #decided(): Decisions {
    this.#decisions ??= this.#decide();
    return this.#decisions;
  }

  #decide(arms: readonly Arm[] = this.#cases): Decisions {
    return new Decisions(arms, (work) => this.binder.spend(work / 10, this.span));
  }

  #branches(): Branches {
    const kept = this.#cases.flatMap((each) => each.kept);
    const guardOf = (arm: number) => E.block([...this.#assignmentsOf(arm), present(this.#cases[arm]?.guard)]);
    return new Branches((isConstant(this.value) ? this.#decideFor(this.value) : this.#decided).root, kept, guardOf);
  }

  /** C# knows which case a constant goes to, and that the others are not reached. */
  #decideFor(constant: NodeOfKind<"constant">): Decisions {
    if (constant.value !== null) this.#input.range = satisfying("==", this.#input.pointOf(constant));
    return this.#decide(this.#cases.map((arm) => ({ ...arm, condition: this.#given(arm.condition, constant.value) })));
  }

  #withInputs(whole: Expression): Expression {
    const { value, matched } = this;
    const { code, held } = byElements(value, matched, whole) ?? {
      code: whole,
      held: new Map(value === matched ? [] : [[matched, value]]),
    };
    const used = new Set<Expression>();
    fold(code, (node) => used.add(node));
    const parts = this.#input.all.map(({ variable }) => variable).filter((each) => each !== matched && used.has(each));
    const variables = [...held.keys(), ...parts] as ParameterExpression[];
    for (const each of variables) inputVariables.add(each);
    const start: Expression[] = [...held].map(([variable, initial]) => E.assign(variable, initial));
    // Reading the variable is what shows that it has a value.
    if (value === matched && !used.has(value)) start.push(value);
    const body = code.kind === "block" && code.variables.length === 0 ? code.expressions : [code];
    const [only, other] = [...start, ...body];
    const isPlain = only && !other && variables.length === 0 && only.type === code.type && only.kind !== "constant";
    return isPlain ? copyOf(only) : E.block(code.type, variables, [...start, ...body]);
  }
}

/** A tuple that is written out is made only where it is wanted whole. `held` has the variable and value of each element. */
function byElements(value: Expression, matched: Expression, code: Expression) {
  const items = value.kind === "new" && isTuple(value.type) ? value.arguments : none;
  if (items.length === 0 || items.length > itemsBeforeRest) return undefined;
  const variables = value.type.genericArguments.map((type) => E.variable(type));
  const tuple = newTuple(variables);
  const replace = (node: Expression) => {
    const isElement = node.kind === "member" && node.expression === tuple;
    return isElement ? present(variables[Number(node.member.name.slice(-1)) - 1]) : node === matched ? tuple : node;
  };
  const held = new Map<Expression, Expression>(variables.map((each, index) => [each, present(items[index])]));
  return { code: rewrite(code, replace), held };
}
