import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { isConstant } from "../operand.ts";
import { integralValueOf, wrapped } from "../operators/constants.ts";
import { exactly } from "../operators/places.ts";

// Trees have no arithmetic on nint and nuint. It is done in 64 bits, and the result is cut to the size of a pointer.

export const isNative = ({ coreName }: Type): boolean => coreName === "IntPtr" || coreName === "UIntPtr";

const isSigned = (native: Type) => withoutNullable(native) === Types.intPtr;

/** The 64-bit type that holds any value of a native one. Other types are their own. */
export function widened(type: Type): Type {
  if (!isNative(withoutNullable(type))) return type;
  const wide = isSigned(type) ? Types.int64 : Types.uint64;
  return type.isNullable ? wide.makeNullableType() : wide;
}

/** The type all of whose values fit a native one. */
export const narrowest = (native: Type): Type => (isSigned(native) ? Types.int32 : Types.uint32);

function castOf(native: Type, from: Type, to: Type): MethodInfo {
  const isCast = ({ name, parameterTypes, returnType }: MethodInfo) =>
    name === "op_Explicit" && parameterTypes[0] === from && returnType === to;
  return present(native.declared.methods.find(isCast));
}

export function widen(node: Expression): Expression {
  const [native, wide] = [withoutNullable(node.type), widened(node.type)];
  if (wide === node.type) return node;
  return isConstant(node)
    ? E.constant(node.value, wide)
    : E.convert(node, wide, castOf(native, native, withoutNullable(wide)));
}

/** From the wide type. As in C#, a constant stays one only if it fits on every platform. */
export function narrow(node: Expression, type: Type, isChecked: boolean | undefined): Expression {
  const [native, wide] = [withoutNullable(type), withoutNullable(node.type)];
  const value = isConstant(node) ? integralValueOf(node) : undefined;
  if (value !== undefined && wrapped(value, narrowest(native)) === value)
    return exactly(E.constant(value, native), type);
  const method = isChecked ? castOf(native, wide, native) : native.getMethod("CreateTruncating", [wide]);
  return exactly(E.convert(node, node.type.isNullable ? native.makeNullableType() : native, method), type);
}

/** A shift goes by only as many bits of its count as the size needs. */
export function shiftCountFor(count: Expression): Expression {
  const bits = E.multiply(E.property(null, Types.intPtr.getProperty("Size")), E.constant(8));
  return E.and(count, exactly(E.subtract(bits, E.constant(1)), count.type));
}
