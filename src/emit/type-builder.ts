import { MemberAttributes, TypeAttributes } from "../spec/flags.ts";
import { OpCodes } from "../spec/opcodes.ts";
import { fromParams, none, type Params } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import { seesPrivatesOf } from "../types/accessibility.ts";
import { DefinedType } from "../types/defined-type.ts";
import { type Framework, sharedFramework } from "../types/framework.ts";
import { ancestry } from "../types/lookup.ts";
import type { MethodInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import type { AssemblyBuilder } from "./assembly-builder.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { type GenericTypeParameterBuilder, makeGenericParameters } from "./generic-parameter-builder.ts";
import {
  EventBuilder,
  EventDraft,
  FieldBuilder,
  FieldDraft,
  PropertyBuilder,
  PropertyDraft,
} from "./member-builders.ts";
import { ConstructorBuilder, MethodBuilder, MethodDraft } from "./method-builder.ts";
import {
  type AccessOptions,
  checkCount,
  checkName,
  type FieldOptions,
  type LayoutOptions,
  type MethodOptions,
  type ParameterDefinition,
  type TypeOptions,
  typeFlags,
  withLayoutFlags,
} from "./options.ts";
import { absorb } from "./pseudo-attributes.ts";
import { completeType } from "./rules/type-rules.ts";
import { type DefineType, defineDelegateWith, defineEnumWith } from "./special-types.ts";
import { checkDataSize, defineDataField } from "./static-data.ts";

const packings = [0, 1, 2, 4, 8, 16, 32, 64, 128];

/** A type under construction. It is a `Type` like any other, so signatures, IL and trees can use it at once. */
export class TypeBuilder extends DefinedType {
  readonly name: string;
  readonly namespace: string;
  readonly nestedTypes: TypeBuilder[] = [];
  genericArguments: readonly GenericTypeParameterBuilder[] = none;
  /** @internal */
  attributes: number;
  /** @internal */
  readonly framework: Framework = sharedFramework();
  /** @internal */
  readonly isShared: boolean = false;
  /** @internal */
  override readonly isBeingBuilt: boolean = true;
  /** @internal */
  readonly customAttributes: CustomAttributeBuilder[] = [];
  /** @internal */
  readonly declaredInterfaces: Type[] = [];
  /** @internal */
  readonly declared = {
    fields: [] as FieldBuilder[],
    methods: [] as MethodBuilder[],
    constructors: [] as ConstructorBuilder[],
    properties: [] as PropertyBuilder[],
    events: [] as EventBuilder[],
  };
  /** @internal */
  readonly overrides: { body: MethodBuilder; declaration: MethodInfo }[] = [];
  /** @internal Whether Ilex defined this type for its own use, and so answers for all its code. */
  isHelper = false;
  /** @internal */
  pack = 0;
  /** @internal */
  size = 0;
  #baseType: Type | null;

  /** @internal */
  constructor(
    readonly assembly: AssemblyBuilder,
    readonly declaringType: TypeBuilder | null,
    fullName: string,
    options: TypeOptions,
  ) {
    super();
    const dot = declaringType ? -1 : checkName("a type", fullName).lastIndexOf(".");
    this.namespace = fullName.slice(0, Math.max(dot, 0));
    this.name = checkName("a type", fullName.slice(dot + 1));
    this.attributes = typeFlags(fullName, options, declaringType !== null);
    this.#baseType = this.isInterface
      ? null
      : options.kind === "struct"
        ? frameworkType("System.ValueType")
        : Types.object;
    this.setLayout(options);
  }

  get baseType(): Type | null {
    return this.#baseType;
  }

  /** Sets a class's base class, which is `object` until then. */
  setParent(parent: Type): this {
    const problem =
      this.isInterface || this.isValueType
        ? "only a class has a base class of its choosing"
        : parent.isInterface
          ? "that is an interface, so use addInterfaceImplementation"
          : parent.isSealed || !parent.definition
            ? "that is sealed or is not a class"
            : ancestry(parent).some((ancestor) => ancestor.definition === this) && "it would derive from itself";
    if (problem) throw new EmitError(`${this} cannot derive from ${parent}: ${problem}.`);
    this.#baseType = parent;
    return this;
  }

  /**
   * Adds an interface, and those that it extends. A public method of the same name and signature implements each of
   * theirs.
   */
  addInterfaceImplementation(type: Type): this {
    if (!type.isInterface) throw new EmitError(`${this} cannot implement ${type}, which is not an interface.`);
    const interfaces = [type, ...type.getInterfaces()];
    if (interfaces.some((each) => each.definition === this)) throw new EmitError(`${this} cannot extend itself.`);
    this.declaredInterfaces.push(...interfaces.filter((each) => !this.declaredInterfaces.includes(each)));
    return this;
  }

  /** Makes the type generic, once. It returns a type for each name, for signatures to use. */
  defineGenericParameters<const Names extends readonly string[]>(
    ...names: Names
  ): { [Index in keyof Names]: GenericTypeParameterBuilder };
  /** Takes the names as one array. */
  defineGenericParameters(names: readonly string[]): GenericTypeParameterBuilder[];
  defineGenericParameters(...names: Params<string>): GenericTypeParameterBuilder[] {
    this.genericArguments = makeGenericParameters(this, false, this.genericArguments, fromParams(names));
    return [...this.genericArguments];
  }

  /** Defines a public instance field, unless the options say otherwise. */
  defineField(name: string, type: Type, options: FieldOptions = {}): FieldBuilder {
    if (type.isVoid) throw new EmitError(`The field ${this}.${name} cannot have the type ${type}.`);
    return added(
      this.declared.fields,
      new FieldBuilder(this, new FieldDraft(checkName("a field", name), type, options)),
    );
  }

  /** Defines a static field that holds these bytes from the start, with no code to fill it. */
  defineInitializedData(name: string, data: Uint8Array, options: FieldOptions = {}): FieldBuilder {
    return defineDataField(this, name, data, options);
  }

  /** Defines a static field of `size` bytes, which start as zeros. */
  defineUninitializedData(name: string, size: number, options: FieldOptions = {}): FieldBuilder {
    return defineDataField(this, name, new Uint8Array(checkDataSize(name, size)), options);
  }

  /** Adds a member to an enum. */
  defineLiteral(name: string, value: number | bigint): FieldBuilder {
    if (!this.isEnum) throw new EmitError(`${this} is not an enum. Use defineField and setConstant.`);
    return this.defineField(name, this, { static: true }).setConstant(value);
  }

  /** An interface's instance methods are abstract unless the options say otherwise. */
  defineMethod(
    name: string,
    options: MethodOptions = {},
    returnType: Type | null = null,
    parameters: readonly ParameterDefinition[] = none,
  ): MethodBuilder {
    const full = !options.static && this.isInterface ? { abstract: true, newSlot: true, ...options } : options;
    const draft = new MethodDraft(this, checkName("a method", name), full);
    if (returnType || parameters.length > 0) draft.setSignature(returnType, parameters);
    return added(this.declared.methods, new MethodBuilder(this, draft));
  }

  /** Defines a method that overrides or implements `original`, with its name, signature and parameter names. */
  defineOverride(original: MethodInfo): MethodBuilder {
    if (!original.isVirtual || original.isFinal)
      throw new EmitError(`${this} cannot override ${original}, which is sealed or not virtual.`);
    const { access, declaringType } = original;
    const isOwn = declaringType.definition?.assembly === this.assembly;
    const isProtected = access === MemberAttributes.Family || (access === MemberAttributes.FamORAssem && !isOwn);
    const slot = declaringType.isInterface
      ? { newSlot: !original.isStatic, static: original.isStatic }
      : { override: true };
    const method = this.defineMethod(original.name, { ...slot, access: isProtected ? "protected" : "public" });
    method.copyFrom(original);
    if (original.isStatic) this.defineMethodOverride(method, original);
    return method;
  }

  /** Makes `body` the implementation of `declaration`, whatever its own name. */
  defineMethodOverride(body: MethodBuilder, declaration: MethodInfo): void {
    this.overrides.push({ body, declaration });
  }

  /** Defines an instance constructor. Its body must call the base class's. */
  defineConstructor(
    options: AccessOptions = {},
    parameters: readonly ParameterDefinition[] = none,
  ): ConstructorBuilder {
    if (this.isInterface) throw new EmitError(`The interface ${this} cannot have a constructor.`);
    const draft = ConstructorBuilder.draft(this, { ...options, static: false });
    draft.setSignature(null, parameters);
    return added(this.declared.constructors, new ConstructorBuilder(this, draft));
  }

  /** Defines a constructor that only calls the base class's. A class without any constructor gets one on saving. */
  defineDefaultConstructor(options: AccessOptions = {}): ConstructorBuilder {
    const inherited = this.baseType
      ?.getConstructors({ nonPublic: true })
      .find((each) => each.parameterTypes.length === 0);
    const isHidden = inherited?.access === MemberAttributes.Private && !seesPrivatesOf(this, inherited.declaringType);
    if (!inherited || (isHidden && !this.assembly.skipVisibility)) {
      throw new EmitError(
        `${this} needs a constructor of its own, since ${this.baseType} offers none without parameters.`,
      );
    }
    const created = this.defineConstructor(options);
    const il = created.getILGenerator();
    if (!this.isValueType) il.emit(OpCodes.Ldarg_0).emit(OpCodes.Call, inherited);
    il.emit(OpCodes.Ret);
    return created;
  }

  /** Defines C#'s static constructor, which runs once, before the type is first used. */
  defineTypeInitializer(): ConstructorBuilder {
    return added(
      this.declared.constructors,
      new ConstructorBuilder(this, ConstructorBuilder.draft(this, { static: true })),
    );
  }

  /** Defines a property, or with `indexTypes` an indexer. Give it at least one accessor. */
  defineProperty(name: string, type: Type, indexTypes: readonly Type[] = none): PropertyBuilder {
    if ([type, ...indexTypes].some((each) => each.isVoid))
      throw new EmitError(`The property ${this}.${name} cannot use void.`);
    return added(
      this.declared.properties,
      new PropertyBuilder(this, new PropertyDraft(checkName("a property", name), type, indexTypes)),
    );
  }

  /** Defines an event of a delegate type. Give it methods to add and to remove a handler. */
  defineEvent(name: string, handlerType: Type): EventBuilder {
    if (!handlerType.isDelegate)
      throw new EmitError(`The event ${this}.${name} needs a delegate type, not ${handlerType}.`);
    return added(
      this.declared.events,
      new EventBuilder(this, new EventDraft(checkName("an event", name), handlerType)),
    );
  }

  /** As in metadata, a nested type does not see this type's generic parameters; it declares its own. */
  defineNestedType(
    name: string,
    options: TypeOptions = {},
    parent: Type | null = null,
    interfaces: readonly Type[] = none,
  ): TypeBuilder {
    return added(
      this.nestedTypes,
      this.assembly.addType(new TypeBuilder(this.assembly, this, name, options), parent, interfaces),
    );
  }

  /** As the assembly's `defineEnum`, inside this type. */
  defineNestedEnum(name: string, options: AccessOptions = {}, underlyingType: Type = Types.int32): TypeBuilder {
    return defineEnumWith(this.#defineNested, name, options, underlyingType);
  }

  /** As the assembly's `defineDelegate`, inside this type. */
  defineNestedDelegate(
    name: string,
    options: AccessOptions,
    returnType: Type | null,
    parameters: readonly ParameterDefinition[] = none,
  ): TypeBuilder {
    return defineDelegateWith(this.#defineNested, name, options, returnType, parameters);
  }

  /** Adds an attribute. One such as StructLayout or Serializable becomes flags, as in C#. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("type", this, attribute)) this.customAttributes.push(attribute);
    return this;
  }

  /** @internal What the options do not speak of stays as it is. */
  setLayout(options: LayoutOptions): void {
    const { pack = this.pack, size = this.size } = options;
    if (!packings.includes(pack))
      throw new EmitError(`The packing of ${this} must be one of ${packings.join(", ")}, not ${pack}.`);
    this.attributes = withLayoutFlags(this.attributes, options);
    this.pack = pack;
    if (size !== 0) this.size = checkCount(`The size of ${this}`, size);
  }

  /** Checks that the type is complete and sound. Saving does this too, so calling it only reports mistakes sooner. */
  createType(): this {
    completeType(this);
    return this;
  }

  /** @internal Lets the runtime run the type initializer early, so that static fields need no check on each use. */
  initializeEagerly(): void {
    this.attributes |= TypeAttributes.BeforeFieldInit;
  }

  readonly #defineNested: DefineType = (name, options, parent) => this.defineNestedType(name, options, parent);
}

function added<T>(list: T[], item: T): T {
  list.push(item);
  return item;
}
