import { hasAttribute } from "./member-data.ts";
import type { FieldInfo } from "./members.ts";
import type { Type } from "./type.ts";
import { integerOf } from "./values/integers.ts";

export interface EnumMember {
  readonly field: FieldInfo;
  readonly bits: bigint;
}

/** In the order of their declarations. IL can base an enum on char, whose constants metadata holds as text. */
export function enumMembersOf(type: Type): EnumMember[] {
  return type.declared.fields.flatMap((field) => {
    const value = field.isLiteral ? (field.rawConstantValue ?? null) : null;
    return value === null ? [] : { field, bits: integerOf(value) };
  });
}

export function isFlagsEnum({ definition }: Type): boolean {
  return definition !== null && hasAttribute(definition, "System.FlagsAttribute");
}
