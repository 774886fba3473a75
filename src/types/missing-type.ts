import { getOrAdd, none } from "../support/collections.ts";
import { LookupError } from "../support/errors.ts";
import { type AssemblyIdentity, DefinedType, type GenericParameter } from "./defined-type.ts";
import type { Framework } from "./framework.ts";
import type { AssemblyResolver, LoadedAssembly } from "./loaded-assembly.ts";

/** By the type around them, or else by the resolver that did not find them. None keeps its requester alive. */
const known = new WeakMap<DefinedType | AssemblyResolver, Map<string, MissingType>>();

/**
 * Stands for a type whose assembly is not at hand. Signatures can hold it, so a missing dependency
 * matters only when something asks what the type is like.
 */
export class MissingType extends DefinedType {
  readonly name: string;
  readonly namespace: string;
  readonly framework: Framework;
  readonly isShared = false;
  readonly genericArguments: readonly GenericParameter[] = none;
  readonly #requesterName: string;
  readonly #isAssemblyAtHand: boolean;
  #isValueType: boolean | undefined;

  private constructor(
    requester: LoadedAssembly,
    readonly assembly: AssemblyIdentity,
    qualifiedName: string,
    readonly declaringType: DefinedType | null,
  ) {
    super();
    const dot = qualifiedName.lastIndexOf(".");
    this.namespace = qualifiedName.slice(0, Math.max(dot, 0));
    this.name = qualifiedName.slice(dot + 1);
    this.framework = requester.framework;
    this.#requesterName = requester.name;
    this.#isAssemblyAtHand = requester.resolver.resolve(assembly.name, requester) !== undefined;
  }

  static of(
    requester: LoadedAssembly,
    assembly: AssemblyIdentity,
    name: string,
    outer: DefinedType | null,
  ): MissingType {
    const types = getOrAdd(known, outer ?? requester.resolver, () => new Map<string, MissingType>());
    return getOrAdd(types, `${assembly.name} ${name}`, () => new MissingType(requester, assembly, name, outer));
  }

  /** A signature says this much about each type that it names. */
  noteValueType(isValueType: boolean): void {
    this.#isValueType = isValueType;
  }

  override get isMissing(): boolean {
    return true;
  }

  override get isValueType(): boolean {
    return this.#isValueType ?? this.#fail();
  }

  get attributes(): never {
    return this.#fail();
  }

  get baseType(): never {
    return this.#fail();
  }

  get customAttributes(): never {
    return this.#fail();
  }

  get nestedTypes(): never {
    return this.#fail();
  }

  get declaredInterfaces(): never {
    return this.#fail();
  }

  get declared(): never {
    return this.#fail();
  }

  #fail(): never {
    const { assembly } = this;
    const cause = this.#isAssemblyAtHand
      ? `the ${assembly.name}.dll at hand does not have it`
      : `${assembly.name}.dll was not found. Add it to the references`;
    throw new LookupError(`${this.#requesterName} needs the type ${this.fullName}, but ${cause}.`);
  }
}
