import { ParameterAttributes } from "../spec/flags.ts";
import type { Type } from "../types/type.ts";
import { defaultOf } from "./constants.ts";
import { CustomAttributeBuilder, frameworkAttribute } from "./custom-attribute-builder.ts";
import { Declaration } from "./declaration.ts";
import { encodeMarshalling, type MarshalAs } from "./interop/marshalling.ts";
import type { MethodDraft } from "./method-builder.ts";
import { flagIf, type ParameterOptions } from "./options.ts";
import { absorb } from "./pseudo-attributes.ts";

/** A parameter, or a method's result. */
export class ParameterDraft extends Declaration {
  constructor(method: MethodDraft, name: string, type: Type, options: ParameterOptions) {
    const { In, Out, Optional } = ParameterAttributes;
    const hasDefault = options.defaultValue !== undefined;
    super(name, flagIf(options.in, In) | flagIf(options.out, Out) | flagIf(options.optional || hasDefault, Optional));
    if (options.in && !options.out && type.isByRef && method.owner.assembly.target.isModern)
      this.addAttribute(frameworkAttribute("System.Runtime.CompilerServices.IsReadOnlyAttribute"));
    if (hasDefault) this.setDefault(method, type, options.defaultValue);
    if (options.marshalAs !== undefined) this.setMarshalling(options.marshalAs);
  }

  setDefault(method: MethodDraft, type: Type, value: unknown): void {
    const held = defaultOf(`Parameter ${this.name} of ${method}`, value, type);
    const others = this.customAttributes.filter(
      ({ typeName }) => !/\.(Decimal|DateTime)ConstantAttribute$/.test(typeName),
    );
    const isAttribute = held instanceof CustomAttributeBuilder;
    this.customAttributes = isAttribute ? [...others, held] : others;
    Object.assign(this, isAttribute ? { constant: undefined, constantType: undefined } : held);
    this.attributes =
      (this.attributes & ~ParameterAttributes.HasDefault) | flagIf(!isAttribute, ParameterAttributes.HasDefault);
  }

  setMarshalling(marshalAs: MarshalAs): void {
    encodeMarshalling(marshalAs, false, null);
    this.marshalling = marshalAs;
    this.attributes |= ParameterAttributes.HasFieldMarshal;
  }
}

/** A parameter being built, or a method's result, to which attributes can be added. */
export class ParameterBuilder {
  readonly #method: MethodDraft;
  readonly #draft: ParameterDraft;
  readonly #type: Type;

  /** @internal */
  constructor(method: MethodDraft, draft: ParameterDraft, type: Type) {
    this.#method = method;
    this.#draft = draft;
    this.#type = type;
  }

  /** Gives it a default value. Unlike `defaultValue`, this does not make it optional. */
  setConstant(value: unknown): this {
    this.#draft.setDefault(this.#method, this.#type, value);
    return this;
  }

  /** Adds an attribute. One such as In, Out or MarshalAs becomes flags, as in C#. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("parameter", this.#draft, attribute)) this.#draft.addAttribute(attribute);
    return this;
  }
}
