import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { DeclarationData, ParameterData } from "../../../types/member-data.ts";
import type { Type } from "../../../types/type.ts";
import { integerOf } from "../../../types/values/integers.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { isNative } from "../conversions/native-integers.ts";
import { defaultValue } from "../operators/constants.ts";
import { argumentsOf } from "./attributes.ts";

/** The constant that metadata gives a field or a parameter of this type. It can have a narrower type of its own. */
export function declaredConstantOf(data: ParameterData, type: Type): Expression | undefined {
  if (data.constant === null) return defaultValue(type);
  const value = data.constant ?? decimalConstantOf(data);
  if (value === undefined) return undefined;
  const wanted = withoutNullable(type);
  if (wanted.isEnum || isNative(wanted)) return E.constant(integerOf(value), type);
  const held = data.constantType ? frameworkType(`System.${data.constantType}`) : Types.decimal;
  return held === wanted ? E.constant(value, type) : E.convert(E.constant(value, held), type);
}

/** Metadata has no decimal constants, so an attribute holds the scale, the sign and three words, the highest first. */
function decimalConstantOf(data: DeclarationData): string | undefined {
  const blob = argumentsOf(data, "DecimalConstant");
  if (!blob) return undefined;
  const [scale, sign] = [blob.u8(), blob.u8() ? "-" : ""];
  return `${sign}${[blob.u32(), blob.u32(), blob.u32()].reduce((all, word) => (all << 32n) | BigInt(word), 0n)}e-${scale}`;
}
