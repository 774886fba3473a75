import { unmanagedTypes, unstatedUnmanagedType } from "../../spec/interop.ts";
import { ByteWriter } from "../../support/byte-writer.ts";
import { EmitError } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { checkCount, chosen } from "../options.ts";
import { qualifiedName } from "../qualified-names.ts";
import type { Target } from "../target.ts";

/** A member of .NET's UnmanagedType, by name or number. */
export type UnmanagedType = keyof typeof unmanagedTypes | number;

/** What MarshalAs says. As in .NET, each setting counts only for the types that have it. */
export interface MarshalOptions {
  /** The native type, such as `LPUTF8Str`. */
  readonly type: UnmanagedType;
  /** The length of a ByValArray, a ByValTStr or an LPArray. */
  readonly sizeConst?: number;
  /** The parameter that holds an LPArray's length, counted from 0. */
  readonly sizeParamIndex?: number;
  /** The native type of the elements of a ByValArray or an LPArray. */
  readonly arraySubType?: UnmanagedType;
  /** A VarEnum. */
  readonly safeArraySubType?: number;
  /** The type of a SafeArray's elements. It counts only with a `safeArraySubType`. */
  readonly safeArrayUserDefinedSubType?: Type;
  /** The parameter that holds a COM interface's id, counted from 0. */
  readonly iidParameterIndex?: number;
  /** A custom marshaler, or its name. */
  readonly marshalType?: Type | string;
  /** What a custom marshaler's `GetInstance` is given. */
  readonly marshalCookie?: string;
}

export type MarshalAs = UnmanagedType | MarshalOptions;

const largestNumber = 0x1fffffff;

/** A descriptor as the FieldMarshal table holds it: ECMA-335 II.23.4. Types are named as `target` knows them. */
export function encodeMarshalling(given: MarshalAs, isField: boolean, target: Target | null): Uint8Array {
  const options = typeof given === "object" ? given : { type: given };
  const { type, sizeConst, sizeParamIndex, arraySubType, safeArraySubType, marshalType } = options;
  const blob = new ByteWriter();
  const numbers = (...values: (number | undefined)[]) => {
    for (const value of values)
      if (value !== undefined) blob.compressed(checkCount("A size or index in MarshalAs", value, largestNumber));
  };
  const text = (value: Type | string = "") =>
    blob.counted(new TextEncoder().encode(typeof value === "string" ? value : qualifiedName(value, target)));
  const element = arraySubType === undefined ? undefined : codeOf(arraySubType);
  numbers(codeOf(type));
  switch (codeOf(type)) {
    case unmanagedTypes.ByValArray:
      demand(isField, "ByValArray is only for fields");
      demand(
        sizeParamIndex === undefined && safeArraySubType === undefined,
        "ByValArray takes its size from sizeConst",
      );
      numbers(sizeConst ?? 1, element);
      break;
    case unmanagedTypes.ByValTStr:
      demand(isField && sizeConst !== undefined, "ByValTStr is only for fields, and needs a sizeConst");
      demand(
        (element ?? sizeParamIndex ?? safeArraySubType) === undefined,
        "ByValTStr takes nothing but its sizeConst",
      );
      numbers(sizeConst);
      break;
    case unmanagedTypes.VBByRefStr:
      demand(!isField, "VBByRefStr is only for parameters");
      break;
    case unmanagedTypes.LPArray:
      demand(safeArraySubType === undefined, "LPArray takes an arraySubType, not a safeArraySubType");
      numbers(element ?? unstatedUnmanagedType);
      // The last number says whether the first is meant.
      if (sizeConst === undefined) numbers(sizeParamIndex);
      else numbers(sizeParamIndex ?? 0, sizeConst, Number(sizeParamIndex !== undefined));
      break;
    case unmanagedTypes.SafeArray:
      demand((element ?? sizeConst ?? sizeParamIndex) === undefined, "SafeArray takes no arraySubType and no size");
      numbers(safeArraySubType);
      if (safeArraySubType !== undefined && options.safeArrayUserDefinedSubType)
        text(options.safeArrayUserDefinedSubType);
      break;
    case unmanagedTypes.Interface:
    case unmanagedTypes.IUnknown:
    case unmanagedTypes.IDispatch:
      numbers(options.iidParameterIndex);
      break;
    case unmanagedTypes.CustomMarshaler:
      demand(marshalType !== undefined, "CustomMarshaler needs a marshalType");
      // The runtime does not use the first two, a GUID and a native type's name.
      for (const each of ["", "", marshalType, options.marshalCookie]) text(each);
  }
  return blob.toBytes();
}

function codeOf(type: UnmanagedType): number {
  return typeof type === "number" ? type : chosen<number>("an unmanaged type", unmanagedTypes, type);
}

function demand(isMet: boolean, rule: string): void {
  if (!isMet) throw new EmitError(`In MarshalAs, ${rule}.`);
}
