import { typeToJson } from "../../expressions/json/references.ts";
import { valueToJson } from "../../expressions/json/value-json.ts";
import { getOrAdd, lazy } from "../../support/collections.ts";
import { ValueError } from "../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { isScalar, ReturnedValue, toArgument } from "../../types/values/arguments.ts";
import { contentTypeOf } from "../../types/values/contents.ts";
import { hasChanged, type Origin, originOf } from "../../types/values/origins.ts";
import {
  bytesOf,
  elementTypeOf,
  hasDotnetLayout,
  isTypedArray,
  type TypedArray,
} from "../../types/values/typed-arrays.ts";
import { findMemberType, isPlainObject, itemTypeOf, requireShallow, type Value } from "../../types/values/value.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { Attachment } from "./host-frames.ts";
import type { HostSession } from "./host-session.ts";
import { scalarPackerOf } from "./plain-scalars.ts";

// `toArgument` says what every value means, but asks its type many questions. Here they are asked once for each type,
// so that plain data goes straight to its JSON. Any other part of a value still goes through `toArgument`.

/** Gives what JSON.stringify turns into the value's JSON; or undefined, for an input that is not plain. */
type Packer = (input: unknown, parcel: Parcel, depth: number) => unknown;

/** As `toArgument`. A function stands for its delegate. */
export function hostValue(input: unknown, type: Type): Value {
  return toArgument(withoutFunction(input), type);
}

const withoutFunction = (input: unknown) =>
  typeof input === "function" && "delegate" in input ? input.delegate : input;

const sizeOfScalar = 8;
/** A guess, since what went the general way is not measured. */
const sizeOfOther = 256;

/** The arguments of one request. */
export class Parcel {
  /** About how many bytes they take. */
  size = 0;
  /** How many of their parts get their JSON only when the request is sent. */
  deferred = 0;
  /** The parts that may mention something that the host must be given first. */
  readonly #values: Value[] = [];

  /** Checks and copies an argument. */
  pack(input: unknown, destination: Destination): unknown {
    try {
      return this.packPart(withoutFunction(input), destination, 0);
    } catch (error) {
      // This fails too, and with the path to the part at fault.
      if (error instanceof ValueError) hostValue(input, destination.type);
      throw error;
    }
  }

  packPart(input: unknown, { type, packer }: Destination, depth: number): unknown {
    this.size += typeof input === "string" ? sizeOfScalar + input.length : sizeOfScalar;
    const packed = packer(input, this, depth);
    if (packed !== undefined) return packed;
    const value = toArgument(input, type, depth);
    if (typeof value !== "object" || value === null) return valueToJson(value);
    this.deferred++;
    this.mention(value);
    // A handle is known only once the host has its object.
    return { toJSON: () => valueToJson(value) };
  }

  mention(value: Value): void {
    this.size += sizeOfOther;
    this.#values.push(value);
  }

  /** What `HostSession.encode` would give for a list of what was packed. */
  async encode(packed: readonly unknown[], session: HostSession): Promise<object> {
    return { value: packed, images: await session.imagesFor(this.#values) };
  }
}

/** A type that values are passed as. */
export interface Destination {
  readonly type: Type;
  readonly packer: Packer;
}

const destinations = new WeakMap<Type, Destination>();

export function destinationOf(type: Type): Destination {
  return getOrAdd(destinations, type, () => ({ type, packer: packerOf(withoutNullable(withoutByRef(type))) }));
}

function packerOf(type: Type): Packer {
  if (isScalar(type) || type === Types.string) return scalarPackerOf(type) ?? (() => undefined);
  if (contentTypeOf(type) || type.arrayRank > 1) return () => undefined;
  // A type can hold itself, and one from a missing assembly can still be given null.
  const items = lazy(() => {
    const itemType = itemTypeOf(type);
    return itemType && destinationOf(itemType);
  });
  const packMembers = type.isArray || type === Types.object ? undefined : memberPackerOf(type);
  const packParts = (input: object, parcel: Parcel, depth: number) => {
    if (isPlainObject(input)) return packMembers?.(input, parcel, depth);
    const item = items();
    if (isTypedArray(input) && crossesAsBytes(input, type, item?.type)) return packBytes(input, parcel);
    if (!item || !(Array.isArray(input) || isTypedArray(input))) return undefined;
    const packItems = (start: number, end: number) => {
      const packed = new Array<unknown>(end - start);
      for (let at = start; at < end; at++) packed[at - start] = parcel.packPart(input[at], item, depth + 1);
      return packed;
    };
    const isLong = input.length > itemsInSlice && isMadeFromArray(type, item.type);
    return isLong ? packSlices(input.length, packItems, parcel) : packItems(0, input.length);
  };
  return (input, parcel, depth) => {
    if (typeof input !== "object" || input === null) return undefined;
    requireShallow(depth);
    const origin = originOf(input);
    if (!origin) return packParts(input, parcel, depth);
    const isGrid = origin.record === null || (Array.isArray(input) && originOf(input[0])?.record === null);
    return isGrid || hasChanged(input)
      ? undefined
      : packReturned(origin, () => packParts(input, parcel, depth), parcel);
  };
}

/** Its parts are needed only if it is not of the wanted type, so it is for the host to find fault with them. */
function packReturned(origin: Origin, packParts: () => unknown, parcel: Parcel): unknown {
  try {
    const parts = packParts();
    if (parts === undefined) return undefined;
    const returned = new ReturnedValue(origin, null, undefined);
    parcel.mention(returned);
    return returned.toWire(() => parts);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

const itemsInSlice = 2048;

function isMadeFromArray(type: Type, itemType: Type): boolean {
  const isList = type.definition === frameworkType("System.Collections.Generic.List`1");
  return isList || type.isAssignableFrom(itemType.makeArrayType());
}

/** A long list is written, and read, a slice at a time. Neither side then holds a second copy of all its objects. */
function packSlices(length: number, packItems: (start: number, end: number) => unknown[], parcel: Parcel): object {
  const slices: unknown[] = [];
  for (let start = 0; start < length; start += itemsInSlice) {
    const { deferred } = parcel;
    const items = packItems(start, Math.min(start + itemsInSlice, length));
    slices.push(parcel.deferred > deferred ? items : { json: new Attachment(Buffer.from(JSON.stringify(items))) });
  }
  parcel.deferred++;
  return { $slices: slices, length };
}

function crossesAsBytes(array: TypedArray, type: Type, itemType: Type | undefined): boolean {
  const element = elementTypeOf(array);
  return hasDotnetLayout(array) && (itemType ?? element) === element && type.isAssignableFrom(element.makeArrayType());
}

function packBytes(array: TypedArray, parcel: Parcel): object {
  parcel.size += array.byteLength;
  parcel.deferred++;
  const value = { $bytes: new Attachment(bytesOf(array).slice()) };
  return { $type: typeToJson(elementTypeOf(array).makeArrayType()), value };
}

/** A dictionary's keys are without number. */
const mostKnownMembers = 256;

function memberPackerOf(type: Type) {
  const known = new Map<string, Destination>();
  const find = (name: string) => {
    // Assigning this key would set a prototype.
    const memberType = name === "__proto__" ? undefined : findMemberType(type, name);
    const destination = memberType && destinationOf(memberType);
    if (destination && known.size < mostKnownMembers) known.set(name, destination);
    return destination;
  };
  return (input: Readonly<Record<string, unknown>>, parcel: Parcel, depth: number) => {
    const members: Record<string, unknown> = {};
    for (const name of Object.keys(input)) {
      const destination = known.get(name) ?? find(name);
      if (!destination) return undefined;
      members[name] = parcel.packPart(input[name], destination, depth + 1);
    }
    return { $object: members };
  };
}
