import { MemberAttributes, TypeAttributes } from "../spec/flags.ts";
import { EmitError } from "../support/errors.ts";
import type { Type } from "../types/type.ts";

/** The flags of each access level: for a member, then for a nested type. */
const accessLevels = {
  public: [MemberAttributes.Public, TypeAttributes.NestedPublic],
  internal: [MemberAttributes.Assembly, TypeAttributes.NestedAssembly],
  protected: [MemberAttributes.Family, TypeAttributes.NestedFamily],
  private: [MemberAttributes.Private, TypeAttributes.NestedPrivate],
} as const;

/** Who may use a type or a member. */
export interface AccessOptions {
  /** Public unless given. */
  readonly access?: keyof typeof accessLevels;
}

export interface MemberOptions extends AccessOptions {
  readonly static?: boolean;
}

/** A type's kind and modifiers, by C#'s names. */
export interface TypeOptions extends MemberOptions {
  /** A class unless given. */
  readonly kind?: "class" | "struct" | "interface";
  readonly abstract?: boolean;
  readonly sealed?: boolean;
}

/** A field's modifiers, by C#'s names. */
export interface FieldOptions extends MemberOptions {
  readonly readonly?: boolean;
}

/** A method's modifiers. */
export interface MethodOptions extends MemberOptions {
  /** A virtual method overrides an inherited one of the same name and signature, unless it takes a `newSlot`. */
  readonly virtual?: boolean;
  readonly newSlot?: boolean;
  /** As `virtual`, and it is an error if there is nothing to override. */
  readonly override?: boolean;
  readonly abstract?: boolean;
  readonly final?: boolean;
  /** Marks an operator or an accessor. */
  readonly specialName?: boolean;
  readonly varargs?: boolean;
  readonly inlining?: "never" | "aggressive";
}

/** A parameter's direction and default. */
export interface ParameterOptions {
  /** These two need a by-ref type. */
  readonly in?: boolean;
  readonly out?: boolean;
  /** Makes the parameter optional. */
  readonly defaultValue?: unknown;
}

/** A parameter's type, alone or with its name. */
export type ParameterDefinition = Type | (ParameterOptions & { readonly name: string; readonly type: Type });

export function flagIf(condition: boolean | undefined, flag: number): number {
  return condition ? flag : 0;
}

export function memberFlags(options: MemberOptions): number {
  return accessLevel(options)[0] | flagIf(options.static, MemberAttributes.Static);
}

export function typeFlags(name: string, options: TypeOptions, isNested: boolean): number {
  const { access = "public", kind = "class" } = options;
  if (!isNested && access !== "public" && access !== "internal") {
    throw new EmitError(`${name} is not nested, so it can be public or internal, but not ${access}.`);
  }
  return (
    (isNested ? accessLevel(options)[1] : flagIf(access === "public", TypeAttributes.Public)) |
    flagIf(kind === "interface", TypeAttributes.Interface | TypeAttributes.Abstract) |
    flagIf(kind === "struct", TypeAttributes.SequentialLayout | TypeAttributes.Sealed) |
    flagIf(options.abstract || options.static, TypeAttributes.Abstract) |
    flagIf(options.sealed || options.static, TypeAttributes.Sealed)
  );
}

function accessLevel({ access = "public" }: AccessOptions) {
  if (access === "public" || Object.hasOwn(accessLevels, access)) return accessLevels[access];
  throw new EmitError(`"${access}" is not an access level. Use one of: ${Object.keys(accessLevels).join(", ")}.`);
}

/** Metadata holds names as UTF-8, each ended by a zero. */
export function isStorable(name: string): boolean {
  return name.isWellFormed() && !name.includes("\0");
}

export function checkName(what: string, name: string): string {
  if (typeof name === "string" && name !== "" && isStorable(name)) return name;
  throw new EmitError(`${JSON.stringify(name)} cannot be the name of ${what}: a name is text, with no null character.`);
}
