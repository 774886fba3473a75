import type { MethodSignature } from "../image/signatures.ts";
import {
  FieldAttributes,
  MemberAttributes,
  MethodAttributes,
  PropertyAttributes,
  SignatureHeader,
} from "../spec/flags.ts";
import { sameItems } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import type { EventData, FieldData, PropertyData } from "../types/member-data.ts";
import { EventInfo, FieldInfo, type MethodInfo, PropertyInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import { constantOf } from "./constants.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { Declaration } from "./declaration.ts";
import { encodeMarshalling, type MarshalAs } from "./interop/marshalling.ts";
import type { MethodBuilder } from "./method-builder.ts";
import { checkCount, type FieldOptions, fieldFlags, flagIf, modified } from "./options.ts";
import { absorb } from "./pseudo-attributes.ts";

export class FieldDraft extends Declaration implements FieldData {
  readonly type: Type;
  declare offset: number | undefined;
  /** What it holds from the start, if it lies in the file itself. */
  declare initialData: Uint8Array | undefined;

  constructor(name: string, type: Type, options: FieldOptions) {
    super(name, fieldFlags(options));
    this.type = modified(type, options);
    if (options.offset !== undefined) this.setOffset(options.offset);
    if (options.marshalAs !== undefined) this.setMarshalling(options.marshalAs);
  }

  setOffset(offset: number): void {
    this.offset = checkCount(`The offset of ${this.name}`, offset);
  }

  setMarshalling(marshalAs: MarshalAs): void {
    encodeMarshalling(marshalAs, true, null);
    this.marshalling = marshalAs;
    this.attributes |= FieldAttributes.HasFieldMarshal;
  }
}

/** A field being built. IL and trees can use it at once. */
export class FieldBuilder extends FieldInfo {
  /** @internal */
  declare readonly data: FieldDraft;

  /** Makes this a constant, which is static and has no storage. */
  setConstant(value: unknown): this {
    Object.assign(this.data, constantOf(`${this}`, value, this.fieldType));
    this.data.attributes &= ~FieldAttributes.InitOnly;
    this.data.attributes |= MemberAttributes.Static | FieldAttributes.Literal | FieldAttributes.HasDefault;
    return this;
  }

  /** In bytes, in a type of explicit layout. */
  setOffset(offset: number): this {
    this.data.setOffset(offset);
    return this;
  }

  /** Adds an attribute. One such as FieldOffset or MarshalAs becomes flags, as in C#. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("field", this.data, attribute)) this.data.addAttribute(attribute);
    return this;
  }
}

export class PropertyDraft extends Declaration implements PropertyData {
  getter: MethodInfo | null = null;
  setter: MethodInfo | null = null;
  readonly others: MethodInfo[] = [];

  constructor(
    name: string,
    readonly type: Type,
    readonly indexTypes: readonly Type[],
  ) {
    super(name, 0);
  }

  get signature(): MethodSignature<Type> {
    const header = SignatureHeader.Property | flagIf(!(this.getter ?? this.setter)?.isStatic, SignatureHeader.HasThis);
    return { header, genericArity: 0, returnType: this.type, parameterTypes: this.indexTypes };
  }
}

/** A property being built. Its accessors are methods that are defined apart. */
export class PropertyBuilder extends PropertyInfo {
  /** @internal */
  declare readonly data: PropertyDraft;

  /** The method takes the indexes, if any, and returns the property's type. */
  setGetMethod(method: MethodBuilder): this {
    this.data.getter = asAccessor(this, method, this.propertyType, this.parameterTypes);
    return this;
  }

  /** The method takes the indexes, if any, and then the value, and returns void. */
  setSetMethod(method: MethodBuilder): this {
    this.data.setter = asAccessor(this, method, Types.void, [...this.parameterTypes, this.propertyType]);
    return this;
  }

  /** Ties another method of the type to the property. C# ignores it, and `GetAccessors` lists it. */
  addOtherMethod(method: MethodBuilder): this {
    this.data.others.push(asAccessor(this, method));
    return this;
  }

  /** Records a default value, which only reflection reads. */
  setConstant(value: unknown): this {
    Object.assign(this.data, constantOf(`${this}`, value, this.propertyType));
    this.data.attributes |= PropertyAttributes.HasDefault;
    return this;
  }

  /** Adds an attribute to the property itself, and not to its accessors. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("property", this.data, attribute)) this.data.addAttribute(attribute);
    return this;
  }
}

export class EventDraft extends Declaration implements EventData {
  adder: MethodInfo | null = null;
  remover: MethodInfo | null = null;
  raiser: MethodInfo | null = null;
  readonly others: MethodInfo[] = [];

  constructor(
    name: string,
    readonly type: Type,
  ) {
    super(name, 0);
  }
}

/** An event being built. Its accessors are methods that are defined apart. */
export class EventBuilder extends EventInfo {
  /** @internal */
  declare readonly data: EventDraft;

  /** What C#'s `+=` calls. It takes a handler and returns void. Every event needs one. */
  setAddOnMethod(method: MethodBuilder): this {
    this.data.adder = asAccessor(this, method, Types.void, [this.eventHandlerType]);
    return this;
  }

  /** What C#'s `-=` calls. It takes a handler and returns void. Every event needs one. */
  setRemoveOnMethod(method: MethodBuilder): this {
    this.data.remover = asAccessor(this, method, Types.void, [this.eventHandlerType]);
    return this;
  }

  /** What raises the event, as Visual Basic's `RaiseEvent`. C# ignores it. */
  setRaiseMethod(method: MethodBuilder): this {
    this.data.raiser = asAccessor(this, method);
    return this;
  }

  /** Ties another method of the type to the event. C# ignores it, and `GetOtherMethods` lists it. */
  addOtherMethod(method: MethodBuilder): this {
    this.data.others.push(asAccessor(this, method));
    return this;
  }

  /** Adds an attribute to the event itself, and not to its accessors. */
  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    if (!absorb("event", this.data, attribute)) this.data.addAttribute(attribute);
    return this;
  }
}

function asAccessor(
  owner: PropertyInfo | EventInfo,
  method: MethodBuilder,
  returnType: Type = method.returnType,
  parameterTypes: readonly Type[] = method.parameterTypes,
): MethodBuilder {
  if (
    method.declaringType !== owner.declaringType ||
    method.returnType !== returnType ||
    !sameItems(method.parameterTypes, parameterTypes)
  ) {
    const need = `a method of ${owner.declaringType} that takes (${parameterTypes.join(", ")}) and returns ${returnType}`;
    throw new EmitError(`${method} cannot be that accessor of ${owner}, which needs ${need}.`);
  }
  method.data.attributes |= MethodAttributes.SpecialName;
  return method;
}
