import { writeLiteral } from "../image/literals.ts";
import { ElementType, primitiveCodes } from "../spec/element-types.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { EmitError, present } from "../support/errors.ts";
import { plural } from "../support/text.ts";
import type { ConstructorInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { explained, TypedValue, toValue, type Value } from "../types/values/value.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import { qualifiedName } from "./qualified-names.ts";
import type { Target } from "./target.ts";

/** ECMA-335 II.23.3. */
const Marker = { Prolog: 1, Null: 0xff, Type: 0x50, Boxed: 0x51, Field: 0x53, Property: 0x54, Enum: 0x55 } as const;

interface Argument {
  readonly type: Type;
  readonly value: Value;
}

/** An attribute with its arguments, for a builder's `setCustomAttribute`. */
export class CustomAttributeBuilder {
  /** @internal */
  readonly typeName: string;
  readonly #fixed: readonly Argument[];
  readonly #named: readonly (Argument & { name: string; marker: number })[];

  /** `namedArguments` sets fields and properties by name. */
  constructor(
    /** The attribute's constructor, which reflection calls with the arguments. */
    readonly constructorInfo: ConstructorInfo,
    constructorArguments: readonly unknown[] = [],
    namedArguments: Readonly<Record<string, unknown>> = {},
  ) {
    const { declaringType: attribute, parameterTypes } = constructorInfo;
    if (!frameworkType("System.Attribute").isAssignableFrom(attribute))
      throw new EmitError(`${attribute} is not an attribute.`);
    if (constructorArguments.length !== parameterTypes.length) {
      throw new EmitError(
        `${constructorInfo} takes ${plural(parameterTypes.length, "argument")}, but got ${constructorArguments.length}.`,
      );
    }
    const argument = (type: Type, input: unknown) => ({
      type,
      value: explained(`${attribute}`, () => toValue(input, type), EmitError),
    });
    this.typeName = present(attribute.definition).fullName;
    this.#fixed = parameterTypes.map((type, index) => argument(type, constructorArguments[index]));
    this.#named = Object.entries(namedArguments).map(([name, input]) => {
      const field = attribute.getFields().find((each) => each.name === name);
      const type = field?.fieldType ?? attribute.getProperty(name).propertyType;
      return { name, marker: field ? Marker.Field : Marker.Property, ...argument(type, input) };
    });
    // Encoding now reports an argument that no attribute can hold where the mistake is made.
    this.encode(null);
  }

  /** @internal */
  get blob(): Uint8Array {
    return this.encode(null);
  }

  /** @internal */
  get values(): { fixed: Value[]; named: Record<string, Value> } {
    const named = Object.fromEntries(this.#named.map(({ name, value }) => [name, value]));
    return { fixed: this.#fixed.map(({ value }) => value), named };
  }

  /** @internal Types are named as `target` knows them. */
  encode(target: Target | null): Uint8Array {
    const writer = new ArgumentWriter(target);
    writer.blob.u16(Marker.Prolog);
    for (const { type, value } of this.#fixed) writer.value(type, value);
    writer.blob.u16(this.#named.length);
    for (const { marker, type, name, value } of this.#named) {
      writer.blob.u8(marker);
      writer.type(type);
      writer.text(name);
      writer.value(type, value);
    }
    return writer.blob.toBytes();
  }
}

class ArgumentWriter {
  readonly blob = new ByteWriter();

  constructor(readonly target: Target | null) {}

  text(text: string | null): ByteWriter {
    return text === null ? this.blob.u8(Marker.Null) : this.blob.counted(new TextEncoder().encode(text));
  }

  type(type: Type): void {
    if (type === Types.object) this.blob.u8(Marker.Boxed);
    else if (type === Types.type) this.blob.u8(Marker.Type);
    else if (type.shape.kind === "vector") {
      this.blob.u8(ElementType.Vector);
      this.type(type.shape.element);
    } else if (type.isEnum) {
      this.blob.u8(Marker.Enum);
      this.text(qualifiedName(type, this.target));
    } else this.blob.u8(primitiveCodes[primitiveOf(type)]);
  }

  value(type: Type, value: Value): void {
    if (type === Types.object) {
      const boxed = value instanceof TypedValue ? value : { type: Types.string, value: null };
      this.type(boxed.type);
      this.value(boxed.type, boxed.value);
    } else if (type.shape.kind === "vector") {
      const items = (value instanceof TypedValue ? value.value : value) as readonly Value[] | null;
      this.blob.u32(items?.length ?? -1);
      for (const item of items ?? []) this.value(type.shape.element, item);
    } else if (type === Types.type) this.text(value === null ? null : qualifiedName(value as Type, this.target));
    else if (type === Types.string) this.text(value as string | null);
    else writeLiteral(this.blob, primitiveOf(type), value as number);
  }
}

function primitiveOf(type: Type) {
  const { primitive } = type;
  if (primitive && primitiveCodes[primitive] <= primitiveCodes.String) return primitive;
  throw new EmitError(`An attribute cannot hold a ${type}: only primitives, strings, enums, types and arrays of them.`);
}

/** An attribute of the framework that takes only strings. */
export function frameworkAttribute(fullName: string, ...texts: string[]): CustomAttributeBuilder {
  return new CustomAttributeBuilder(frameworkType(fullName).getConstructor(texts.map(() => Types.string)), texts);
}
