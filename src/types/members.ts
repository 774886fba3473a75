import type { Literal } from "../image/literals.ts";
import { type MethodSignature, mapSignature } from "../image/signatures.ts";
import type { PrimitiveName } from "../spec/element-types.ts";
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
import type { GenericParameter } from "./defined-type.ts";
import type { Type } from "./type.ts";

// A member is its declaration's data seen from a declaring type, whose type arguments it substitutes.
// The data comes from metadata or from a builder, and its types keep their custom modifiers.

export interface CustomAttributeData {
  /** @internal */
  readonly typeName: string;
  /** @internal */
  readonly blob: Uint8Array;
}

export interface DeclarationData {
  readonly name: string;
  readonly attributes: number;
  readonly customAttributes: readonly CustomAttributeData[];
}

export interface ParameterData extends DeclarationData {
  readonly constant: Literal | undefined;
  /** @internal That of a constant other than null. It tells more than a declared type such as `object`. */
  readonly constantType?: PrimitiveName | undefined;
}

export interface FieldData extends ParameterData {
  readonly type: Type;
  /** @internal In a type of explicit layout. */
  readonly offset?: number | undefined;
}

export interface MethodData extends DeclarationData {
  readonly implAttributes: number;
  readonly genericParameters: readonly GenericParameter[];
  readonly signature: MethodSignature<Type>;
  readonly parameters: readonly (ParameterData | undefined)[];
  /** What is declared about the value that it returns. */
  readonly result?: DeclarationData | undefined;
}

export interface PropertyData extends DeclarationData {
  readonly signature: MethodSignature<Type>;
  readonly getter: MethodInfo | null;
  readonly setter: MethodInfo | null;
}

export interface EventData extends DeclarationData {
  readonly type: Type;
  readonly adder: MethodInfo | null;
  readonly remover: MethodInfo | null;
}

export function hasAttribute(owner: Pick<DeclarationData, "customAttributes">, typeName: string): boolean {
  return owner.customAttributes.some((attribute) => attribute.typeName === typeName);
}

/** A field, method, constructor, property or event. Each is one object, so compare members with `===`. */
export abstract class MemberInfo<Data extends DeclarationData = DeclarationData> {
  /** @internal The member as declared, before any type arguments. */
  readonly definition: this;
  /** @internal */
  readonly data: Data;

  /** @internal */
  constructor(
    readonly declaringType: Type,
    data: Data,
    definition?: MemberInfo<Data>,
  ) {
    this.data = data;
    this.definition = (definition ?? this) as this;
  }

  get name(): string {
    return this.data.name;
  }

  get isStatic(): boolean {
    return this.has(MemberAttributes.Static);
  }

  get isPublic(): boolean {
    return this.access === MemberAttributes.Public;
  }

  /** @internal */
  get access(): number {
    return this.data.attributes & MemberAttributes.AccessMask;
  }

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
  readonly memberType = "Field";
  #fieldType: Type | undefined;

  get fieldType(): Type {
    this.#fieldType ??= this.close(this.data.type);
    return this.#fieldType;
  }

  get isInitOnly(): boolean {
    return this.has(FieldAttributes.InitOnly);
  }

  /** Whether this is a constant, which has a `rawConstantValue` and no storage. */
  get isLiteral(): boolean {
    return this.has(FieldAttributes.Literal);
  }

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
    readonly position: number,
    readonly parameterType: Type,
    data: ParameterData | undefined,
  ) {
    this.data = data;
  }

  get name(): string {
    return this.data?.name ?? "";
  }

  get isIn(): boolean {
    return ((this.data?.attributes ?? 0) & ParameterAttributes.In) !== 0;
  }

  get isOut(): boolean {
    return ((this.data?.attributes ?? 0) & ParameterAttributes.Out) !== 0;
  }

  get isOptional(): boolean {
    return ((this.data?.attributes ?? 0) & ParameterAttributes.Optional) !== 0;
  }

  get rawDefaultValue(): Literal | undefined {
    return this.data?.constant;
  }
}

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

  get returnType(): Type {
    return this.signature.returnType;
  }

  get parameterTypes(): readonly Type[] {
    return this.signature.parameterTypes;
  }

  get isVirtual(): boolean {
    return this.has(MethodAttributes.Virtual);
  }

  get isAbstract(): boolean {
    return this.has(MethodAttributes.Abstract);
  }

  get isFinal(): boolean {
    return this.has(MethodAttributes.Final);
  }

  /** Whether this is an operator, an accessor or a constructor. */
  get isSpecialName(): boolean {
    return this.has(MethodAttributes.SpecialName);
  }

  get isVarArg(): boolean {
    return (this.data.signature.header & SignatureHeader.ConventionMask) === SignatureHeader.VarArg;
  }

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
  readonly memberType = "Constructor";
}

/** A method, loaded or being built, or an instance of a generic one. */
export class MethodInfo extends MethodBase {
  readonly memberType = "Method";
  #instances: WeakTrie<MethodInfo> | undefined;
  #typeArguments: readonly Type[] | undefined;

  override get genericArguments(): readonly Type[] {
    return this.#typeArguments ?? this.data.genericParameters;
  }

  get isGenericMethodDefinition(): boolean {
    return !this.#typeArguments && this.genericArguments.length > 0;
  }

  getGenericMethodDefinition(): MethodInfo {
    if (this.genericArguments.length === 0) throw new LookupError(`${this} is not a generic method.`);
    return memberOn<MethodInfo>(this.declaringType, this);
  }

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
  readonly memberType = "Property";

  get propertyType(): Type {
    return this.close(this.data.signature.returnType);
  }

  /** The types of an indexer's arguments. */
  get parameterTypes(): readonly Type[] {
    return this.data.signature.parameterTypes.map((type) => this.close(type));
  }

  get getMethod(): MethodInfo | null {
    return this.accessor(this.data.getter);
  }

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
  readonly memberType = "Event";

  get eventHandlerType(): Type {
    return this.close(this.data.type);
  }

  get addMethod(): MethodInfo | null {
    return this.accessor(this.data.adder);
  }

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

/** The data of a method that no metadata or builder declares. */
export function synthesizedMethod(
  name: string,
  attributes: number,
  returnType: Type,
  parameterTypes: readonly Type[],
  implAttributes = 0,
): MethodData {
  const signature = { header: SignatureHeader.HasThis, genericArity: 0, returnType, parameterTypes };
  return {
    name,
    attributes,
    implAttributes,
    signature,
    genericParameters: none,
    parameters: none,
    customAttributes: none,
  };
}
