import type { Literal } from "../image/literals.ts";
import { type PrimitiveName, primitiveCodes } from "../spec/element-types.ts";
import { EmitError, present } from "../support/errors.ts";
import { withoutByRef, withoutNullable } from "../types/assignability.ts";
import type { Type } from "../types/type.ts";
import { formatOf } from "../types/values/formats.ts";
import { explained, TypedValue, toValue, type Value } from "../types/values/value.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import { CustomAttributeBuilder } from "./custom-attribute-builder.ts";

/** A row of the Constant table: ECMA-335 II.22.9. */
export interface Constant {
  readonly constant: Literal;
  readonly constantType: PrimitiveName | undefined;
}

/** The value of a constant field or a property. */
export function constantOf(where: string, input: unknown, declared: Type): Constant {
  const { value, type } = typedValueOf(where, input, declared);
  if (value === null) return { constant: null, constantType: undefined };
  const { primitive } = type;
  if (primitive && primitiveCodes[primitive] <= primitiveCodes.String)
    return { constant: value as Literal, constantType: primitive };
  // A native integer's constant is one that every platform can hold.
  if (primitive === "IntPtr") return constantOf(where, value, Types.int32);
  if (primitive === "UIntPtr") return constantOf(where, value, Types.uint32);
  throw new EmitError(`${where}: metadata has no constants of type ${type}, only primitives, strings, enums and null.`);
}

/** A parameter's default. As in C#, an attribute holds a decimal or a DateTime, and null is any type's default. */
export function defaultOf(where: string, input: unknown, declared: Type): Constant | CustomAttributeBuilder {
  if (input === null) return { constant: null, constantType: undefined };
  const { value, type } = typedValueOf(where, input, declared);
  if (type !== Types.decimal && type !== Types.dateTime) return constantOf(where, input, declared);
  const parts = present(formatOf(type)?.parse(String(value))).parts.map(([, part]) => part);
  const attribute = frameworkType(`System.Runtime.CompilerServices.${type.name}ConstantAttribute`);
  if (type === Types.dateTime) {
    if (parts[1] !== 0)
      throw new EmitError(`${where}: a default DateTime keeps no kind, so give it as text with no zone.`);
    return new CustomAttributeBuilder(attribute.getConstructor([Types.int64]), [parts[0]]);
  }
  const [low, middle, high, isNegative, scale] = parts;
  const { byte, uint32 } = Types;
  const words = [high, middle, low].map((word) => Number(word) >>> 0);
  const create = attribute.getConstructor([byte, byte, uint32, uint32, uint32]);
  return new CustomAttributeBuilder(create, [scale, isNegative ? 0x80 : 0, ...words]);
}

function typedValueOf(where: string, input: unknown, declared: Type): { value: Value; type: Type } {
  const value = explained(where, () => toValue(input, declared), EmitError);
  return value instanceof TypedValue ? value : { value, type: withoutNullable(withoutByRef(declared)) };
}
