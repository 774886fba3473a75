// The flags of ECMA-335 II.23.1, under System.Reflection's names.

export const TypeAttributes = {
  VisibilityMask: 0x7,
  NotPublic: 0x0,
  Public: 0x1,
  NestedPublic: 0x2,
  NestedPrivate: 0x3,
  NestedFamily: 0x4,
  NestedAssembly: 0x5,
  NestedFamANDAssem: 0x6,
  NestedFamORAssem: 0x7,
  LayoutMask: 0x18,
  SequentialLayout: 0x8,
  ExplicitLayout: 0x10,
  Interface: 0x20,
  Abstract: 0x80,
  Sealed: 0x100,
  SpecialName: 0x400,
  Import: 0x1000,
  Serializable: 0x2000,
  StringFormatMask: 0x30000,
  UnicodeClass: 0x10000,
  AutoClass: 0x20000,
  HasSecurity: 0x40000,
  BeforeFieldInit: 0x100000,
  Forwarder: 0x200000,
} as const;

/** Fields and methods encode these alike. */
export const MemberAttributes = {
  AccessMask: 0x7,
  PrivateScope: 0x0,
  Private: 0x1,
  FamANDAssem: 0x2,
  Assembly: 0x3,
  Family: 0x4,
  FamORAssem: 0x5,
  Public: 0x6,
  Static: 0x10,
} as const;

export const FieldAttributes = {
  InitOnly: 0x20,
  Literal: 0x40,
  NotSerialized: 0x80,
  HasFieldRVA: 0x100,
  SpecialName: 0x200,
  RTSpecialName: 0x400,
  HasFieldMarshal: 0x1000,
  HasDefault: 0x8000,
} as const;

export const MethodAttributes = {
  Final: 0x20,
  Virtual: 0x40,
  HideBySig: 0x80,
  NewSlot: 0x100,
  CheckAccessOnOverride: 0x200,
  Abstract: 0x400,
  SpecialName: 0x800,
  RTSpecialName: 0x1000,
  PinvokeImpl: 0x2000,
  HasSecurity: 0x4000,
} as const;

export const MethodImplAttributes = {
  CodeTypeMask: 0x3,
  IL: 0x0,
  Native: 0x1,
  OPTIL: 0x2,
  Runtime: 0x3,
  Unmanaged: 0x4,
  NoInlining: 0x8,
  ForwardRef: 0x10,
  Synchronized: 0x20,
  NoOptimization: 0x40,
  PreserveSig: 0x80,
  AggressiveInlining: 0x100,
  AggressiveOptimization: 0x200,
  InternalCall: 0x1000,
} as const;

export const ParameterAttributes = {
  In: 0x1,
  Out: 0x2,
  Optional: 0x10,
  HasDefault: 0x1000,
  HasFieldMarshal: 0x2000,
} as const;

/** Events encode the first alike. */
export const PropertyAttributes = { SpecialName: 0x200, HasDefault: 0x1000 } as const;

export const ManifestResourceAttributes = { Public: 0x1, Private: 0x2 } as const;

export const GenericParameterAttributes = {
  Covariant: 0x1,
  Contravariant: 0x2,
  ReferenceTypeConstraint: 0x4,
  NotNullableValueTypeConstraint: 0x8,
  DefaultConstructorConstraint: 0x10,
  AllowByRefLike: 0x20,
} as const;

export const MethodSemantics = {
  Setter: 0x1,
  Getter: 0x2,
  Other: 0x4,
  AddOn: 0x8,
  RemoveOn: 0x10,
  Fire: 0x20,
} as const;

export const AssemblyFlags = { PublicKey: 0x1 } as const;

/** II.23.2.1 to II.23.2.6 and II.23.2.15: the first byte of a signature. */
export const SignatureHeader = {
  ConventionMask: 0x0f,
  Default: 0x00,
  VarArg: 0x05,
  Field: 0x06,
  Locals: 0x07,
  Property: 0x08,
  MethodSpec: 0x0a,
  Generic: 0x10,
  HasThis: 0x20,
  ExplicitThis: 0x40,
} as const;

/** II.23.2.3: the headers of native code's signatures. The plain `unmanaged` is the platform's default. */
export const unmanagedConventions = { cdecl: 0x1, stdcall: 0x2, thiscall: 0x3, fastcall: 0x4, unmanaged: 0x9 } as const;

type UnmanagedConvention = keyof typeof unmanagedConventions;

export function unmanagedConventionOf(header: number): UnmanagedConvention | undefined {
  const names = Object.keys(unmanagedConventions) as UnmanagedConvention[];
  return names.find((name) => unmanagedConventions[name] === (header & SignatureHeader.ConventionMask));
}

/** II.25.4.6. */
export const handlerFlags = { catch: 0x0, filter: 0x1, finally: 0x2, fault: 0x4 } as const;

export type HandlerKind = keyof typeof handlerFlags;

/** The Portable PDB format: the start line of code that has no source. */
export const hiddenLine = 0xfeefee;
