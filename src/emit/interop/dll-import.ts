import { PInvokeAttributes } from "../../spec/interop.ts";
import { checkName, chosen } from "../options.ts";

/** What DllImport says. */
export interface DllImportOptions {
  /** The native library's name or path, as the runtime will look for it. */
  readonly library: string;
  /** The method's own name unless given. */
  readonly entryPoint?: string;
  /** `winapi`, the platform's default, unless given. */
  readonly callingConvention?: "winapi" | "cdecl" | "stdcall" | "thiscall" | "fastcall";
  /** How strings are marshalled. On Windows it also picks between a function's A and W forms. */
  readonly charSet?: "ansi" | "unicode" | "auto";
  /** Keeps the function's error code for `Marshal.GetLastPInvokeError`. */
  readonly setLastError?: boolean;
  /** Stops the runtime from trying the entry point with A or W after it. */
  readonly exactSpelling?: boolean;
  /** Whether a character that ANSI lacks may become one that looks like it. */
  readonly bestFitMapping?: boolean;
  /** Whether a character that ANSI lacks throws, instead of becoming `?`. */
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
