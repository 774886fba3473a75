import type { MethodBody } from "../cil/method-body.ts";
import { type MethodSignature, mapSignature } from "../image/signatures.ts";
import {
  MemberAttributes,
  MethodAttributes,
  MethodImplAttributes,
  ParameterAttributes,
  SignatureHeader,
} from "../spec/flags.ts";
import { fromParams, none, type Params } from "../support/collections.ts";
import { EmitError, present } from "../support/errors.ts";
import { plural } from "../support/text.ts";
import { ConstructorInfo, type MethodData, MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import { type CustomAttributeBuilder, frameworkAttribute } from "./custom-attribute-builder.ts";
import { Declaration, toLiteral } from "./declaration.ts";
import { type GenericTypeParameterBuilder, makeGenericParameters } from "./generic-parameter-builder.ts";
import { ILGenerator } from "./il-generator.ts";
import { flagIf, type MethodOptions, memberFlags, type ParameterDefinition, type ParameterOptions } from "./options.ts";
import type { TypeBuilder } from "./type-builder.ts";

const mostParameters = 0xffff - 1;

/** What methods and constructors under construction have in common. */
export class MethodDraft extends Declaration implements MethodData {
  implAttributes: number;
  genericParameters: readonly GenericTypeParameterBuilder[] = none;
  signature: MethodSignature<Type>;
  parameters: readonly (Declaration | undefined)[] = none;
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
    const header = flagIf(!options.static, SignatureHeader.HasThis) | flagIf(options.varargs, SignatureHeader.VarArg);
    this.signature = { header, genericArity: 0, returnType: Types.void, parameterTypes: none };
  }

  get hasSignature(): boolean {
    return this.mustOverride || !this.signature.returnType.isVoid || this.signature.parameterTypes.length > 0;
  }

  get needsBody(): boolean {
    const isIL = (this.implAttributes & MethodImplAttributes.CodeTypeMask) === MethodImplAttributes.IL;
    return isIL && !(this.attributes & MethodAttributes.Abstract);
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
      return type;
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
      : definitions.map((each, index) =>
          each instanceof Type ? undefined : this.#parameter(index + 1, each, each.name),
        );
  }

  /** Takes the signature of a method that this one overrides, custom modifiers and all. */
  adoptSignature(original: MethodInfo): void {
    const close = (type: Type) => type.substitute(original.declaringType.genericArguments, this.genericParameters);
    this.signature = mapSignature(original.data.signature, close);
  }

  defineParameter(position: number, options: ParameterOptions, name: string): ParameterBuilder {
    const parameter = this.#parameter(position, options, name);
    if (this.parameters === none) this.parameters = [];
    (this.parameters as Declaration[])[position - 1] = parameter;
    return new ParameterBuilder(parameter);
  }

  #parameter(position: number, options: ParameterOptions, name: string): Declaration {
    const { parameterTypes } = this.signature;
    const type = parameterTypes[position - 1]?.unmodified;
    if (!type)
      throw new EmitError(
        `${this} has ${plural(parameterTypes.length, "parameter")}, counted from 1, so none is at ${position}.`,
      );
    if ((options.in || options.out) && !type.isByRef) {
      throw new EmitError(
        `Parameter ${name} of ${this} is in or out, so its type must be a by-ref: use makeByRefType().`,
      );
    }
    const parameter = new Declaration(
      name,
      flagIf(options.in, ParameterAttributes.In) | flagIf(options.out, ParameterAttributes.Out),
    );
    if (options.in && !options.out && this.owner.assembly.target.isModern) {
      parameter.addAttribute(frameworkAttribute("System.Runtime.CompilerServices.IsReadOnlyAttribute"));
    }
    if (options.defaultValue !== undefined) {
      parameter.constant = toLiteral(`Parameter ${name} of ${this}`, options.defaultValue, type);
      parameter.attributes |= ParameterAttributes.Optional | ParameterAttributes.HasDefault;
    }
    return parameter;
  }

  generator(): ILGenerator {
    if (!(this.code instanceof ILGenerator)) this.setCode(new ILGenerator(this));
    return this.code as ILGenerator;
  }

  setCode(code: ILGenerator | MethodBody): void {
    if (!this.needsBody) throw new EmitError(`${this} is abstract or supplied by the runtime, so it takes no body.`);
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
    MethodAttributes.HideBySig |
    flagIf(isVirtual, MethodAttributes.Virtual) |
    flagIf(options.newSlot, MethodAttributes.NewSlot) |
    flagIf(options.abstract, MethodAttributes.Abstract) |
    flagIf(options.final, MethodAttributes.Final) |
    flagIf(options.specialName, MethodAttributes.SpecialName)
  );
}

/** A parameter being built, to which attributes can be added. */
export class ParameterBuilder {
  readonly #declaration: Declaration;

  /** @internal */
  constructor(declaration: Declaration) {
    this.#declaration = declaration;
  }

  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    this.#declaration.addAttribute(attribute);
    return this;
  }
}

/** A method being built. Its body is IL, or a tree given to `compileToMethod`. */
export class MethodBuilder extends MethodInfo {
  /** @internal */
  declare readonly data: MethodDraft;
  declare readonly declaringType: TypeBuilder;

  /** The IL so far, laid out; null if there is none. */
  get body(): MethodBody | null {
    return this.data.body;
  }

  getILGenerator(): ILGenerator {
    return this.data.generator();
  }

  /** Follow it with `setSignature` or its two halves, to use the parameters that it returns. */
  defineGenericParameters<const Names extends readonly string[]>(
    ...names: Names
  ): { [Index in keyof Names]: GenericTypeParameterBuilder };
  defineGenericParameters(names: readonly string[]): GenericTypeParameterBuilder[];
  defineGenericParameters(...names: Params<string>): GenericTypeParameterBuilder[] {
    const { data } = this;
    const parameters = makeGenericParameters(data.owner, true, data.genericParameters, fromParams(names));
    data.genericParameters = parameters;
    const header = data.signature.header | flagIf(parameters.length > 0, SignatureHeader.Generic);
    data.signature = { ...data.signature, header, genericArity: parameters.length };
    return [...parameters];
  }

  setSignature(returnType: Type | null, parameters: readonly ParameterDefinition[]): this {
    this.data.setSignature(returnType, parameters);
    return this;
  }

  setReturnType(returnType: Type | null): this {
    this.data.signature = { ...this.data.signature, returnType: returnType ?? Types.void };
    return this;
  }

  setParameters(...parameters: Params<ParameterDefinition>): this {
    return this.setSignature(this.data.signature.returnType, fromParams(parameters));
  }

  /** Names a parameter. The first is at position 1. */
  defineParameter(position: number, options: ParameterOptions, name: string): ParameterBuilder {
    return this.data.defineParameter(position, options, name);
  }

  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    this.data.addAttribute(attribute);
    return this;
  }

  /** @internal Takes the generic parameters, signature and parameter names of a method that this one overrides. */
  copyFrom(original: MethodInfo): void {
    const generics = this.defineGenericParameters(original.data.genericParameters.map(({ name }) => name));
    const close = (type: Type) => type.substitute(original.declaringType.genericArguments, generics);
    for (const [index, each] of generics.entries())
      each.copyFrom(present(original.data.genericParameters[index]), close);
    this.data.adoptSignature(original);
    for (const { position, name, isIn, isOut, parameterType } of original.getParameters()) {
      this.defineParameter(position + 1, parameterType.isByRef ? { in: isIn, out: isOut } : {}, name);
    }
    this.data.attributes |= original.data.attributes & MethodAttributes.SpecialName;
  }
}

/** A constructor or type initializer being built. Its body is IL, or a tree given to `compileToMethod`. */
export class ConstructorBuilder extends ConstructorInfo {
  /** @internal */
  declare readonly data: MethodDraft;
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

  getILGenerator(): ILGenerator {
    return this.data.generator();
  }

  /** Names a parameter. The first is at position 1. */
  defineParameter(position: number, options: ParameterOptions, name: string): ParameterBuilder {
    return this.data.defineParameter(position, options, name);
  }

  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    this.data.addAttribute(attribute);
    return this;
  }
}
