import type { MethodBody } from "../cil/method-body.ts";
import { keyToken } from "../image/strong-name.ts";
import { appended, getOrAdd, none } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import type { AssemblyIdentity, Version } from "../types/defined-type.ts";
import type { MethodBase } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import { verifyMethod } from "../verify/verify-method.ts";
import { AccessChecks } from "./access-checks.ts";
import { BuiltAssembly } from "./built-assembly.ts";
import { CustomAttributeBuilder, frameworkAttribute } from "./custom-attribute-builder.ts";
import { ILGenerator } from "./il-generator.ts";
import { Manifest, type ResourceOptions, type SigningOptions } from "./manifest.ts";
import { ConstructorBuilder, MethodBuilder } from "./method-builder.ts";
import { ModuleWriter } from "./module-writer.ts";
import { type AccessOptions, checkName, type ParameterDefinition, type TypeOptions } from "./options.ts";
import { absorb } from "./pseudo-attributes.ts";
import { SignaturePool } from "./signature-pool.ts";
import { type DefineType, defineDelegateWith, defineEnumWith } from "./special-types.ts";
import { DataLayout } from "./static-data.ts";
import { Target } from "./target.ts";
import { TypeBuilder } from "./type-builder.ts";

/** What an `AssemblyBuilder` writes, and what it checks. */
export interface AssemblyOptions extends SigningOptions {
  /** Up to four numbers, as in `1.2.0.0`. */
  readonly version?: string;
  /** Such as `de-CH`, for an assembly of translated resources. */
  readonly culture?: string;
  /**
   * `net10.0` unless given; also `net9.0`, `net8.0`, `netstandard2.0`, `net472`, or a folder of reference assemblies.
   */
  readonly target?: string;
  /** Lets hand-written IL use what is not public. Compiled trees always can. */
  readonly skipVisibility?: boolean;
  /** Writes a portable PDB, and asks the runtime not to optimise, so that stack traces give exact lines. */
  readonly debug?: boolean;
  /** Whether `build` checks that hand-written IL is valid, and that of trees type-safe: true unless given. */
  readonly verify?: boolean;
}

/** Defines an assembly of one module, type by type. */
export class AssemblyBuilder implements AssemblyIdentity {
  /** Major, minor, build and revision: all zero unless the options give them. */
  readonly version: Version;
  /** Empty unless the options give one. */
  readonly culture: string;
  /** The eight bytes that stand for its strong name's key; empty if it was given no key. */
  readonly publicKeyToken: Uint8Array;
  /** @internal */
  readonly manifest: Manifest;
  /** @internal */
  readonly target: Target;
  /** @internal */
  readonly skipVisibility: boolean;
  /** @internal */
  readonly customAttributes: CustomAttributeBuilder[] = [];
  /** @internal */
  readonly debug: boolean;
  /** @internal */
  readonly signatures = new SignaturePool();
  readonly #verifies: boolean;
  readonly #types = new Map<string, TypeBuilder>();
  #moduleAttributes: readonly CustomAttributeBuilder[] = none;
  #entryPoint: MethodBuilder | null = null;

  constructor(
    /** The simple name, without `.dll`. It must be a plain file name. */
    readonly name: string,
    options: AssemblyOptions = {},
  ) {
    if (/[\\/:*?"<>|,=\p{Cc}]|^[.\s]|\s$/u.test(checkName("an assembly", name))) {
      throw new EmitError(
        `${JSON.stringify(name)} cannot be the name of an assembly: it must be a plain file name, without , or =.`,
      );
    }
    this.version = parseVersion(options.version ?? "0");
    this.culture = options.culture ?? "";
    if (this.culture && !/^[a-z]+([-_][a-z\d]+)*$/i.test(this.culture))
      throw new EmitError(`"${this.culture}" is not the name of a culture.`);
    this.manifest = new Manifest(this, options);
    this.publicKeyToken = keyToken(this.manifest.strongName?.publicKey ?? new Uint8Array());
    this.target = new Target(options.target);
    this.skipVisibility = options.skipVisibility ?? false;
    this.debug = options.debug ?? false;
    this.#verifies = options.verify ?? true;
    if (this.debug) this.setCustomAttribute(debuggable());
    const { moniker } = this.target;
    if (moniker) this.customAttributes.push(getOrAdd(targetAttributes, moniker, targetAttribute));
  }

  /** Defines a public class, unless the options say otherwise. `fullName` has the namespace in it. */
  defineType(
    fullName: string,
    options: TypeOptions = {},
    parent: Type | null = null,
    interfaces: readonly Type[] = none,
  ): TypeBuilder {
    return this.addType(new TypeBuilder(this, null, fullName, options), parent, interfaces);
  }

  /** Give it members with `defineLiteral`. */
  defineEnum(fullName: string, options: AccessOptions = {}, underlyingType: Type = Types.int32): TypeBuilder {
    return defineEnumWith(this.#define, fullName, options, underlyingType);
  }

  /** Defines a delegate type, with its constructor and `Invoke`. A null `returnType` is void. */
  defineDelegate(
    fullName: string,
    options: AccessOptions,
    returnType: Type | null,
    parameters: readonly ParameterDefinition[] = none,
  ): TypeBuilder {
    return defineDelegateWith(this.#define, fullName, options, returnType, parameters);
  }

  /** Makes the assembly a program that starts at `method`. */
  setEntryPoint(method: MethodBuilder): this {
    const { parameterTypes, returnType, declaringType } = method;
    const takesArguments =
      parameterTypes.length <= 1 && parameterTypes.every((type) => type === Types.string.makeArrayType());
    const isGeneric = method.genericArguments.length + declaringType.genericArguments.length > 0;
    const returnsStatus = [Types.void, Types.int32, Types.uint32].includes(returnType);
    if (declaringType.assembly !== this || !method.isStatic || isGeneric || !takesArguments || !returnsStatus) {
      const need =
        "a static method of this assembly that is not generic, takes nothing or string[], and returns void or int";
      throw new EmitError(`${method} cannot be the entry point, which must be ${need}.`);
    }
    this.#entryPoint = method;
    return this;
  }

  /** Adds an attribute, as C#'s `[assembly: ...]` does. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("assembly", this, attribute)) this.customAttributes.push(attribute);
    return this;
  }

  /** Puts an attribute on the assembly's one module. */
  setModuleCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("module", this, attribute)) this.#moduleAttributes = appended(this.#moduleAttributes, attribute);
    return this;
  }

  /** Embeds bytes, or text as UTF-8, for `GetManifestResourceStream` to read. */
  defineManifestResource(name: string, content: Uint8Array | string, options: ResourceOptions = {}): this {
    this.manifest.addResource(name, content, options);
    return this;
  }

  /** Sends code that looks for the type in this assembly on to the one that has it. */
  defineTypeForwarder(type: Type): this {
    this.manifest.addForwarder(type);
    return this;
  }

  /** Checks every type and writes the assembly. The same definitions always give the same bytes. */
  build(): BuiltAssembly {
    return this.target.withLibraries((target) => this.#buildFor(target));
  }

  #buildFor(target: Target): BuiltAssembly {
    const { types } = this;
    const access = new AccessChecks(this);
    const checkedBodyOf = (method: MethodBase) => {
      if (!(method instanceof MethodBuilder || method instanceof ConstructorBuilder)) return null;
      const body = this.verifiedBodyOf(method);
      const isHandWritten = method.data.code instanceof ILGenerator;
      if (body) access.checkBody(method, body, this.skipVisibility || !isHandWritten);
      return body;
    };
    for (const type of types) access.checkType(type.createType());
    const { manifest, debug } = this;
    const writer = new ModuleWriter({ manifest, target, debug, data: new DataLayout(types), bodyOf: checkedBodyOf });
    writer.addTypes(types);
    const permissions = access.permissions();
    writer.addTypes(permissions.types);
    const attributes = {
      assembly: [...this.customAttributes, ...permissions.attributes],
      module: this.#moduleAttributes,
    };
    const module = writer.finish(attributes, this.#entryPoint);
    const namesake = module.references.find(({ name }) => name.toLowerCase() === this.name.toLowerCase());
    if (namesake)
      throw new EmitError(
        `The assembly ${this.name} refers to another named ${namesake.name}, which the runtime would take for itself. Give it another name.`,
      );
    return new BuiltAssembly({ builder: this, ...module, isProgram: this.#entryPoint !== null });
  }

  /** Builds the assembly and writes it to a file. */
  save(path: string): void {
    this.build().save(path);
  }

  /** @internal No body leaves the builder but through here. */
  verifiedBodyOf(method: MethodBuilder | ConstructorBuilder): MethodBody | null {
    const { body, code } = method.data;
    const standard = code instanceof ILGenerator && !method.declaringType.isHelper ? "valid" : "compiled";
    if (body && this.#verifies) verifyMethod(method, body, standard);
    return body;
  }

  /** @internal Each comes after the type that it is nested in. */
  get types(): TypeBuilder[] {
    return [...this.#types.values()];
  }

  /** @internal */
  isFriendOf(other: AssemblyIdentity | null | undefined): boolean {
    return other?.customAttributes?.some((attribute) => this.manifest.isNamedBy(attribute)) ?? false;
  }

  /** @internal */
  findType(fullName: string): TypeBuilder | undefined {
    return this.#types.get(fullName);
  }

  /** @internal */
  addType(type: TypeBuilder, parent: Type | null, interfaces: readonly Type[]): TypeBuilder {
    if (this.#types.has(type.fullName)) throw new EmitError(`The type ${type.fullName} is defined twice.`);
    if (parent) type.setParent(parent);
    for (const each of interfaces) type.addInterfaceImplementation(each);
    this.#types.set(type.fullName, type);
    return type;
  }

  readonly #define: DefineType = (name, options, parent) => this.defineType(name, options, parent);
}

/** By moniker, of which there are few. */
const targetAttributes = new Map<string, CustomAttributeBuilder>();

function targetAttribute(moniker: string): CustomAttributeBuilder {
  return frameworkAttribute("System.Runtime.Versioning.TargetFrameworkAttribute", moniker);
}

function debuggable(): CustomAttributeBuilder {
  const type = frameworkType("System.Diagnostics.DebuggableAttribute");
  const modes = type.getConstructor([frameworkType("System.Diagnostics.DebuggableAttribute+DebuggingModes")]);
  return new CustomAttributeBuilder(modes, ["Default, IgnoreSymbolStoreSequencePoints, DisableOptimizations"]);
}

function parseVersion(text: string): Version {
  const [major = 0, minor = 0, build = 0, revision = 0] = text.split(".").map(Number);
  if (/^\d+(\.\d+){0,3}$/.test(text) && Math.max(major, minor, build, revision) < 0xffff)
    return [major, minor, build, revision];
  throw new EmitError(`"${text}" is not a version: give up to four numbers below 65535, as in 1.2.0.0.`);
}
