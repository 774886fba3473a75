import { GenericParameterAttributes, TypeAttributes } from "../spec/flags.ts";
import { none } from "../support/collections.ts";
import { LookupError } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import type { Framework } from "./framework.ts";
import { type CustomAttributeData, hasAttribute } from "./member-data.ts";
import { type Members, noMembers } from "./members.ts";
import { Type, type TypeShape } from "./type.ts";

export type Version = readonly [major: number, minor: number, build: number, revision: number];

/** What a reference to an assembly says about it. */
export interface AssemblyIdentity {
  /** The simple name, without `.dll`. */
  readonly name: string;
  /** Major, minor, build and revision. */
  readonly version: Version;
  /** Empty unless it holds translated resources. */
  readonly culture: string;
  /** The eight bytes that stand for its strong name's key; empty if it has none. */
  readonly publicKeyToken: Uint8Array;
  /** @internal Absent if the assembly itself is not at hand. */
  readonly customAttributes?: readonly CustomAttributeData[];
}

/** A type that an assembly declares by name. */
export abstract class DefinedType extends Type {
  /** @internal */
  readonly shape: TypeShape = { kind: "definition" };
  /** @internal */
  readonly definition: DefinedType = this;
  /** @internal */
  readonly isBeingBuilt: boolean = false;

  /** Empty for a nested type. */
  abstract readonly namespace: string;
  /** The type that it is nested in; null at the top level. */
  abstract readonly declaringType: DefinedType | null;
  /** Null for a generated delegate type or an anonymous type, which Ilex writes into each assembly that uses it. */
  abstract readonly assembly: AssemblyIdentity | null;
  /** @internal */
  abstract readonly attributes: number;
  /** @internal */
  abstract readonly customAttributes: readonly CustomAttributeData[];
  /** Those declared directly inside it, public or not. */
  abstract readonly nestedTypes: readonly DefinedType[];
  abstract override readonly genericArguments: readonly GenericParameter[];

  /** As in reflection: ``System.Collections.Generic.List`1+Enumerator``. */
  get fullName(): string {
    if (this.declaringType) return `${this.declaringType.fullName}+${this.name}`;
    return this.namespace ? `${this.namespace}.${this.name}` : this.name;
  }

  /** Whether other assemblies can name this type. */
  get isVisible(): boolean {
    const visibility = this.attributes & TypeAttributes.VisibilityMask;
    if (!this.declaringType) return visibility === TypeAttributes.Public;
    return visibility === TypeAttributes.NestedPublic && this.declaringType.isVisible;
  }

  /** @internal Whether only the name is known, the assembly not being at hand. */
  get isMissing(): boolean {
    return false;
  }

  /** @internal */
  override get coreName(): string | null {
    return null;
  }

  get isValueType(): boolean {
    const base = this.baseType?.coreName;
    return base === "Enum" || (base === "ValueType" && this.coreName !== "Enum");
  }

  override get isByRefLike(): boolean {
    return hasAttribute(this, "System.Runtime.CompilerServices.IsByRefLikeAttribute") && this.isValueType;
  }

  /** By its name in metadata, such as ``Node`1``. Throws a `LookupError` if there is none. */
  getNestedType(name: string): DefinedType {
    const found = this.nestedTypes.find((nested) => nested.name === name);
    if (found) return found;
    const names = this.nestedTypes.map((nested) => nested.name);
    throw new LookupError(`${this} has no nested type ${name}.${didYouMean(name, names)}`);
  }
}

/** The `T` of a generic type or method. */
export abstract class GenericParameter extends Type {
  /** @internal */
  readonly shape: TypeShape;
  /** @internal */
  readonly definition: DefinedType | null = null;
  /** @internal */
  readonly declared: Members = noMembers;
  /** @internal */
  readonly framework: Framework;
  /** @internal */
  readonly isShared: boolean;
  readonly genericArguments: readonly Type[] = none;

  /** @internal */
  readonly isBeingBuilt: boolean = false;
  /** @internal */
  abstract readonly attributes: number;
  /** The types that an argument must derive from or implement. */
  abstract readonly constraints: readonly Type[];

  /** @internal */
  constructor(owner: DefinedType, position: number, ofMethod: boolean) {
    super();
    this.shape = { kind: "parameter", position, ofMethod };
    this.framework = owner.framework;
    this.isShared = owner.isShared;
  }

  get isValueType(): boolean {
    return (this.attributes & GenericParameterAttributes.NotNullableValueTypeConstraint) !== 0;
  }

  get baseType(): Type {
    const named = this.constraints.find((constraint) => !constraint.isInterface);
    return named ?? this.framework.get(this.isValueType ? "System.ValueType" : "System.Object");
  }

  /** @internal */
  get declaredInterfaces(): readonly Type[] {
    return this.constraints.filter((constraint) => constraint.isInterface);
  }

  override get isEnum(): boolean {
    return false;
  }
}
