import { findInstanceOf, withoutByRef } from "../types/assignability.ts";
import { type EnumMember, enumMembersOf } from "../types/enums.ts";
import type { Type } from "../types/type.ts";
import { DefaultValue } from "../types/values/arguments.ts";
import { formatOf } from "../types/values/formats.ts";
import { integerRange } from "../types/values/value.ts";
import { frameworkType } from "../types/well-known.ts";

const mostRows = 200;
const largestDecimal = "79228162514264337593543950335";
const oddReals = [0, -0, 1, -1, 0.5, Number.NaN, Infinity, -Infinity];

const byName: Readonly<Record<string, readonly unknown[]>> = {
  Boolean: [false, true],
  Char: ["a", "\0", "\uffff"],
  String: ["", "a", "Hello, wörld"],
  Object: [0, "a", 1.5],
  Single: [...oddReals, 2 ** -149, (2 - 2 ** -23) * 2 ** 127],
  Half: [...oddReals, 2 ** -24, 65504],
  Double: [...oddReals, Number.MIN_VALUE, Number.MAX_VALUE],
  Decimal: ["0", "1", "-1", "0.10", largestDecimal, `-${largestDecimal}`],
  DateTime: ["0001-01-01", "2024-02-29T13:45:00", "9999-12-31T23:59:59.9999999"],
};

/** Every mix of the parameters' boundary values, or if those are too many, a spread of them. */
export function boundaryRows(types: readonly Type[]): unknown[][] {
  const columns = types.map((type) => boundaryValues(withoutByRef(type)));
  const total = columns.reduce((product, { length }) => product * BigInt(length), 1n);
  // A prime step visits different mixes.
  const step = total > mostRows ? 2n ** 61n - 1n : 1n;
  return Array.from({ length: Math.min(Number(total), mostRows) }, (_, row) => {
    let rest = (BigInt(row) * step) % total;
    return columns.map((values) => {
      const value = values[Number(rest % BigInt(values.length))];
      rest /= BigInt(values.length);
      return value;
    });
  });
}

function boundaryValues(type: Type, depth = 0): readonly unknown[] {
  if (type.isNullable) return [null, ...type.genericArguments.flatMap((each) => boundaryValues(each, depth))];
  if (depth > 3 && !type.isValueType) return [null];
  return [...presentValues(type, depth), ...(type.isValueType ? [] : [null])];
}

function presentValues(type: Type, depth: number): readonly unknown[] {
  const known = byName[type.coreName ?? ""];
  if (known) return known;
  if (type.isEnum) {
    const given = ({ field, bits }: EnumMember) => (type.primitive === "Char" ? Number(bits) : field.rawConstantValue);
    return [...new Set([0, ...enumMembersOf(type).map(given)])];
  }
  const range = integerRange(type);
  if (range)
    return [...new Set([0n, 1n, -1n, 2n, range.min, range.max])].filter(
      (each) => typeof each === "bigint" && each >= range.min,
    );
  const format = formatOf(type);
  if (format) return [format.example];
  const item = findInstanceOf(frameworkType("System.Collections.Generic.IEnumerable`1"), type)?.genericArguments[0];
  if (item && !item.coreName?.startsWith("KeyValuePair")) return [[], boundaryValues(item, depth + 1)];
  if (!type.isAbstract && type.getConstructors().some((each) => each.parameterTypes.length === 0)) return [{}];
  return type.isValueType ? [new DefaultValue()] : [];
}
