import { ByteReader } from "../../../support/byte-reader.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import type { DeclarationData } from "../../../types/member-data.ts";
import { hasAttribute } from "../../../types/member-data.ts";
import type { Type } from "../../../types/type.ts";

// The attributes that give a member its meaning to C#. Each is named as within the namespace System.

/** What can have attributes. */
export type Attributed = Pick<DeclarationData, "customAttributes">;

export const isMarked = (owner: Attributed | null | undefined, name: string): boolean =>
  !!owner && hasAttribute(owner, `System.${name}Attribute`);

export const isStringHandler = (parameterType: Type): boolean =>
  isMarked(withoutByRef(parameterType).definition, "Runtime.CompilerServices.InterpolatedStringHandler");

/** A reader of the arguments of one that is in System.Runtime.CompilerServices, if the owner has it. */
export function argumentsOf(owner: Attributed | null | undefined, name: string): ByteReader | undefined {
  const wanted = `System.Runtime.CompilerServices.${name}Attribute`;
  const found = owner?.customAttributes.find(({ typeName }) => typeName === wanted);
  return found && new ByteReader(found.blob, name, 2);
}

export const nextString = (blob: ByteReader): string => blob.utf8(blob.compressed());
