import type { NodeOfKind } from "../../../expressions/expression.ts";
import { isReal } from "../../../expressions/type-rules.ts";
import { integerFormats } from "../../../spec/element-types.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { parseDecimal } from "../../decimal.ts";
import { integralValueOf } from "../operators/constants.ts";

// Sets of the values that a pattern's input may still have. Each value is a point on one line of integers, in order.

type Range = readonly [first: bigint, last: bigint];

/** Ranges in rising order, which do not overlap. */
export type ValueSet = readonly Range[];

const far = 1n << 200n;
/** NaN is beyond all that `<` and `>` can say. */
const notANumber = far + 1n;
const bits = new DataView(new ArrayBuffer(8));

function pointOfReal(value: number, type: Type): bigint {
  if (Number.isNaN(value)) return notANumber;
  if (type === Types.single) bits.setFloat32(0, Math.abs(value));
  else bits.setFloat64(0, Math.abs(value));
  const magnitude = type === Types.single ? BigInt(bits.getUint32(0)) : bits.getBigUint64(0);
  return value < 0 ? -magnitude : magnitude;
}

function pointOfDecimal(text: string): bigint {
  const { digits, scale } = parseDecimal(text);
  return digits * 10n ** BigInt(28 - scale);
}

/** For any constant but a string. */
export function pointOf(constant: NodeOfKind<"constant">): bigint {
  const { value, type } = constant;
  if (isReal(type)) return pointOfReal(Number(value), type);
  return type === Types.decimal
    ? pointOfDecimal(String(value))
    : (integralValueOf(constant) ?? BigInt(value as number));
}

export function valuesOf(type: Type): ValueSet {
  const format = type.primitive ? integerFormats[type.primitive] : undefined;
  if (format) {
    const count = 1n << BigInt(format.bits);
    return [format.signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n]];
  }
  if (type === Types.boolean) return [[0n, 1n]];
  if (isReal(type))
    return [
      [pointOfReal(-Infinity, type), pointOfReal(Infinity, type)],
      [notANumber, notANumber],
    ];
  const most = type === Types.decimal ? pointOfDecimal(String((1n << 96n) - 1n)) : far;
  return [[type === Types.uintPtr ? 0n : -most, most]];
}

export const lengths: ValueSet = [[0n, 2n ** 31n - 1n]];

/** The values for which `value operator point` holds. */
export function satisfying(operator: string, point: bigint): ValueSet {
  if (operator === "==") return [[point, point]];
  const gap = operator.endsWith("=") ? 0n : 1n;
  return [operator.startsWith("<") ? [-far, point - gap] : [point + gap, far]];
}

export const ofPoints = (points: readonly bigint[]): ValueSet =>
  points.toSorted((a, b) => Number(a - b)).map((point) => [point, point]);

export function intersection(a: ValueSet, b: ValueSet): ValueSet {
  const common: Range[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const [x, y] = [present(a[i]), present(b[j])];
    const [first, last] = [(x[0] > y[0] ? x : y)[0], (x[1] < y[1] ? x : y)[1]];
    if (first <= last) common.push([first, last]);
    if (x[1] < y[1]) i++;
    else j++;
  }
  return common;
}

export function without(set: ValueSet, removed: ValueSet): ValueSet {
  const gaps = [...removed, [notANumber + 1n]].map(
    ([first], index): Range => [(removed[index - 1]?.[1] ?? -far - 1n) + 1n, first - 1n],
  );
  return intersection(set, gaps);
}
