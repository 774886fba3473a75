import { FieldAttributes, MemberAttributes, MethodImplAttributes, TypeAttributes } from "../spec/flags.ts";
import { EmitError } from "../support/errors.ts";
import { withModifiers } from "../types/signature-types.ts";
import type { Type } from "../types/type.ts";
import type { DllImportOptions } from "./interop/dll-import.ts";
import type { MarshalAs } from "./interop/marshalling.ts";

/** The flags of each access level: for a member, then for a nested type. */
const accessLevels = {
  public: [MemberAttributes.Public, TypeAttributes.NestedPublic],
  internal: [MemberAttributes.Assembly, TypeAttributes.NestedAssembly],
  protected: [MemberAttributes.Family, TypeAttributes.NestedFamily],
  private: [MemberAttributes.Private, TypeAttributes.NestedPrivate],
  "protected internal": [MemberAttributes.FamORAssem, TypeAttributes.NestedFamORAssem],
  "private protected": [MemberAttributes.FamANDAssem, TypeAttributes.NestedFamANDAssem],
  "private scope": [MemberAttributes.PrivateScope, undefined],
} as const;

const layouts = {
  auto: 0,
  sequential: TypeAttributes.SequentialLayout,
  explicit: TypeAttributes.ExplicitLayout,
} as const;
const charSets = { ansi: 0, unicode: TypeAttributes.UnicodeClass, auto: TypeAttributes.AutoClass } as const;
const { CodeTypeMask: _, ...implementations } = MethodImplAttributes;

/** A member of .NET's MethodImplAttributes. */
export type ImplementationFlag = Exclude<keyof typeof MethodImplAttributes, "CodeTypeMask">;

/** Who may use a type or a member. */
export interface AccessOptions {
  /** Public unless given. */
  readonly access?: keyof typeof accessLevels;
}

/** What any type or member can say of itself. */
export interface MemberOptions extends AccessOptions {
  /** C#'s `static`. A static class is abstract and sealed. */
  readonly static?: boolean;
}

/** What StructLayout says. */
export interface LayoutOptions {
  /** Unless given, sequential for a struct and auto for a class. */
  readonly layout?: "auto" | "sequential" | "explicit";
  /** The greatest alignment of a field: a power of 2 up to 128. */
  readonly pack?: number;
  /** The least size in bytes. */
  readonly size?: number;
  /** How its strings are marshalled to native code: `ansi` unless given. */
  readonly charSet?: "ansi" | "unicode" | "auto";
}

/** A type's kind and modifiers, by C#'s names. */
export interface TypeOptions extends MemberOptions, LayoutOptions {
  /** A class unless given. */
  readonly kind?: "class" | "struct" | "interface";
  /** It has no instances of its own, and may leave methods to its heirs. */
  readonly abstract?: boolean;
  /** Nothing can derive from it. A struct always is. */
  readonly sealed?: boolean;
  /** Tells tools that the name has a meaning, as the SpecialName attribute does. */
  readonly specialName?: boolean;
  /** As the Serializable attribute. */
  readonly serializable?: boolean;
  /** As the ComImport attribute: COM defines the type, so its methods have no bodies. */
  readonly comImport?: boolean;
  /** Lets the runtime run the type initializer at any time before a static field is first used. */
  readonly beforeFieldInit?: boolean;
}

/** What a field, a parameter or a result says about its type. */
export interface UsageOptions {
  /** How it is passed to native code, as the MarshalAs attribute says. */
  readonly marshalAs?: MarshalAs;
  /** Its `modreq` types, such as IsVolatile. A compiler must understand them to use the member. */
  readonly requiredModifiers?: readonly Type[];
  /** Its `modopt` types, such as IsConst. A compiler may ignore them. */
  readonly optionalModifiers?: readonly Type[];
}

/** A field's modifiers, by C#'s names. */
export interface FieldOptions extends MemberOptions, UsageOptions {
  /** Only its type's constructors may assign it. */
  readonly readonly?: boolean;
  /** In bytes, in a type of explicit layout. */
  readonly offset?: number;
  /** Tells tools that the name has a meaning, as the SpecialName attribute does. */
  readonly specialName?: boolean;
  /** As the NonSerialized attribute. */
  readonly nonSerialized?: boolean;
}

/** A method's modifiers. */
export interface MethodOptions extends MemberOptions {
  /** A virtual method overrides an inherited one of the same name and signature, unless it takes a `newSlot`. */
  readonly virtual?: boolean;
  /** Makes it virtual, and overrides nothing by its name, as C#'s `new virtual`. */
  readonly newSlot?: boolean;
  /** As `virtual`, and it is an error if there is nothing to override. */
  readonly override?: boolean;
  /** Makes it virtual, with no body. Its type must be abstract too. */
  readonly abstract?: boolean;
  /** C#'s `sealed`, for a method that is virtual. */
  readonly final?: boolean;
  /** Marks an operator or an accessor. */
  readonly specialName?: boolean;
  /** C#'s `__arglist`, which is not `params`. Call it with `emitCall`. */
  readonly varargs?: boolean;
  /** As MethodImplOptions' NoInlining and AggressiveInlining. */
  readonly inlining?: "never" | "aggressive";
  /** Such as Synchronized and NoOptimization. */
  readonly implementation?: readonly ImplementationFlag[];
  /** Makes a static method call native code, in place of a body. */
  readonly dllImport?: DllImportOptions;
  /** True unless given. If false, the method hides all inherited ones of its name, as in Visual Basic. */
  readonly hideBySig?: boolean;
  /** Only code that may call the method may override it, as C# has for internal ones. */
  readonly checkAccessOnOverride?: boolean;
}

/** A parameter's direction and default. */
export interface ParameterOptions extends UsageOptions {
  /** On a by-ref this is C#'s `in`. On any other type it directs marshalling. */
  readonly in?: boolean;
  /** On a by-ref this is C#'s `out`. On any other type it directs marshalling. */
  readonly out?: boolean;
  /** Lets a caller leave it out, as the Optional attribute does. */
  readonly optional?: boolean;
  /** Makes the parameter optional. Null is the default of any type. */
  readonly defaultValue?: unknown;
}

/** A parameter's type, alone or with its name. */
export type ParameterDefinition =
  | Type
  | (ParameterOptions & {
      /** What reflection and named arguments call it. */
      readonly name: string;
      /** A by-ref type for `ref`, `in` and `out`. */
      readonly type: Type;
    });

export function flagIf(condition: boolean | undefined, flag: number): number {
  return condition ? flag : 0;
}

export function memberFlags(options: MemberOptions): number {
  return accessLevel(options)[0] | flagIf(options.static, MemberAttributes.Static);
}

export function fieldFlags(options: FieldOptions): number {
  return (
    memberFlags(options) |
    flagIf(options.readonly, FieldAttributes.InitOnly) |
    flagIf(options.specialName, FieldAttributes.SpecialName) |
    flagIf(options.nonSerialized, FieldAttributes.NotSerialized)
  );
}

export function typeFlags(name: string, options: TypeOptions, isNested: boolean): number {
  const { access = "public", kind = "class" } = options;
  if (!isNested && access !== "public" && access !== "internal") {
    throw new EmitError(`${name} is not nested, so it can be public or internal, but not ${access}.`);
  }
  const visibility = isNested ? accessLevel(options)[1] : flagIf(access === "public", TypeAttributes.Public);
  if (visibility === undefined) throw new EmitError(`${name} is a type, so it cannot be of ${access}.`);
  return (
    visibility |
    flagIf(kind === "interface", TypeAttributes.Interface | TypeAttributes.Abstract) |
    flagIf(kind === "struct", TypeAttributes.SequentialLayout | TypeAttributes.Sealed) |
    flagIf(options.abstract || options.static, TypeAttributes.Abstract) |
    flagIf(options.sealed || options.static, TypeAttributes.Sealed) |
    flagIf(options.specialName, TypeAttributes.SpecialName) |
    flagIf(options.serializable, TypeAttributes.Serializable) |
    flagIf(options.comImport, TypeAttributes.Import) |
    flagIf(options.beforeFieldInit, TypeAttributes.BeforeFieldInit)
  );
}

/** A type's flags, with those changed that the options speak of. */
export function withLayoutFlags(flags: number, { layout, charSet }: LayoutOptions): number {
  const laidOut = layout ? (flags & ~TypeAttributes.LayoutMask) | chosen("a layout", layouts, layout) : flags;
  return charSet
    ? (laidOut & ~TypeAttributes.StringFormatMask) | chosen("a character set", charSets, charSet)
    : laidOut;
}

export function implementationFlags(names: readonly ImplementationFlag[]): number {
  return names.reduce((flags, name) => flags | chosen("an implementation flag", implementations, name), 0);
}

export function modified(type: Type, { requiredModifiers, optionalModifiers }: UsageOptions): Type {
  if (!requiredModifiers && !optionalModifiers) return type;
  const [required, optional] = [requiredModifiers ?? [], optionalModifiers ?? []];
  const unfit = [...required, ...optional].find((modifier) => !modifier.isPlain);
  if (unfit) throw new EmitError(`${unfit} cannot be a modifier, which must be a named type that is not generic.`);
  return withModifiers(type, required, optional);
}

function accessLevel({ access = "public" }: AccessOptions) {
  return access === "public" ? accessLevels.public : chosen("an access level", accessLevels, access);
}

/** The row of a table that an option names. */
export function chosen<Row>(what: string, table: Readonly<Record<string, Row>>, name: string): Row {
  if (Object.hasOwn(table, name)) return table[name] as Row;
  throw new EmitError(`"${name}" is not ${what}. Use one of: ${Object.keys(table).join(", ")}.`);
}

export function checkCount(what: string, value: number, most = 0x7fffffff): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new EmitError(`${what} must be an integer from 0 to ${most}, not ${value}.`);
}

/** Metadata holds names as UTF-8, each ended by a zero. */
export function isStorable(name: string): boolean {
  return name.isWellFormed() && !name.includes("\0");
}

export function checkName(what: string, name: string): string {
  if (typeof name === "string" && name !== "" && isStorable(name)) return name;
  throw new EmitError(`${JSON.stringify(name)} cannot be the name of ${what}: a name is text, with no null character.`);
}
