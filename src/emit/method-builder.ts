import type { MethodBody } from "../cil/method-body.ts";
import { type MethodSignature, mapSignature } from "../image/signatures.ts";
import { MemberAttributes, MethodAttributes, MethodImplAttributes, SignatureHeader } from "../spec/flags.ts";
import { fromParams, none, type Params } from "../support/collections.ts";
import { EmitError, present } from "../support/errors.ts";
import { plural } from "../support/text.ts";
import type { MethodData } from "../types/member-data.ts";
import { ConstructorInfo, MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { Declaration } from "./declaration.ts";
import { type GenericTypeParameterBuilder, makeGenericParameters } from "./generic-parameter-builder.ts";
import { ILGenerator } from "./il-generator.ts";
import { type DllImportOptions, type NativeImport, nativeImportOf } from "./interop/dll-import.ts";
import {
  flagIf,
  type ImplementationFlag,
  implementationFlags,
  type MethodOptions,
  memberFlags,
  modified,
  type ParameterDefinition,
  type ParameterOptions,
} from "./options.ts";
import { ParameterBuilder, ParameterDraft } from "./parameter-builder.ts";
import { absorb } from "./pseudo-attributes.ts";
import type { TypeBuilder } from "./type-builder.ts";

const mostParameters = 0xffff - 1;

/** What methods and constructors under construction have in common. */
export class MethodDraft extends Declaration implements MethodData {
  implAttributes: number;
  genericParameters: readonly GenericTypeParameterBuilder[] = none;
  signature: MethodSignature<Type>;
  parameters: readonly (ParameterDraft | undefined)[] = none;
  declare result: ParameterDraft | undefined;
  declare nativeImport: NativeImport | undefined;
  readonly mustOverride: boolean;
  /** Hand-written IL, or the body that a tree compiled to. */
  code: ILGenerator | MethodBody | null = null;

  constructor(
    readonly owner: TypeBuilder,
    name: string,
    options: MethodOptions,
  ) {
    super(name, methodFlags(owner, name, options));
    this.mustOverride = options.override ?? false;
    this.implAttributes =
      flagIf(options.inlining === "never", MethodImplAttributes.NoInlining) |
      flagIf(options.inlining === "aggressive", MethodImplAttributes.AggressiveInlining);
    if (options.implementation) this.implAttributes |= implementationFlags(options.implementation);
    if (options.dllImport) this.setImport(options.dllImport);
    const header = flagIf(!options.static, SignatureHeader.HasThis) | flagIf(options.varargs, SignatureHeader.VarArg);
    this.signature = { header, genericArity: 0, returnType: Types.void, parameterTypes: none };
  }

  get hasSignature(): boolean {
    return this.mustOverride || !this.signature.returnType.isVoid || this.signature.parameterTypes.length > 0;
  }

  get needsBody(): boolean {
    const isIL = !(this.implAttributes & (MethodImplAttributes.CodeTypeMask | MethodImplAttributes.InternalCall));
    return isIL && !(this.attributes & (MethodAttributes.Abstract | MethodAttributes.PinvokeImpl));
  }

  get body(): MethodBody | null {
    return this.code instanceof ILGenerator ? this.code.finish() : this.code;
  }

  setSignature(returnType: Type | null, definitions: readonly ParameterDefinition[]): void {
    if (definitions.length > mostParameters) throw new EmitError(`${this} can have only ${mostParameters} parameters.`);
    const parameterTypes = definitions.map((each, index) => {
      const type = each instanceof Type ? each : each?.type;
      if (!(type instanceof Type) || type.isVoid)
        throw new EmitError(`Parameter ${index + 1} of ${this} needs a type other than ${type}.`);
      return each instanceof Type ? type : modified(type, each);
    });
    const { header, genericArity } = this.signature;
    this.signature = this.owner.assembly.signatures.intern({
      header,
      genericArity,
      returnType: returnType ?? Types.void,
      parameterTypes,
    });
    this.parameters = definitions.every((each) => each instanceof Type)
      ? none
      : definitions.map((each) =>
          each instanceof Type ? undefined : new ParameterDraft(this, each.name, each.type, each),
        );
  }

  /** Takes the signature of a method that this one overrides, custom modifiers and all. */
  adoptSignature(original: MethodInfo, narrowerResult?: Type): void {
    const close = (type: Type) => type.substitute(original.declaringType.genericArguments, this.genericParameters);
    const signature = mapSignature(original.data.signature, close);
    this.signature = narrowerResult ? { ...signature, returnType: narrowerResult } : signature;
  }

  /** The result is at position 0. */
  defineParameter(position: number, options: ParameterOptions, name: string | null): ParameterBuilder {
    const { returnType, parameterTypes } = this.signature;
    const declared = position === 0 ? returnType : parameterTypes[position - 1];
    if (!declared)
      throw new EmitError(
        `${this} has ${plural(parameterTypes.length, "parameter")}, counted from 1, so none is at ${position}.`,
      );
    const type = declared.unmodified;
    const parameter = new ParameterDraft(this, name ?? "", type, options);
    if (options.requiredModifiers || options.optionalModifiers) this.#retype(position, modified(type, options));
    if (position === 0) this.result = parameter;
    else {
      if (this.parameters === none) this.parameters = [];
      (this.parameters as ParameterDraft[])[position - 1] = parameter;
    }
    return new ParameterBuilder(this, parameter, type);
  }

  #retype(position: number, type: Type): void {
    const { signature } = this;
    const parameterTypes =
      position === 0 ? signature.parameterTypes : signature.parameterTypes.with(position - 1, type);
    this.signature = { ...signature, parameterTypes, returnType: position === 0 ? type : signature.returnType };
  }

  setImport(options: DllImportOptions): void {
    const { PreserveSig } = MethodImplAttributes;
    this.nativeImport = nativeImportOf(this.name, options);
    this.attributes |= MethodAttributes.PinvokeImpl;
    this.implAttributes = (this.implAttributes & ~PreserveSig) | flagIf(options.preserveSig ?? true, PreserveSig);
  }

  generator(): ILGenerator {
    if (!(this.code instanceof ILGenerator)) this.setCode(new ILGenerator(this));
    return this.code as ILGenerator;
  }

  setCode(code: ILGenerator | MethodBody): void {
    if (!this.needsBody)
      throw new EmitError(`${this} is abstract, imported or supplied by the runtime, so it takes no body.`);
    if (this.code) throw new EmitError(`${this} already has a body.`);
    this.code = code;
  }

  override toString(): string {
    return `${this.owner}.${this.name}`;
  }
}

function methodFlags(owner: TypeBuilder, name: string, options: MethodOptions): number {
  const isVirtual = options.virtual || options.override || options.abstract || options.newSlot;
  if (options.final && (options.abstract || !isVirtual))
    throw new EmitError(`${owner.name}.${name} can be final only if it is virtual and not abstract.`);
  return (
    memberFlags(options) |
    flagIf(options.hideBySig ?? true, MethodAttributes.HideBySig) |
    flagIf(options.checkAccessOnOverride, MethodAttributes.CheckAccessOnOverride) |
    flagIf(isVirtual, MethodAttributes.Virtual) |
    flagIf(options.newSlot, MethodAttributes.NewSlot) |
    flagIf(options.abstract, MethodAttributes.Abstract) |
    flagIf(options.final, MethodAttributes.Final) |
    flagIf(options.specialName, MethodAttributes.SpecialName)
  );
}

/** A method being built. Its body is IL, or a tree given to `compileToMethod`. */
export class MethodBuilder extends MethodInfo {
  /** @internal */
  declare readonly data: MethodDraft;
  /** The builder that defined it. */
  declare readonly declaringType: TypeBuilder;

  /** The IL so far, laid out; null if there is none. */
  get body(): MethodBody | null {
    return this.data.body;
  }

  /**
   * For writing the body by hand. Each call gives the same one. Throws if the method takes no body, or has a tree's.
   */
  getILGenerator(): ILGenerator {
    return this.data.generator();
  }

  /** Follow it with `setSignature` or its two halves, to use the parameters that it returns. */
  defineGenericParameters<const Names extends readonly string[]>(
    ...names: Names
  ): { [Index in keyof Names]: GenericTypeParameterBuilder };
  /** Takes the names as one array. Follow it with `setSignature` or its two halves. */
  defineGenericParameters(names: readonly string[]): GenericTypeParameterBuilder[];
  defineGenericParameters(...names: Params<string>): GenericTypeParameterBuilder[] {
    const { data } = this;
    const parameters = makeGenericParameters(data.owner, true, data.genericParameters, fromParams(names));
    data.genericParameters = parameters;
    const header = data.signature.header | flagIf(parameters.length > 0, SignatureHeader.Generic);
    data.signature = { ...data.signature, header, genericArity: parameters.length };
    return [...parameters];
  }

  /** Replaces the result and the parameters. A null `returnType` is void. */
  setSignature(returnType: Type | null, parameters: readonly ParameterDefinition[]): this {
    this.data.setSignature(returnType, parameters);
    return this;
  }

  /** Replaces the result, and keeps the parameters. Null is void. */
  setReturnType(returnType: Type | null): this {
    this.data.signature = { ...this.data.signature, returnType: returnType ?? Types.void };
    return this;
  }

  /** Replaces the parameters, and keeps the result. */
  setParameters(...parameters: Params<ParameterDefinition>): this {
    return this.setSignature(this.data.signature.returnType, fromParams(parameters));
  }

  /** Describes a parameter. The first is at position 1, and the result at 0. */
  defineParameter(position: number, options: ParameterOptions, name: string | null = null): ParameterBuilder {
    return this.data.defineParameter(position, options, name);
  }

  /** They take the place of those that it had. */
  setImplementationFlags(...flags: Params<ImplementationFlag>): this {
    this.data.implAttributes = implementationFlags(fromParams(flags));
    return this;
  }

  /** Adds an attribute. One such as DllImport or MethodImpl becomes flags, as in C#. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("method", this.data, attribute)) this.data.addAttribute(attribute);
    return this;
  }

  /** @internal Takes the generic parameters, signature and parameter names of a method that this one overrides. */
  copyFrom(original: MethodInfo): void {
    const generics = this.defineGenericParameters(original.data.genericParameters.map(({ name }) => name));
    const close = (type: Type) => type.substitute(original.declaringType.genericArguments, generics);
    for (const [index, each] of generics.entries())
      each.copyFrom(present(original.data.genericParameters[index]), close);
    this.data.adoptSignature(original);
    for (const { position, name, isIn, isOut } of original.getParameters())
      this.defineParameter(position + 1, { in: isIn, out: isOut }, name);
    this.data.attributes |= original.data.attributes & MethodAttributes.SpecialName;
  }
}

/** A constructor or type initializer being built. Its body is IL, or a tree given to `compileToMethod`. */
export class ConstructorBuilder extends ConstructorInfo {
  /** @internal */
  declare readonly data: MethodDraft;
  /** The builder that defined it. */
  declare readonly declaringType: TypeBuilder;

  /** @internal */
  static draft(owner: TypeBuilder, options: MethodOptions): MethodDraft {
    const draft = new MethodDraft(owner, options.static ? ".cctor" : ".ctor", options);
    draft.attributes |= MethodAttributes.SpecialName | MethodAttributes.RTSpecialName;
    if (options.static) draft.attributes = (draft.attributes & ~MemberAttributes.AccessMask) | MemberAttributes.Private;
    return draft;
  }

  /** The IL so far, laid out; null if there is none. */
  get body(): MethodBody | null {
    return this.data.body;
  }

  /** For writing the body by hand, which for a class must call a base constructor. Each call gives the same one. */
  getILGenerator(): ILGenerator {
    return this.data.generator();
  }

  /** Describes a parameter. The first is at position 1, and the result at 0. */
  defineParameter(position: number, options: ParameterOptions, name: string | null = null): ParameterBuilder {
    return this.data.defineParameter(position, options, name);
  }

  /** They take the place of those that it had. */
  setImplementationFlags(...flags: Params<ImplementationFlag>): this {
    this.data.implAttributes = implementationFlags(fromParams(flags));
    return this;
  }

  /** Adds an attribute. One such as MethodImpl becomes flags, as in C#. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("method", this.data, attribute)) this.data.addAttribute(attribute);
    return this;
  }
}
