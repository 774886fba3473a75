import type { Literal } from "../image/literals.ts";
import { type MethodSignature, mapSignature } from "../image/signatures.ts";
import {
  FieldAttributes,
  MemberAttributes,
  MethodAttributes,
  ParameterAttributes,
  SignatureHeader,
} from "../spec/flags.ts";
import { fromParams, getOrAdd, none, type Params } from "../support/collections.ts";
import { LookupError, present } from "../support/errors.ts";
import { WeakTrie } from "../support/weak-trie.ts";
import { checkGenericArguments } from "./constraints.ts";
import type { DeclarationData, EventData, FieldData, MethodData, ParameterData, PropertyData } from "./member-data.ts";
import type { Type } from "./type.ts";

// A member is its declaration's data seen from a declaring type, whose type arguments it substitutes.

/** A field, method, constructor, property or event. Each is one object, so compare members with `===`. */
export abstract class MemberInfo<Data extends DeclarationData = DeclarationData> {
  /** @internal The member as declared, before any type arguments. */
  readonly definition: this;
  /** @internal */
  readonly data: Data;

  /** @internal */
  constructor(
    /** With its type arguments. For an inherited member this is the base type. */
    readonly declaringType: Type,
    data: Data,
    definition?: MemberInfo<Data>,
  ) {
    this.data = data;
    this.definition = (definition ?? this) as this;
  }

  /** As in metadata: a constructor's is `.ctor`, and an operator's is like `op_Addition`. */
  get name(): string {
    return this.data.name;
  }

  /** Whether it is used without an instance. */
  get isStatic(): boolean {
    return this.has(MemberAttributes.Static);
  }

  /** A property is public if either of its accessors is. */
  get isPublic(): boolean {
    return this.access === MemberAttributes.Public;
  }

  /** @internal */
  get access(): number {
    return this.data.attributes & MemberAttributes.AccessMask;
  }

  /** Its name after that of its type, and for a method its parameters' types too. */
  toString(): string {
    return `${this.declaringType}.${this.name}`;
  }

  /** @internal Keeps Node's console from printing the whole assembly. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `[Member ${this}]`;
  }

  /** @internal */
  protected has(attribute: number): boolean {
    return (this.data.attributes & attribute) !== 0;
  }

  /** @internal */
  protected close(type: Type, methodArguments: readonly Type[] = none): Type {
    return type.isPlain ? type : type.unmodified.substitute(this.declaringType.genericArguments, methodArguments);
  }

  /** @internal An accessor, seen from the same declaring type. */
  protected accessor(method: MethodInfo | null): MethodInfo | null {
    return method && memberOn(this.declaringType, method);
  }
}

/** A field, loaded or being built. */
export class FieldInfo extends MemberInfo<FieldData> {
  /** Tells it from the other kinds of member. */
  readonly memberType = "Field";
  #fieldType: Type | undefined;

  /** With the declaring type's arguments put in. */
  get fieldType(): Type {
    this.#fieldType ??= this.close(this.data.type);
    return this.#fieldType;
  }

  /** Whether it is C#'s `readonly`. */
  get isInitOnly(): boolean {
    return this.has(FieldAttributes.InitOnly);
  }

  /** Whether this is a constant, which has a `rawConstantValue` and no storage. */
  get isLiteral(): boolean {
    return this.has(FieldAttributes.Literal);
  }

  /** A constant's value, an enum member's being a number; undefined for any other field. */
  get rawConstantValue(): Literal | undefined {
    return this.data.constant;
  }
}

/** One parameter of a method or a constructor. */
export class ParameterInfo {
  /** @internal */
  readonly data: ParameterData | undefined;

  /** @internal */
  constructor(
    /** From 0, not counting `this`. */
    readonly position: number,
    /** A by-ref type if it is `ref`, `in` or `out`. */
    readonly parameterType: Type,
    data: ParameterData | undefined,
  ) {
    this.data = data;
  }

  /** Empty if it has none. */
  get name(): string {
    return this.data?.name ?? "";
  }

  /** Whether it is C#'s `in`, or is marked `[In]`. */
  get isIn(): boolean {
    return ((this.data?.attributes ?? 0) & ParameterAttributes.In) !== 0;
  }

  /** Whether it is C#'s `out`, or is marked `[Out]`. */
  get isOut(): boolean {
    return ((this.data?.attributes ?? 0) & ParameterAttributes.Out) !== 0;
  }

  /** Whether C# lets a call leave it out. A tree must pass it even so. */
  get isOptional(): boolean {
    return ((this.data?.attributes ?? 0) & ParameterAttributes.Optional) !== 0;
  }

  /** Undefined if it has none, or if an attribute holds it, as for a decimal. */
  get rawDefaultValue(): Literal | undefined {
    return this.data?.constant;
  }
}

/** A method or a constructor. */
export abstract class MethodBase extends MemberInfo<MethodData> {
  #declaredSignature: MethodSignature<Type> | undefined;
  #closedSignature: MethodSignature<Type> | undefined;

  /** The type arguments, or for a generic definition its parameters. */
  get genericArguments(): readonly Type[] {
    return this.data.genericParameters;
  }

  /** @internal */
  get signature(): MethodSignature<Type> {
    // A builder can replace the declared signature.
    const declared = this.data.signature;
    if (!this.#closedSignature || this.#declaredSignature !== declared) {
      this.#closedSignature = this.#close(declared);
      this.#declaredSignature = declared;
    }
    return this.#closedSignature;
  }

  #close(declared: MethodSignature<Type>): MethodSignature<Type> {
    if (declared.returnType.isPlain && declared.parameterTypes.every((type) => type.isPlain)) return declared;
    return mapSignature(declared, (type) => this.close(type, this.genericArguments));
  }

  /** Void if it returns nothing, and for a constructor. */
  get returnType(): Type {
    return this.signature.returnType;
  }

  /** Without `this`, and with any type arguments put in. */
  get parameterTypes(): readonly Type[] {
    return this.signature.parameterTypes;
  }

  /** True also of a sealed override, and of a method that implements an interface's. */
  get isVirtual(): boolean {
    return this.has(MethodAttributes.Virtual);
  }

  /** Whether it has no body, and leaves that to an override. */
  get isAbstract(): boolean {
    return this.has(MethodAttributes.Abstract);
  }

  /** Whether it is virtual but cannot be overridden any further. */
  get isFinal(): boolean {
    return this.has(MethodAttributes.Final);
  }

  /** Whether this is an operator, an accessor or a constructor. */
  get isSpecialName(): boolean {
    return this.has(MethodAttributes.SpecialName);
  }

  /** Whether it takes `__arglist`, which is not `params`. A tree cannot call it. */
  get isVarArg(): boolean {
    return (this.data.signature.header & SignatureHeader.ConventionMask) === SignatureHeader.VarArg;
  }

  /** As `parameterTypes`, with each one's name, direction and default. */
  getParameters(): ParameterInfo[] {
    return this.parameterTypes.map((type, index) => new ParameterInfo(index, type, this.data.parameters[index]));
  }

  override toString(): string {
    const typeArguments = this.genericArguments.length > 0 ? `<${this.genericArguments.join(", ")}>` : "";
    return `${super.toString()}${typeArguments}(${this.parameterTypes.join(", ")})`;
  }
}

/** A constructor, loaded or being built. */
export class ConstructorInfo extends MethodBase {
  /** Tells it from the other kinds of member. */
  readonly memberType = "Constructor";
}

/** A method, loaded or being built, or an instance of a generic one. */
export class MethodInfo extends MethodBase {
  /** Tells it from the other kinds of member. */
  readonly memberType = "Method";
  #instances: WeakTrie<MethodInfo> | undefined;
  #typeArguments: readonly Type[] | undefined;

  override get genericArguments(): readonly Type[] {
    return this.#typeArguments ?? this.data.genericParameters;
  }

  /** Whether it still needs `makeGenericMethod`. */
  get isGenericMethodDefinition(): boolean {
    return !this.#typeArguments && this.genericArguments.length > 0;
  }

  /** `Select<T, R>` from `Select<int, string>`. Throws a `LookupError` if this is not generic. */
  getGenericMethodDefinition(): MethodInfo {
    if (this.genericArguments.length === 0) throw new LookupError(`${this} is not a generic method.`);
    return memberOn<MethodInfo>(this.declaringType, this);
  }

  /** Gives it its type arguments. Throws a `LookupError` if one does not meet its constraints. */
  makeGenericMethod(...typeArguments: Params<Type>): MethodInfo {
    if (!this.isGenericMethodDefinition) {
      throw new LookupError(`${this} is not a generic method definition, so it takes no type arguments.`);
    }
    const given = fromParams(typeArguments);
    checkGenericArguments(this, this.genericArguments, given, (constraint) => this.close(constraint, given));
    return this.instantiate(given);
  }

  /** @internal As `makeGenericMethod`, with nothing checked. */
  instantiate(typeArguments: readonly Type[]): MethodInfo {
    // Keyed weakly, so that neither the shared framework nor one user's assembly keeps another alive.
    this.#instances ??= new WeakTrie();
    const entry = this.#instances.at(typeArguments);
    if (!entry.value) {
      entry.value = new MethodInfo(this.declaringType, this.data, this.definition);
      entry.value.#typeArguments = typeArguments;
    }
    return entry.value;
  }
}

/** A property or an indexer, loaded or being built. */
export class PropertyInfo extends MemberInfo<PropertyData> {
  /** Tells it from the other kinds of member. */
  readonly memberType = "Property";

  /** With the declaring type's arguments put in. */
  get propertyType(): Type {
    return this.close(this.data.signature.returnType);
  }

  /** The types of an indexer's arguments. */
  get parameterTypes(): readonly Type[] {
    return this.data.signature.parameterTypes.map((type) => this.close(type));
  }

  /** The getter, public or not; null if it has none. */
  get getMethod(): MethodInfo | null {
    return this.accessor(this.data.getter);
  }

  /** The setter or `init` accessor, public or not; null if it has none. */
  get setMethod(): MethodInfo | null {
    return this.accessor(this.data.setter);
  }

  override get isStatic(): boolean {
    return (this.data.signature.header & SignatureHeader.HasThis) === 0;
  }

  /** @internal */
  override get access(): number {
    return Math.max(this.data.getter?.access ?? 0, this.data.setter?.access ?? 0);
  }
}

/** An event, loaded or being built. */
export class EventInfo extends MemberInfo<EventData> {
  /** Tells it from the other kinds of member. */
  readonly memberType = "Event";

  /** The delegate type of its handlers. */
  get eventHandlerType(): Type {
    return this.close(this.data.type);
  }

  /** What C#'s `+=` calls. */
  get addMethod(): MethodInfo | null {
    return this.accessor(this.data.adder);
  }

  /** What C#'s `-=` calls. */
  get removeMethod(): MethodInfo | null {
    return this.accessor(this.data.remover);
  }

  override get isStatic(): boolean {
    return this.data.adder?.isStatic ?? false;
  }

  /** @internal */
  override get access(): number {
    return this.data.adder?.access ?? 0;
  }
}

export type Member = FieldInfo | MethodInfo | ConstructorInfo | PropertyInfo | EventInfo;

/** The members that one type declares. */
export interface Members {
  readonly fields: readonly FieldInfo[];
  readonly methods: readonly MethodInfo[];
  readonly constructors: readonly ConstructorInfo[];
  readonly properties: readonly PropertyInfo[];
  readonly events: readonly EventInfo[];
}

export const noMembers: Members = { fields: none, methods: none, constructors: none, properties: none, events: none };

const memberClasses = {
  Field: FieldInfo,
  Method: MethodInfo,
  Constructor: ConstructorInfo,
  Property: PropertyInfo,
  Event: EventInfo,
};

const instantiated = new WeakMap<Type, Map<Member, Member>>();

/** The same declaration as `member`, as a member of `type`, another instance of the same generic definition. */
export function memberOn<M extends Member>(type: Type, member: M): M {
  const { definition } = member;
  if (definition.declaringType === type) return definition as M;
  const members = getOrAdd(instantiated, type, () => new Map<Member, Member>());
  const MemberClass = memberClasses[member.memberType] as new (...args: [Type, DeclarationData, Member]) => Member;
  return getOrAdd(members, definition, () => new MemberClass(type, definition.data, definition)) as M;
}

/** The members of a generic instance. They follow the definition's, which grow while it is being built. */
export function instantiateMembers(definition: Type, instance: Type): Members {
  const cache: { -readonly [Kind in keyof Members]?: readonly Member[] } = {};
  function list<Kind extends keyof Members>(kind: Kind): Members[Kind] {
    const declared: readonly Member[] = definition.declared[kind];
    if (cache[kind]?.length !== declared.length) cache[kind] = declared.map((member) => memberOn(instance, member));
    return present(cache[kind]) as Members[Kind];
  }
  // biome-ignore format: a table
  return {
    get fields() { return list("fields"); },
    get methods() { return list("methods"); },
    get constructors() { return list("constructors"); },
    get properties() { return list("properties"); },
    get events() { return list("events"); },
  };
}
