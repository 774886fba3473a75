import type { MethodSignature } from "../image/signatures.ts";
import { FieldAttributes, MemberAttributes, MethodAttributes, SignatureHeader } from "../spec/flags.ts";
import { sameItems } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import {
  type EventData,
  EventInfo,
  type FieldData,
  FieldInfo,
  type MethodInfo,
  type PropertyData,
  PropertyInfo,
} from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { Declaration, toLiteral } from "./declaration.ts";
import type { MethodBuilder } from "./method-builder.ts";
import { flagIf } from "./options.ts";

export class FieldDraft extends Declaration implements FieldData {
  constructor(
    name: string,
    attributes: number,
    readonly type: Type,
  ) {
    super(name, attributes);
  }
}

/** A field being built. IL and trees can use it at once. */
export class FieldBuilder extends FieldInfo {
  /** @internal */
  declare readonly data: FieldDraft;

  /** Makes this a constant, which is static and has no storage. */
  setConstant(value: unknown): this {
    this.data.constant = toLiteral(`${this}`, value, this.fieldType);
    this.data.attributes &= ~FieldAttributes.InitOnly;
    this.data.attributes |= MemberAttributes.Static | FieldAttributes.Literal | FieldAttributes.HasDefault;
    return this;
  }

  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    this.data.addAttribute(attribute);
    return this;
  }
}

export class PropertyDraft extends Declaration implements PropertyData {
  getter: MethodInfo | null = null;
  setter: MethodInfo | null = null;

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

  setGetMethod(method: MethodBuilder): this {
    this.data.getter = asAccessor(this, method, this.propertyType, this.parameterTypes);
    return this;
  }

  setSetMethod(method: MethodBuilder): this {
    this.data.setter = asAccessor(this, method, Types.void, [...this.parameterTypes, this.propertyType]);
    return this;
  }

  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    this.data.addAttribute(attribute);
    return this;
  }
}

export class EventDraft extends Declaration implements EventData {
  adder: MethodInfo | null = null;
  remover: MethodInfo | null = null;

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

  setAddOnMethod(method: MethodBuilder): this {
    this.data.adder = asAccessor(this, method, Types.void, [this.eventHandlerType]);
    return this;
  }

  setRemoveOnMethod(method: MethodBuilder): this {
    this.data.remover = asAccessor(this, method, Types.void, [this.eventHandlerType]);
    return this;
  }

  setCustomAttribute(attribute: CustomAttributeBuilder): this {
    this.data.addAttribute(attribute);
    return this;
  }
}

function asAccessor(
  owner: PropertyInfo | EventInfo,
  method: MethodBuilder,
  returnType: Type,
  parameterTypes: readonly Type[],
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
