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
  /** Null for `object`, an interface, a pointer and a by-ref. */
  abstract readonly baseType: Type | null;
  /** Whether this is a struct or an enum, or a generic parameter that must be one. */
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

  /** The integer type that holds an enum's values; null if this is not an enum. */
  get enumUnderlyingType(): Type | null {
    return this.isEnum ? (this.declared.fields.find((field) => !field.isStatic)?.fieldType ?? null) : null;
  }

  /** Whether this is `Types.void`, which has no values. */
  get isVoid(): boolean {
    return this.coreName === "Void";
  }

  /** Whether this is `T?` of a value type. A class is not, though it can be null. */
  get isNullable(): boolean {
    return this.coreName === "Nullable`1";
  }

  /** False for System.Enum itself. */
  get isEnum(): boolean {
    return this.isValueType && this.baseType?.coreName === "Enum";
  }

  /** Whether this is a type such as `Func<int>`, which has an `Invoke`. System.Delegate itself is not. */
  get isDelegate(): boolean {
    return this.baseType?.coreName === "MulticastDelegate";
  }

  /** False for a generic parameter, whatever its constraints. */
  get isInterface(): boolean {
    return this.#has(TypeAttributes.Interface);
  }

  /** True of interfaces and static classes too. */
  get isAbstract(): boolean {
    return this.#has(TypeAttributes.Abstract);
  }

  /** Whether nothing can derive from it. True of structs, arrays and static classes too. */
  get isSealed(): boolean {
    return this.#has(TypeAttributes.Sealed) || this.isArray;
  }

  /** Of any rank. System.Array itself is not one. */
  get isArray(): boolean {
    return this.arrayRank > 0;
  }

  /** Whether this is `T&`, the type of a `ref`, `in` or `out` parameter. */
  get isByRef(): boolean {
    return this.shape.kind === "byRef";
  }

  /** Whether this is `T*`, or a pointer to a function. */
  get isPointer(): boolean {
    return this.shape.kind === "pointer" || this.shape.kind === "functionPointer";
  }

  /** Whether this is a ref struct, such as `Span<T>`, which cannot be boxed or kept on the heap. */
  get isByRefLike(): boolean {
    return this.definition?.isByRefLike ?? false;
  }

  /** Whether this is the `T` of a generic type or method. */
  get isGenericParameter(): boolean {
    return this.shape.kind === "parameter";
  }

  /** Whether this is `List<T>` as declared, and so takes `makeGenericType`. */
  get isGenericTypeDefinition(): boolean {
    return this.shape.kind === "definition" && this.genericArguments.length > 0;
  }

  /** Whether it is open: a generic parameter, or made of one at any depth. */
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

  /** `T&`, for a parameter, a local or a result that is passed by reference. */
  makeByRefType(): Type {
    if (this.isByRef || this.isVoid) throw new LookupError(`There is no reference to ${this}.`);
    return Type.from({ kind: "byRef", element: this });
  }

  /** `T*`, an unmanaged pointer. IL can use it, but a tree's variable cannot have it. */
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

  /** `List<int>` from `List<T>`. Throws a `LookupError` if an argument does not meet its constraints. */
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

  /** `List<T>` from `List<int>`. Throws a `LookupError` if this is not generic. */
  getGenericTypeDefinition(): Type {
    if (this.definition?.isGenericTypeDefinition) return this.definition;
    throw new LookupError(`${this} is not a generic type.`);
  }

  /** Every interface that this type implements, inherited ones too. */
  getInterfaces(): readonly Type[] {
    return lookup.interfacesOf(this);
  }

  /** As in reflection: inheritance, variance, boxing and `T` to `T?` count, but no conversion of numbers. */
  isAssignableFrom(source: Type): boolean {
    return isAssignable(this, source);
  }

  /** A field, declared or inherited. Where .NET gives null, this throws a `LookupError` with the near matches. */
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

  /** An event, declared or inherited. Throws a `LookupError` if there is none. */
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

  /** The one that best fits `argumentTypes`, or without them the only one. Otherwise it throws a `LookupError`. */
  getConstructor(
    argumentTypes?: readonly Type[] | null | lookup.LookupOptions,
    options?: lookup.LookupOptions,
  ): ConstructorInfo {
    return lookup.getConstructor(this, ...lookup.typesAndOptions(argumentTypes, options));
  }

  /** Static and instance ones, inherited too unless they are hidden. */
  getFields(options?: lookup.LookupOptions): FieldInfo[] {
    return lookup.membersOf(this, "fields", options);
  }

  /** Static and instance ones, and indexers, inherited too unless they are overridden or hidden. */
  getProperties(options?: lookup.LookupOptions): PropertyInfo[] {
    return lookup.membersOf(this, "properties", options);
  }

  /** Static and instance ones, inherited too unless they are overridden or hidden. */
  getEvents(options?: lookup.LookupOptions): EventInfo[] {
    return lookup.membersOf(this, "events", options);
  }

  /** Static and instance ones, with accessors and operators, inherited too unless they are overridden or hidden. */
  getMethods(options?: lookup.LookupOptions): MethodInfo[] {
    return lookup.membersOf(this, "methods", options);
  }

  /** This type's own, without its type initializer. */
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
