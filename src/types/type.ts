import { type ArrayBounds, type MethodSignature, mapSignature } from "../image/signatures.ts";
import { type PrimitiveName, primitiveCodes } from "../spec/element-types.ts";
import { TypeAttributes } from "../spec/flags.ts";
import { fromParams, getOrAdd, none, type Params, sameItems } from "../support/collections.ts";
import { LookupError } from "../support/errors.ts";
import { WeakTrie } from "../support/weak-trie.ts";
import { arrayMembers } from "./array-members.ts";
import { isAssignable } from "./assignability.ts";
import { checkGenericArguments, isUnfinished } from "./constraints.ts";
import type { DefinedType } from "./defined-type.ts";
import type { Framework } from "./framework.ts";
import * as lookup from "./lookup.ts";
import {
  type ConstructorInfo,
  type EventInfo,
  type FieldInfo,
  instantiateMembers,
  type Members,
  type MethodInfo,
  noMembers,
  type PropertyInfo,
} from "./members.ts";
import { functionPointerOf } from "./signature-types.ts";
import { displayName, shortName } from "./type-names.ts";

/** How a type is made of other types. */
export type TypeShape =
  | { readonly kind: "definition" }
  | { readonly kind: "parameter"; readonly position: number; readonly ofMethod: boolean }
  | { readonly kind: "instance"; readonly definition: DefinedType; readonly arguments: readonly Type[] }
  | { readonly kind: "vector" | "byRef" | "pointer"; readonly element: Type }
  | { readonly kind: "array"; readonly element: Type; readonly rank: number; readonly bounds?: ArrayBounds | undefined }
  | { readonly kind: "modified"; readonly element: Type; readonly modifier: Type; readonly required: boolean }
  | { readonly kind: "functionPointer"; readonly signature: MethodSignature<Type> };

let lastId = 0;
const newTrie = () => new WeakTrie<Type>();

/** A .NET type, loaded or still being built. Each type is one object, so compare types with `===`. */
export abstract class Type {
  /** @internal */
  readonly id: number = ++lastId;
  #constructed: Map<string, WeakTrie<Type>> | undefined;

  /** @internal */
  abstract readonly shape: TypeShape;
  /** @internal */
  abstract readonly framework: Framework;
  /** @internal Whether the framework alone makes this type. */
  abstract readonly isShared: boolean;
  /** @internal The declaration of a named type; of `List<int>`, that of `List<T>`. */
  abstract readonly definition: DefinedType | null;
  /** @internal */
  abstract readonly declaredInterfaces: readonly Type[];
  /** @internal */
  abstract readonly declared: Members;
  /** As in metadata: ``List`1``. */
  abstract readonly name: string;
  abstract readonly baseType: Type | null;
  abstract readonly isValueType: boolean;
  /** The type arguments, or for a generic definition its parameters. */
  abstract readonly genericArguments: readonly Type[];

  /** @internal The name of a type of namespace System in the core library, such as `Int32`. */
  get coreName(): string | null {
    return this.definition?.coreName ?? null;
  }

  /** @internal The primitive that holds this type's values: an enum's is its underlying type. */
  get primitive(): PrimitiveName | null {
    const name = (this.enumUnderlyingType ?? this).coreName;
    return name !== null && name in primitiveCodes ? (name as PrimitiveName) : null;
  }

  /** @internal Whether this is just a name, with nothing in it to substitute. */
  get isPlain(): boolean {
    return this.definition === (this as Type) && this.genericArguments.length === 0;
  }

  /** @internal This type without its custom modifiers and array bounds, which only signatures keep. */
  get unmodified(): Type {
    if (this.isPlain) return this;
    const { shape } = this;
    // Its modifiers are its calling conventions, and the directions of its parameters.
    if (shape.kind === "functionPointer") return this;
    if (shape.kind === "array")
      return Type.from({ kind: "array", element: shape.element.unmodified, rank: shape.rank });
    return shape.kind === "modified" ? shape.element.unmodified : this.#map((part) => part.unmodified);
  }

  /** What an array holds, or a by-ref or pointer points to. */
  get elementType(): Type | null {
    return "element" in this.shape ? this.shape.element : null;
  }

  /** The number of dimensions; 0 if this is not an array. */
  get arrayRank(): number {
    return this.shape.kind === "array" ? this.shape.rank : Number(this.shape.kind === "vector");
  }

  /** `T` of `T?`. */
  get nullableUnderlyingType(): Type | null {
    return this.coreName === "Nullable`1" ? (this.genericArguments[0] ?? null) : null;
  }

  get enumUnderlyingType(): Type | null {
    return this.isEnum ? (this.declared.fields.find((field) => !field.isStatic)?.fieldType ?? null) : null;
  }

  get isVoid(): boolean {
    return this.coreName === "Void";
  }

  get isNullable(): boolean {
    return this.coreName === "Nullable`1";
  }

  get isEnum(): boolean {
    return this.isValueType && this.baseType?.coreName === "Enum";
  }

  get isDelegate(): boolean {
    return this.baseType?.coreName === "MulticastDelegate";
  }

  get isInterface(): boolean {
    return this.#has(TypeAttributes.Interface);
  }

  get isAbstract(): boolean {
    return this.#has(TypeAttributes.Abstract);
  }

  get isSealed(): boolean {
    return this.#has(TypeAttributes.Sealed) || this.isArray;
  }

  get isArray(): boolean {
    return this.arrayRank > 0;
  }

  get isByRef(): boolean {
    return this.shape.kind === "byRef";
  }

  get isPointer(): boolean {
    return this.shape.kind === "pointer" || this.shape.kind === "functionPointer";
  }

  /** Whether this is a ref struct, such as `Span<T>`, which cannot be boxed or kept on the heap. */
  get isByRefLike(): boolean {
    return this.definition?.isByRefLike ?? false;
  }

  get isGenericParameter(): boolean {
    return this.shape.kind === "parameter";
  }

  get isGenericTypeDefinition(): boolean {
    return this.shape.kind === "definition" && this.genericArguments.length > 0;
  }

  get containsGenericParameters(): boolean {
    return this.isGenericParameter || this.parts.some((part) => part.containsGenericParameters);
  }

  /** @internal The types that this one is made from. */
  get parts(): readonly Type[] {
    const { shape } = this;
    if (shape.kind === "functionPointer") return [shape.signature.returnType, ...shape.signature.parameterTypes];
    return "element" in shape ? [shape.element] : this.genericArguments;
  }

  /** Without a rank, a zero-based array of one dimension. */
  makeArrayType(rank?: number): Type {
    if (this.isByRef || this.isVoid || this.isByRefLike) throw new LookupError(`There are no arrays of ${this}.`);
    if (rank === undefined) return Type.from({ kind: "vector", element: this });
    if (!Number.isInteger(rank) || rank < 1 || rank > 32) throw new LookupError(`No array has rank ${rank}.`);
    return Type.from({ kind: "array", element: this, rank });
  }

  makeByRefType(): Type {
    if (this.isByRef || this.isVoid) throw new LookupError(`There is no reference to ${this}.`);
    return Type.from({ kind: "byRef", element: this });
  }

  makePointerType(): Type {
    if (this.isByRef) throw new LookupError(`There is no pointer to ${this}.`);
    return Type.from({ kind: "pointer", element: this });
  }

  /**
   * A pointer to a function that returns this type. With `conventions`, the function is native: they are C#'s, as in
   * `["Cdecl", "SuppressGCTransition"]`, and none at all means the platform's default.
   */
  makeFunctionPointerType(parameterTypes: readonly Type[], conventions?: readonly string[]): Type {
    return functionPointerOf(this, parameterTypes, conventions);
  }

  /** `T?` for a value type `T`. A type that can already be null is returned as it is. */
  makeNullableType(): Type {
    if (!this.isValueType || this.isNullable) return this;
    return this.framework.get("System.Nullable`1").makeGenericType(this);
  }

  makeGenericType(...typeArguments: Params<Type>): Type {
    const { definition } = this;
    if (definition !== (this as Type) || !definition?.isGenericTypeDefinition) {
      throw new LookupError(`${this} is not a generic type definition, so it takes no type arguments.`);
    }
    const given = fromParams(typeArguments);
    // A type can be an argument of what it is about to implement, so those being built are checked as they are written.
    checkGenericArguments(this, this.genericArguments, given, (bound) => bound.substitute(given, none), isUnfinished);
    return Type.from({ kind: "instance", definition, arguments: given });
  }

  getGenericTypeDefinition(): Type {
    if (this.definition?.isGenericTypeDefinition) return this.definition;
    throw new LookupError(`${this} is not a generic type.`);
  }

  /** Every interface that this type implements, inherited ones too. */
  getInterfaces(): readonly Type[] {
    return lookup.interfacesOf(this);
  }

  isAssignableFrom(source: Type): boolean {
    return isAssignable(this, source);
  }

  getField(name: string, options?: lookup.LookupOptions): FieldInfo {
    return lookup.getNamed(this, "fields", name, options);
  }

  /** An indexer is named `Item` unless its type says otherwise; `indexTypes` picks among several. */
  getProperty(
    name: string,
    indexTypes?: readonly Type[] | null | lookup.LookupOptions,
    options?: lookup.LookupOptions,
  ): PropertyInfo {
    return lookup.getProperty(this, name, ...lookup.typesAndOptions(indexTypes, options));
  }

  getEvent(name: string, options?: lookup.LookupOptions): EventInfo {
    return lookup.getNamed(this, "events", name, options);
  }

  /** The overload that best fits `argumentTypes`, from which a generic method's type arguments are inferred. */
  getMethod(
    name: string,
    argumentTypes?: readonly Type[] | null | lookup.MethodLookupOptions,
    options?: lookup.MethodLookupOptions,
  ): MethodInfo {
    return lookup.getMethod(this, name, ...lookup.typesAndOptions(argumentTypes, options));
  }

  getConstructor(
    argumentTypes?: readonly Type[] | null | lookup.LookupOptions,
    options?: lookup.LookupOptions,
  ): ConstructorInfo {
    return lookup.getConstructor(this, ...lookup.typesAndOptions(argumentTypes, options));
  }

  getFields(options?: lookup.LookupOptions): FieldInfo[] {
    return lookup.membersOf(this, "fields", options);
  }

  getProperties(options?: lookup.LookupOptions): PropertyInfo[] {
    return lookup.membersOf(this, "properties", options);
  }

  getEvents(options?: lookup.LookupOptions): EventInfo[] {
    return lookup.membersOf(this, "events", options);
  }

  getMethods(options?: lookup.LookupOptions): MethodInfo[] {
    return lookup.membersOf(this, "methods", options);
  }

  getConstructors(options?: lookup.LookupOptions): ConstructorInfo[] {
    return lookup.membersOf(this, "constructors", options);
  }

  /** The full name as `TypeUniverse.get` reads it: `System.Collections.Generic.List<System.Int32>`. */
  toString(): string {
    return displayName(this);
  }

  /** @internal Keeps Node's console from printing the whole assembly. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `[Type ${this}]`;
  }

  /** @internal Replaces generic parameters by position. */
  substitute(typeArguments: readonly Type[], methodArguments: readonly Type[]): Type {
    if (typeArguments.length + methodArguments.length === 0) return this;
    const { shape } = this;
    if (shape.kind === "parameter") return (shape.ofMethod ? methodArguments : typeArguments)[shape.position] ?? this;
    return this.#map((part) => part.substitute(typeArguments, methodArguments));
  }

  /** @internal The one type of this shape. Nothing is checked. */
  static from(shape: ConstructedShape): Type {
    const { parts, detail } = identify(shape);
    if (shape.kind === "instance" && sameItems(shape.arguments, shape.definition.genericArguments)) {
      return shape.definition;
    }
    // Keyed weakly, so that neither the shared framework nor one user's assembly keeps another alive.
    const [first, ...others] = parts;
    first.#constructed ??= new Map();
    const entry = getOrAdd(first.#constructed, shape.kind + detail, newTrie).at(others);
    if (!entry.value) {
      const { framework, isShared } = parts.find((part) => !part.isShared) ?? first;
      entry.value = new ConstructedType(shape, framework, isShared);
    }
    return entry.value;
  }

  #map(map: (part: Type) => Type): Type {
    const { shape, definition } = this;
    if (definition?.isGenericTypeDefinition) {
      return Type.from({ kind: "instance", definition, arguments: this.genericArguments.map(map) });
    }
    if (shape.kind === "functionPointer") return Type.from({ ...shape, signature: mapSignature(shape.signature, map) });
    return "element" in shape ? Type.from({ ...shape, element: map(shape.element) }) : this;
  }

  #has(attribute: number): boolean {
    return ((this.definition?.attributes ?? 0) & attribute) !== 0;
  }
}

type ConstructedShape = Exclude<TypeShape, { kind: "definition" | "parameter" }>;

function identify(shape: ConstructedShape): { parts: [Type, ...Type[]]; detail: unknown } {
  switch (shape.kind) {
    case "instance":
      return { parts: [shape.definition, ...shape.arguments], detail: "" };
    case "array":
      return { parts: [shape.element], detail: shape.bounds ? JSON.stringify([shape.rank, shape.bounds]) : shape.rank };
    case "modified":
      return { parts: [shape.element, shape.modifier], detail: shape.required };
    case "functionPointer": {
      const { header, fixedCount, returnType, parameterTypes } = shape.signature;
      return { parts: [returnType, ...parameterTypes], detail: `${header},${fixedCount}` };
    }
    default:
      return { parts: [shape.element], detail: "" };
  }
}

/** A type made of others. It shares this file with its base class because each makes the other. */
class ConstructedType extends Type {
  readonly definition: DefinedType | null;
  readonly genericArguments: readonly Type[];
  #members: Members | undefined;
  #baseType: Type | undefined;
  #unmodified: Type | undefined;
  #interfaces: readonly Type[] | undefined;

  constructor(
    readonly shape: ConstructedShape,
    readonly framework: Framework,
    readonly isShared: boolean,
  ) {
    super();
    this.definition = shape.kind === "instance" ? shape.definition : null;
    this.genericArguments = shape.kind === "instance" ? shape.arguments : none;
  }

  get name(): string {
    return this.definition?.name ?? shortName(this);
  }

  get isValueType(): boolean {
    return this.definition?.isValueType ?? false;
  }

  get baseType(): Type | null {
    if (!this.#baseType || this.definition?.isBeingBuilt) {
      const declared = this.isArray ? this.framework.get("System.Array") : this.definition?.baseType;
      this.#baseType = declared?.substitute(this.genericArguments, none);
    }
    return this.#baseType ?? null;
  }

  get declaredInterfaces(): readonly Type[] {
    if (!this.#interfaces || this.definition?.isBeingBuilt) this.#interfaces = this.#closeInterfaces();
    return this.#interfaces;
  }

  override get unmodified(): Type {
    this.#unmodified ??= super.unmodified;
    return this.#unmodified;
  }

  #closeInterfaces(): readonly Type[] {
    const { shape, definition, framework, genericArguments } = this;
    if (shape.kind === "vector" && !shape.element.isPointer) {
      const lists = ["IList`1", "IReadOnlyList`1"].map((name) => framework.get(`System.Collections.Generic.${name}`));
      return lists.map((list) => list.substitute([shape.element], none));
    }
    return definition?.declaredInterfaces.map((each) => each.substitute(genericArguments, none)) ?? none;
  }

  get declared(): Members {
    if (this.definition) this.#members ??= instantiateMembers(this.definition, this);
    else this.#members ??= this.isArray ? arrayMembers(this) : noMembers;
    return this.#members;
  }
}
