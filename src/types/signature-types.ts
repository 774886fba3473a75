import { SignatureHeader, unmanagedConventions } from "../spec/flags.ts";
import { none } from "../support/collections.ts";
import { LookupError } from "../support/errors.ts";
import { Type } from "./type.ts";

// The types that only a signature can spell.

/** As C# writes it: the header holds one of the older conventions, and modifiers of the result hold any others. */
export function functionPointerOf(
  result: Type,
  parameterTypes: readonly Type[],
  conventions: readonly string[] | undefined,
): Type {
  if (parameterTypes.some((type) => type.isVoid)) throw new LookupError("A function cannot take void.");
  const modifiers =
    conventions?.map((name) => result.framework.get(`System.Runtime.CompilerServices.CallConv${name}`)) ?? none;
  const older = ["cdecl", "stdcall", "thiscall", "fastcall"] as const;
  const inHeader = older.find((name) => name === conventions?.join().toLowerCase());
  const header = conventions ? unmanagedConventions[inHeader ?? "unmanaged"] : SignatureHeader.Default;
  const returnType = inHeader ? result : withModifiers(result, none, modifiers);
  const signature = { header, genericArity: 0, returnType, parameterTypes: [...parameterTypes] };
  return Type.from({ kind: "functionPointer", signature });
}

/** Reflection lists modifiers from the innermost. */
export function withModifiers(type: Type, required: readonly Type[], optional: readonly Type[]): Type {
  const wrap = (isRequired: boolean) => (element: Type, modifier: Type) =>
    Type.from({ kind: "modified", element, modifier, required: isRequired });
  return optional.reduce(wrap(false), required.reduce(wrap(true), type));
}
