import { PInvokeAttributes } from "../../spec/interop.ts";
import { checkName, chosen } from "../options.ts";

/** What DllImport says. */
export interface DllImportOptions {
  readonly library: string;
  /** The method's own name unless given. */
  readonly entryPoint?: string;
  /** `winapi`, the platform's default, unless given. */
  readonly callingConvention?: "winapi" | "cdecl" | "stdcall" | "thiscall" | "fastcall";
  readonly charSet?: "ansi" | "unicode" | "auto";
  readonly setLastError?: boolean;
  readonly exactSpelling?: boolean;
  readonly bestFitMapping?: boolean;
  readonly throwOnUnmappableChar?: boolean;
  /** True unless given. If false, the function returns an HRESULT, which is thrown if it is a failure. */
  readonly preserveSig?: boolean;
}

/** A row of the ImplMap table: ECMA-335 II.22.22. */
export interface NativeImport {
  readonly library: string;
  readonly name: string;
  readonly flags: number;
}

export function nativeImportOf(methodName: string, options: DllImportOptions): NativeImport {
  const settings = { ...options, callingConvention: options.callingConvention ?? "winapi" };
  let flags = 0;
  for (const [setting, bits] of Object.entries(PInvokeAttributes)) {
    const value = settings[setting as keyof typeof PInvokeAttributes];
    if (value !== undefined) flags |= chosen<number>(`a value of ${setting}`, bits, String(value));
  }
  const name = checkName("an entry point", options.entryPoint ?? methodName);
  return { library: checkName("a native library", options.library), name, flags };
}
