import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { MethodInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { resolveOperator } from "../binary-typing.ts";
import { refuse, requireInstance, requireReadable, typeOfBranches, typeToKeep } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, Draftable, ExpressionNode, type Maybe, mapAll } from "../node.ts";
import { acceptsOperands, requireOperator } from "../operator-methods.ts";

/** The values that select one body of a switch. */
export class SwitchCase extends Draftable {
  /** Tells it from the other parts of nodes. */
  readonly kind = "switchCase";

  /** @internal */
  constructor(
    /** It does not fall through to the next case. */
    readonly body: Expression,
    /** At least one. They need not be constants. */
    readonly testValues: readonly Expression[],
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(testValues: readonly Expression[], body: Expression): SwitchCase {
    return body === this.body && sameItems(testValues, this.testValues) ? this : switchCase(body, testValues);
  }

  /** This part with each child mapped, in the order of evaluation; the same part if none changed. */
  mapChildren(mapper: ChildMapper): SwitchCase {
    return this.update(mapAll(this.testValues, mapper.node), mapper.node(this.body));
  }
}

export function switchCase(body: Expression, ...testValues: Params<Expression>): SwitchCase {
  const tests = fromParams(testValues).map((node) => requireReadable("switchCase", node));
  if (tests.length === 0) refuse("switchCase", "give the body, then at least one value to test for.");
  return new SwitchCase(requireReadable("switchCase", body), tests);
}

/** Runs the body of the first case with a value equal to `switchValue`. Cases do not fall through. */
export class SwitchExpression extends ExpressionNode {
  readonly kind = "switch";
  readonly nodeType = "Switch";

  /** @internal */
  constructor(
    readonly type: Type,
    /** It is evaluated once. */
    readonly switchValue: Expression,
    /** They are tried in order. */
    readonly cases: readonly SwitchCase[],
    /** It runs if no case matches. Only a void switch can lack one. */
    readonly defaultBody: Expression | null,
    /** The method that tests for equality; null for the built-in test. */
    readonly comparison: MethodInfo | null,
    /** Whether the factory took the type from the bodies. */
    readonly inferred: boolean,
    /** Whether the factory chose the comparison, or chose to have none. */
    readonly comparisonInferred: boolean,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(switchValue: Expression, cases: readonly SwitchCase[], defaultBody: Expression | null): SwitchExpression {
    if (switchValue === this.switchValue && sameItems(cases, this.cases) && defaultBody === this.defaultBody)
      return this;
    const comparison = this.comparisonInferred ? null : this.comparison;
    return makeSwitch(typeToKeep(this, bodiesOf(cases, defaultBody)), switchValue, defaultBody, comparison, [...cases]);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(
      mapper.node(this.switchValue),
      mapAll(this.cases, mapper.part),
      this.defaultBody && mapper.node(this.defaultBody),
    );
  }
}

type Cases = Params<SwitchCase>;

/** Without a default body, so the cases must be void. */
export function switchOn(value: Expression, ...cases: Cases): SwitchExpression;
/** With a default body, which has the same type as every case. */
export function switchOn(value: Expression, defaultBody: Maybe<Expression>, ...cases: Cases): SwitchExpression;
/** With a static method that takes the value and a test value, and says whether they match. */
export function switchOn(
  value: Expression,
  defaultBody: Maybe<Expression>,
  comparison: Maybe<MethodInfo>,
  ...cases: Cases
): SwitchExpression;
/** With the type of the result, which each body must fit. Void drops their values. */
export function switchOn(
  type: Maybe<Type>,
  value: Expression,
  defaultBody: Maybe<Expression>,
  comparison: Maybe<MethodInfo>,
  ...cases: Cases
): SwitchExpression;
export function switchOn(...given: unknown[]): SwitchExpression {
  const optional = <T>(Class: { prototype: T }) =>
    given[0] == null || Object.prototype.isPrototypeOf.call(Class.prototype, given[0])
      ? ((given.shift() ?? null) as T | null)
      : null;
  const type = optional<Type>(Type);
  const value = given.shift() as Expression;
  const defaultBody = optional<ExpressionNode>(ExpressionNode) as Expression | null;
  return makeSwitch(type, value, defaultBody, optional<MethodInfo>(MethodInfo), fromParams(given as SwitchCase[]));
}

export function makeSwitch(
  stated: Type | null,
  value: Expression,
  defaultBody: Expression | null,
  given: MethodInfo | null,
  cases: readonly SwitchCase[],
): SwitchExpression {
  if (requireReadable("switch", value).type.isVoid) refuse("switch", "the value to switch on cannot be void.");
  const tests = cases.flatMap(
    (each) => requireInstance<SwitchCase>("switch", each, SwitchCase, "a case from Expression.switchCase").testValues,
  );
  const comparison = given ? checkComparison(given, value.type, tests) : inferComparison(value, tests);
  if (comparison && comparison.returnType !== Types.boolean)
    refuse("switch", `the comparison ${comparison} must return a System.Boolean.`);
  if (defaultBody) requireReadable("switch", defaultBody);
  const type = typeOfBranches("switch", stated, bodiesOf(cases, defaultBody));
  if (!defaultBody && !type.isVoid) refuse("switch", `a switch of type ${type} needs a default body.`);
  return new SwitchExpression(type, value, cases, defaultBody, comparison, !stated, !given);
}

function bodiesOf(cases: readonly SwitchCase[], defaultBody: Expression | null): Expression[] {
  return [...cases.map((each) => each.body), ...(defaultBody ? [defaultBody] : [])];
}

function inferComparison(value: Expression, tests: readonly Expression[]): MethodInfo | null {
  const [first] = tests;
  const other = tests.find((test) => test.type !== first?.type);
  if (other) refuse("switch", `the cases test for different types, ${first?.type} and ${other.type}.`);
  return first ? resolveOperator("switch", "Equal", value, first, false, null).method : null;
}

function checkComparison(method: MethodInfo, value: Type, tests: readonly Expression[]): MethodInfo {
  requireOperator("switch", method);
  for (const test of tests.length > 0 ? tests.map(({ type }) => type) : method.parameterTypes.slice(-1)) {
    const lifts =
      value.isNullable &&
      (test.isNullable || tests.length === 0) &&
      acceptsOperands(method, [value, test].map(withoutNullable));
    if (!lifts && !acceptsOperands(method, [value, test]))
      refuse("switch", `the comparison ${method} does not take ${value} and ${test}.`);
  }
  return method;
}
