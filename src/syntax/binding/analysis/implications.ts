import type { Expression } from "../../../expressions/expression.ts";
import { isReferenceType } from "../../../types/assignability.ts";
import { Types } from "../../../types/well-known.ts";
import type { Operand } from "../operand.ts";
import { isConstant, isNullLiteral } from "../operand.ts";

// What the outcome of a test says about an operand, for definite assignment. If `d?.TryGetValue(key, out var v) == true`
// holds, then the call was made, and so v has a value.

export interface Implication {
  /** It has been evaluated whenever the test has this outcome. */
  readonly witness: Expression;
  readonly outcome: boolean;
  /** Whether the witness is a test too, which is true just then. */
  readonly isExact: boolean;
}

const implications = new WeakMap<Expression, Implication>();
const witnesses = new WeakSet<Expression>();
const accesses = new WeakMap<Operand, Expression>();

export const implicationOf = (test: Expression): Implication | undefined => implications.get(test);

export const isWitness = (node: Expression): boolean => witnesses.has(node);

/** Of a `?.`: its last step, which was taken unless the value is null. */
export const lastStepOf = (access: Operand): Expression | undefined => accesses.get(access);

export function noteAccess(access: Expression, reached: Expression): Expression {
  const step = accesses.get(reached) ?? reached;
  accesses.set(access, step);
  witnesses.add(step);
  return access;
}

/** `outcomeFor` says what `test` gives when `subject` has a value, if that is sure. */
export function noteTest(
  test: Expression,
  subject: Operand,
  outcomeFor: (value: boolean | null) => boolean | undefined,
): Expression {
  if (subject.kind === "flexible" || subject.kind === "parameter" || subject.kind === "constant") return test;
  const step = accesses.get(subject);
  const [ifNull, ifTrue] = [step && outcomeFor(null), subject.type === Types.boolean ? outcomeFor(true) : undefined];
  if (step && ifNull !== undefined) implications.set(test, { witness: step, outcome: !ifNull, isExact: false });
  if (ifTrue !== undefined && outcomeFor(false) === !ifTrue) {
    implications.set(test, { witness: subject, outcome: ifTrue, isExact: true });
    witnesses.add(subject);
  }
  return test;
}

/** For `==` and `!=`. A user's operator can say anything of null, unless it is lifted. */
export function noteEquality(test: Expression, operator: string, left: Operand, right: Operand): void {
  if (test.type !== Types.boolean) return;
  const isUsers =
    test.kind === "binary" && !!test.method && isReferenceType(test.left.type) && test.left.type !== Types.string;
  const equals = (other: Operand, value: boolean | null) => {
    if (isNullLiteral(other) || isConstant(other)) return (isConstant(other) ? other.value : null) === value;
    return value === null && other.type?.isValueType && !other.type.isNullable ? false : undefined;
  };
  const against = (other: Operand) => (value: boolean | null) => {
    const areEqual = isUsers ? undefined : equals(other, value);
    return areEqual === undefined ? undefined : areEqual === (operator === "==");
  };
  noteTest(test, left, against(right));
  noteTest(test, right, against(left));
}
