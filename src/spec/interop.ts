// How metadata describes native code and data.

/** ECMA-335 II.23.4, under the names of .NET's UnmanagedType. */
// biome-ignore format: a table
export const unmanagedTypes = {
  Bool: 0x02, I1: 0x03, U1: 0x04, I2: 0x05, U2: 0x06, I4: 0x07, U4: 0x08, I8: 0x09, U8: 0x0a, R4: 0x0b, R8: 0x0c,
  Currency: 0x0f, BStr: 0x13, LPStr: 0x14, LPWStr: 0x15, LPTStr: 0x16, ByValTStr: 0x17, IUnknown: 0x19,
  IDispatch: 0x1a, Struct: 0x1b, Interface: 0x1c, SafeArray: 0x1d, ByValArray: 0x1e, SysInt: 0x1f, SysUInt: 0x20,
  VBByRefStr: 0x22, AnsiBStr: 0x23, TBStr: 0x24, VariantBool: 0x25, FunctionPtr: 0x26, AsAny: 0x28, LPArray: 0x2a,
  LPStruct: 0x2b, CustomMarshaler: 0x2c, Error: 0x2d, IInspectable: 0x2e, HString: 0x2f, LPUTF8Str: 0x30,
} as const;

/** In place of an array's element type: the one that its managed type implies. */
export const unstatedUnmanagedType = 0x50;

/** II.23.1.8. A setting that is left out has no bits. */
export const PInvokeAttributes = {
  exactSpelling: { true: 0x1, false: 0x0 },
  charSet: { ansi: 0x2, unicode: 0x4, auto: 0x6 },
  bestFitMapping: { true: 0x10, false: 0x20 },
  setLastError: { true: 0x40, false: 0x0 },
  callingConvention: { winapi: 0x100, cdecl: 0x200, stdcall: 0x300, thiscall: 0x400, fastcall: 0x500 },
  throwOnUnmappableChar: { true: 0x1000, false: 0x2000 },
} as const;
