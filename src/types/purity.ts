import { isReferenceType, withoutNullable } from "./assignability.ts";
import { hasAttribute } from "./member-data.ts";
import type { FieldInfo, MethodBase, PropertyInfo } from "./members.ts";
import type { Type } from "./type.ts";

/** Whether a member of a value of this type can change the variable that holds it. */
export function canChangeInPlace(type: Type): boolean {
  const value = withoutNullable(type);
  if (isReferenceType(value) || value.primitive) return false;
  return !value.definition || !hasAttribute(value.definition, "System.Runtime.CompilerServices.IsReadOnlyAttribute");
}

/**
 * Whether reading it runs none of the user's code: it is a field, or an automatic property that cannot be overridden.
 */
export function isStorage(member: FieldInfo | PropertyInfo): boolean {
  if (member.memberType === "Field") return true;
  const getter = member.getMethod;
  if (!getter || (getter.isVirtual && !getter.isFinal)) return false;
  return hasAttribute(getter.data, "System.Runtime.CompilerServices.CompilerGeneratedAttribute");
}

const plainStructs = new Set(
  ["Decimal", "DateTime", "DateTimeOffset", "DateOnly", "TimeOnly", "TimeSpan", "Guid"].map((name) => `System.${name}`),
);

/** Whether it is a string, a number, an enum, a date or the like, whose members are all the framework's. */
export function isPlainValue(type: Type): boolean {
  const value = withoutNullable(type);
  if (value.primitive) return value.primitive !== "Object" && value.primitive !== "TypedReference";
  return value.isShared && plainStructs.has(value.definition?.fullName ?? "");
}

/** Whether it is C#'s `ref readonly`. */
export function returnsReadOnly({ data }: MethodBase): boolean {
  const isMarked = !!data.result && hasAttribute(data.result, "System.Runtime.CompilerServices.IsReadOnlyAttribute");
  return (
    isMarked || (data.signature.returnType.shape.kind === "modified" && data.signature.returnType.unmodified.isByRef)
  );
}
