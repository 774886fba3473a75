import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { anywhere, convert } from "../conversions/conversions.ts";
import { isConstant } from "../operand.ts";
import type { Scope } from "../scope.ts";
import { isNotNull, valueIn } from "./nulls.ts";
import { Temporaries } from "./places.ts";

// `^i` and `a..b`. Used as an index, they mostly come down to arithmetic on a length, and no Index or Range is made.

export const indexType = (): Type => frameworkType("System.Index");
export const rangeType = (): Type => frameworkType("System.Range");

export const fromEnd = (distance: Expression): Expression =>
  E.new(indexType().getConstructor([Types.int32, Types.boolean]), distance, E.constant(true));

export const rangeOf = (from: Expression, to: Expression): Expression =>
  E.new(
    rangeType().getConstructor([indexType(), indexType()]),
    [from, to].map((each) => convert(each, indexType(), anywhere.span)),
  );

export function bindFromEnd({ operand }: SyntaxOf<"fromEnd">, scope: Scope): Expression {
  return lifted([operand], Types.int32, scope, ([distance]) => fromEnd(present(distance)));
}

export function bindRange({ from, to }: SyntaxOf<"range">, scope: Scope): Expression {
  return lifted([from, to], indexType(), scope, ([start, end]) =>
    rangeOf(start ?? E.constant(0), end ?? fromEnd(E.constant(0))),
  );
}

/** The result is null if an operand is. */
function lifted(
  operands: readonly (Syntax | null)[],
  type: Type,
  scope: Scope,
  build: (values: (Expression | null)[]) => Expression,
): Expression {
  const values = operands.map((syntax) => {
    const operand = syntax && scope.bind(syntax);
    return syntax && operand && convert(operand, operand.type?.isNullable ? type.makeNullableType() : type, syntax);
  });
  if (!values.some((each) => each?.type.isNullable)) return build(values);
  const temporaries = new Temporaries();
  const held = values.map((each) => each && temporaries.hold(each));
  const tests = held.flatMap((each) => (each?.type.isNullable ? isNotNull(each) : []));
  const result = build(held.map((each) => each && valueIn(each)));
  const nullable = result.type.makeNullableType();
  return temporaries.finish(
    E.condition(
      tests.reduce((all, each) => E.andAlso(all, each)),
      E.convert(result, nullable),
      E.default(nullable),
    ),
  );
}

/** The number in an Index that is written out, and which end it counts from. */
function writtenForm(index: Expression): { distance: Expression; isFromEnd: boolean } | undefined {
  const [distance, flag] = index.kind === "new" ? index.arguments : [];
  if (distance && flag?.kind === "constant" && flag.value === true) return { distance, isFromEnd: true };
  const isCast =
    index.kind === "methodCall" && index.method.name === "op_Implicit" && index.method.declaringType === index.type;
  const [given] = isCast ? index.arguments : [];
  const [inner, other] = given?.kind === "block" && given.variables.length === 0 ? given.expressions : [];
  return inner && !other ? { distance: inner, isFromEnd: false } : undefined;
}

const endsOf = (range: Expression) => (range.kind === "new" && range.type === rangeType() ? range.arguments : none);

/** Whether evaluating an Index or a Range runs no code, so that it can wait until the length is read. */
export function isSimple(position: Expression): boolean {
  const ends = endsOf(position);
  const value = writtenForm(position)?.distance ?? position;
  return ends.length > 0 ? ends.every(isSimple) : value.kind === "constant" || value.kind === "parameter";
}

/** Evaluates an index now, and gives its offset once the length is known. */
function evaluated(index: Expression, temporaries: Temporaries, canWait: boolean) {
  const written = writtenForm(index);
  const value = written?.distance ?? index;
  const held = canWait ? value : temporaries.hold(value);
  return (length: Expression) => {
    if (!written) return E.call(held, "GetOffset", null, length);
    return !written.isFromEnd ? held : isConstant(held) && held.value === 0 ? length : E.subtract(length, held);
  };
}

export function offsetOf(index: Expression, length: Expression): Expression {
  const temporaries = new Temporaries();
  return temporaries.finish(evaluated(index, temporaries, isSimple(index))(length));
}

/** The start and the size of a range, to be evaluated in that order. */
export function boundsOf(range: Expression, length: Expression, scope: Scope): Expression[] {
  const temporaries = new Temporaries(scope);
  const whole = endsOf(range).length > 0 ? undefined : temporaries.hold(range);
  const ends = whole ? [E.property(whole, "Start"), E.property(whole, "End")] : endsOf(range);
  const [from, to] = ends.map((each) => evaluated(each, temporaries, !!whole || isSimple(range)));
  const needing = ends.filter((each) => writtenForm(each)?.isFromEnd !== false).length;
  const once = (value: Expression) => (value.kind === "parameter" ? value : temporaries.hold(value));
  const known = needing > 1 ? once(length) : length;
  const start = once(present(from)(known));
  const end = present(to)(known);
  return [temporaries.finish(start), isConstant(start) && start.value === 0 ? end : E.subtract(end, start)];
}
