import { Expression as E, type Expression, type NodeOfKind } from "../../../expressions/expression.ts";
import { isReal } from "../../../expressions/type-rules.ts";
import { integerFormats } from "../../../spec/element-types.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { integerOf } from "../../../types/values/integers.ts";
import { Types } from "../../../types/well-known.ts";
import { calculate, compareDecimals, type Decimal, decimalText, parseDecimal, truncated } from "../../decimal.ts";
import { nearestSingle } from "../../parsing/numbers.ts";
import { fail, type Span } from "../../source.ts";
import { isNative } from "../conversions/native-integers.ts";
import { isConstant } from "../operand.ts";
import type { Binder } from "../scope.ts";

// What C# works out while compiling. It matters beyond speed: overflow is an error here, and a constant converts more freely.

type Constant = NodeOfKind<"constant">;

/** Where a calculation stands, for its errors. */
export interface Site {
  readonly span: Span;
  readonly isChecked: boolean | undefined;
  /** Given where extension operators can apply. */
  readonly binder?: Binder;
}

const formatOf = ({ primitive }: Type) => (primitive ? integerFormats[primitive] : undefined);
const decimalOf = ({ value }: Constant): Decimal => parseDecimal(String(value));

/** Undefined unless it is an integer, a character or an enum. */
export function integralValueOf({ value, type }: Constant): bigint | undefined {
  return formatOf(type) && integerOf(value);
}

export function wrapped(value: bigint, type: Type): bigint {
  const { bits, signed } = present(formatOf(type));
  return signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

function overflow({ span }: Site, type: Type, canAllow = true): never {
  return fail(
    span,
    `This constant does not fit in ${type}.${canAllow ? " Put it in unchecked(...) if that is meant." : ""}`,
  );
}

function integer(value: bigint, type: Type, site: Site): Expression {
  const result = wrapped(value, type);
  if (result !== value && site.isChecked !== false) overflow(site, type);
  return E.constant(type.primitive === "Char" ? String.fromCharCode(Number(result)) : result, type);
}

function decimal(text: string | undefined, site: Site): Expression {
  return E.constant(text ?? overflow(site, Types.decimal, false), Types.decimal);
}

/** Undefined where the runtime's rounding must decide. */
export function convertConstant(constant: Constant, type: Type, site: Site): Expression | undefined {
  const whole = integralValueOf(constant);
  if (constant.type === Types.decimal) {
    if (isReal(type)) return undefined;
    const value = truncated(decimalOf(constant));
    return wrapped(value, type) === value ? integer(value, type, site) : overflow(site, type, false);
  }
  const real = Number(whole ?? constant.value);
  if (isReal(type))
    return E.constant(whole !== undefined && type === Types.single ? nearestSingle(String(whole)) : real, type);
  if (type === Types.decimal) {
    if (whole !== undefined) return decimal(decimalText({ digits: whole, scale: 0 }), site);
    return Math.abs(real) < 2 ** 96 ? undefined : overflow(site, type, false);
  }
  if (whole !== undefined) return integer(whole, type, site);
  const fits = Number.isFinite(real) && wrapped(BigInt(Math.trunc(real)), type) === BigInt(Math.trunc(real));
  // The language leaves this value open, and the C# compiler makes it zero.
  return fits
    ? integer(BigInt(Math.trunc(real)), type, site)
    : site.isChecked === false
      ? integer(0n, type, site)
      : overflow(site, type);
}

/** A cast between decimal and a real, for a `const`. Elsewhere the runtime does it. Undefined for any other node. */
export function foldRealCast(node: Expression): Expression | undefined {
  if (node.nodeType !== "Convert" || !node.method || !isConstant(node.operand)) return undefined;
  const { operand, type } = node;
  if (operand.type === Types.decimal && isReal(type)) return E.constant(Number(operand.value), type);
  if (type !== Types.decimal || !isReal(operand.type)) return undefined;
  const digits = Number(Number(operand.value).toPrecision(operand.type === Types.single ? 7 : 15)).toExponential();
  return E.constant(decimalText(parseDecimal(digits)), type);
}

export function foldUnary(operator: string, operand: Constant, site: Site): Expression {
  const { value, type } = operand;
  const whole = integralValueOf(operand);
  if (operator === "+") return operand;
  if (operator === "!") return E.constant(!value);
  if (whole !== undefined) return integer(operator === "-" ? -whole : wrapped(~whole, type), type, site);
  return type === Types.decimal
    ? E.constant(String(value).startsWith("-") ? String(value).slice(1) : `-${value}`, type)
    : E.constant(-Number(value), type);
}

const comparisons: Partial<Record<string, (order: number) => boolean>> = {
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

const integerOperations: Partial<Record<string, (a: bigint, b: bigint) => bigint>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
};

const realOperations: Partial<Record<string, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

/** The operands have been promoted already. */
export function foldBinary(operator: string, left: Constant, right: Constant, site: Site): Expression {
  const { type } = left;
  const [a, b] = [integralValueOf(left), integralValueOf(right)];
  const compare = comparisons[operator];
  if (compare) {
    const [x, y] = [a ?? left.value, b ?? right.value] as [number, number];
    return E.constant(
      compare(
        type === Types.decimal
          ? compareDecimals(decimalOf(left), decimalOf(right))
          : x === y
            ? 0
            : x < y
              ? -1
              : x > y
                ? 1
                : Number.NaN,
      ),
    );
  }
  if (type === Types.boolean)
    return E.constant(
      present(integerOperations[operator.charAt(0)])(BigInt(!!left.value), BigInt(!!right.value)) === 1n,
    );
  if (isReal(type)) return E.constant(present(realOperations[operator])(Number(left.value), Number(right.value)), type);
  checkDivisor(operator, right, site);
  if (a === undefined || b === undefined) return decimal(calculate(operator, decimalOf(left), decimalOf(right)), site);
  const operation = integerOperations[operator];
  if (operation) return integer(operation(a, b), type, site);
  const { bits } = present(formatOf(type));
  const count = b & BigInt(bits - 1);
  return integer(
    wrapped(operator === "<<" ? a << count : (operator === ">>>" ? BigInt.asUintN(bits, a) : a) >> count, type),
    type,
    site,
  );
}

/** No assembly holds a longer one. */
const longestString = 1 << 23;

export function foldStrings(left: Constant, right: Constant, span: Span): Expression {
  const text = `${left.value ?? ""}${right.value ?? ""}`;
  return text.length > longestString ? fail(span, "This constant is too long for a string.") : E.constant(text);
}

function checkDivisor(operator: string, divisor: Constant, { span }: Site): void {
  const isZero =
    integralValueOf(divisor) === 0n || (divisor.type === Types.decimal && decimalOf(divisor).digits === 0n);
  if (isZero && (operator === "/" || operator === "%")) fail(span, "This divides by a constant zero.");
}

/** C#'s `default`, which is a constant for the types that have constants. */
export function defaultValue(type: Type): Expression {
  if (type.isGenericParameter) return E.default(type);
  if (!type.isValueType) return E.constant(null, type);
  if (type === Types.boolean) return E.constant(false);
  return formatOf(type) || isReal(type) || isNative(type) || type === Types.decimal
    ? E.constant(type === Types.char ? "\0" : 0, type)
    : E.default(type);
}
