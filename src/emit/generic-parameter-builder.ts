import { GenericParameterAttributes } from "../spec/flags.ts";
import { fromParams, type Params } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import { type DefinedType, GenericParameter } from "../types/defined-type.ts";
import type { Type } from "../types/type.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { checkName, flagIf } from "./options.ts";
import { absorb } from "./pseudo-attributes.ts";

/** The constraints on a generic parameter. */
export interface GenericParameterOptions {
  /** C#'s `class`. */
  readonly referenceType?: boolean;
  /** C#'s `struct`, which implies `defaultConstructor`. */
  readonly valueType?: boolean;
  /** C#'s `new()`. */
  readonly defaultConstructor?: boolean;
  /** C#'s `allows ref struct`. */
  readonly allowsRefStruct?: boolean;
  /** Only for a parameter of an interface or a delegate. */
  readonly variance?: "in" | "out";
}

/** A generic parameter of a type or method being built. It is a `Type`, for use in signatures. */
export class GenericTypeParameterBuilder extends GenericParameter {
  /** @internal */
  attributes = 0;
  /** @internal */
  override readonly isBeingBuilt: boolean = true;
  /** @internal */
  readonly customAttributes: CustomAttributeBuilder[] = [];
  #base: readonly Type[] = [];
  #interfaces: readonly Type[] = [];
  readonly #allowsVariance: boolean;

  /** @internal */
  constructor(
    readonly name: string,
    owner: DefinedType,
    position: number,
    ofMethod: boolean,
  ) {
    super(owner, position, ofMethod);
    this.#allowsVariance = !ofMethod && (owner.isInterface || owner.isDelegate);
  }

  get constraints(): readonly Type[] {
    return [...this.#base, ...this.#interfaces];
  }

  /** Replaces its variance, and the constraints that name no type. */
  setGenericParameterAttributes(options: GenericParameterOptions): this {
    if (options.referenceType && options.valueType) throw new EmitError(`${this} cannot be both a class and a struct.`);
    if (options.variance && !this.#allowsVariance) {
      throw new EmitError(`${this} cannot have variance: only a parameter of an interface or a delegate can.`);
    }
    const flags = GenericParameterAttributes;
    this.attributes =
      flagIf(options.referenceType, flags.ReferenceTypeConstraint) |
      flagIf(options.valueType, flags.NotNullableValueTypeConstraint) |
      flagIf(options.valueType || options.defaultConstructor, flags.DefaultConstructorConstraint) |
      flagIf(options.allowsRefStruct, flags.AllowByRefLike) |
      flagIf(options.variance === "out", flags.Covariant) |
      flagIf(options.variance === "in", flags.Contravariant);
    return this;
  }

  /** Requires an argument to be this class or parameter, or to derive from it. */
  setBaseTypeConstraint(type: Type): this {
    for (let base: Type | null = type; base; base = base.baseType) {
      if (base === this) throw new EmitError(`${this} cannot be constrained to itself.`);
    }
    this.#base = [type];
    return this;
  }

  /** Replaces the interfaces that an argument must implement. */
  setInterfaceConstraints(...interfaces: Params<Type>): this {
    this.#interfaces = fromParams(interfaces);
    const other = this.#interfaces.find((type) => !type.isInterface);
    if (other) throw new EmitError(`${other} is not an interface. Use setBaseTypeConstraint for it.`);
    return this;
  }

  /** Adds an attribute, as in C#'s `class C<[A] T>`. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("generic parameter", this, attribute)) this.customAttributes.push(attribute);
    return this;
  }

  /** @internal Takes the constraints of another parameter, with `close` applied to their types. */
  copyFrom(original: GenericParameter, close: (type: Type) => Type): void {
    const variance = GenericParameterAttributes.Covariant | GenericParameterAttributes.Contravariant;
    this.attributes = original.attributes & ~variance;
    this.#base = original.constraints.map(close);
  }
}

export function makeGenericParameters(
  owner: DefinedType,
  ofMethod: boolean,
  existing: readonly GenericParameter[],
  names: readonly string[],
): GenericTypeParameterBuilder[] {
  if (existing.length > 0) throw new EmitError(`The generic parameters ${existing.join(", ")} are already defined.`);
  if (new Set(names).size < names.length)
    throw new EmitError(`Generic parameters need different names, not ${names.join(", ")}.`);
  return names.map(
    (name, position) =>
      new GenericTypeParameterBuilder(checkName("a generic parameter", name), owner, position, ofMethod),
  );
}
