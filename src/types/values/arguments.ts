import { getOrAdd } from "../../support/collections.ts";
import { ValueError } from "../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../assignability.ts";
import type { Type } from "../type.ts";
import { Types } from "../well-known.ts";
import { contentMember, contentTypeOf } from "./contents.ts";
import { formatOf } from "./formats.ts";
import { hasChanged, type Origin, originOf } from "./origins.ts";
import { convertItems, convertMembers } from "./paths.ts";
import { readText } from "./texts.ts";
import { isTypedArray } from "./typed-arrays.ts";
import {
  findMemberType,
  integerRange,
  isPlainObject,
  itemTypeOf,
  LiveValue,
  requireShallow,
  TypedValue,
  toValue,
  typed,
  typedReturns,
  type Value,
  type WireWriter,
} from "./value.ts";

// A constant must be whole as JSON. What is passed to the host can be more: a value that came from it, or a Content.

/** A value that came from .NET, on its way back. */
export class ReturnedValue extends LiveValue {
  constructor(
    readonly origin: Origin,
    /** What it shows now. Where it is not of the wanted type, these may still make one. */
    readonly parts: Value,
    /** If it has changed: the names of the members with no new value, or for each item the index that it had. */
    readonly kept: readonly (string | number | null)[] | undefined,
  ) {
    super();
  }

  toWire(write: WireWriter) {
    return { $returned: [this.origin.image.id, this.origin.record], value: write(this.parts), kept: this.kept };
  }
}

/** A scalar for a place whose type only the host knows. */
export class UntypedValue extends LiveValue {
  constructor(readonly inferred: TypedValue) {
    super();
  }

  toWire(write: WireWriter) {
    return { $untyped: write(this.inferred) };
  }
}

/** The default of whatever struct is wanted. */
export class DefaultValue extends LiveValue {
  toWire() {
    return { $default: true };
  }
}

/** As `toValue`, for an argument, a slot or a target. */
export function toArgument(input: unknown, declared: Type, depth = 0): Value {
  if (input === null || input instanceof LiveValue) return toValue(input, declared, depth);
  requireShallow(depth);
  const type = withoutNullable(withoutByRef(declared));
  const stated = input instanceof TypedValue && typedReturns.get(input);
  if (stated && withoutByRef(declared).isAssignableFrom(input.type))
    return new TypedValue(toArgument(stated.value, stated.type, depth), stated.type);
  const origin = originOf(input);
  const content = contentTypeOf(type);
  if (content && !(input instanceof TypedValue) && !(origin && isPlainObject(input))) {
    const members = isPlainObject(input) ? input : { [contentMember]: input };
    return convertMembers(members, (part, name) => toPart(part, partType(type, name), depth + 1));
  }
  if (origin && origin.record !== null && !isScalar(type)) return returned(input as object, origin, type, depth);
  return toValue(typeof input === "string" ? readText(input, type) : input, declared, depth, toArgument);
}

export function isScalar(type: Type): boolean {
  return type !== Types.object && Boolean(type.primitive ?? integerRange(type) ?? formatOf(type));
}

/** Undefined where only the host can tell: for JSON, and for a member of a subclass. */
function partType(type: Type, name: string): Type | undefined {
  const content = name === contentMember ? contentTypeOf(type) : undefined;
  return content === Types.object ? undefined : (content ?? findMemberType(type, name));
}

function toPart(input: unknown, type: Type | undefined, depth: number): Value {
  if (type) return toArgument(input, type, depth);
  requireShallow(depth);
  const origin = originOf(input);
  if (origin && origin.record !== null) return returned(input as object, origin, undefined, depth);
  const inner = (part: unknown) => toPart(part, undefined, depth + 1);
  if (Array.isArray(input) || isTypedArray(input)) return convertItems([...input], inner);
  if (isPlainObject(input)) return convertMembers(input, inner);
  if (input === null || input instanceof LiveValue || input instanceof TypedValue)
    return toArgument(input, Types.object, depth);
  const isVast = typeof input === "bigint" && (input >= 2n ** 64n || input < -(2n ** 63n));
  return new UntypedValue(typed(isVast ? String(input) : input, Types.object));
}

/** `type` is that of the place. The value's own type is known only to the host. */
function returned(input: object, origin: Origin, type: Type | undefined, depth: number): ReturnedValue {
  const isChanged = hasChanged(input);
  const takesAnything = type === Types.object;
  if (!isChanged && takesAnything) return new ReturnedValue(origin, null, undefined);
  /**
   * What has not changed is needed only to make a value of another type, so it is the host that finds fault with it.
   */
  const convert = (part: unknown, wanted: Type | undefined, isKept: boolean): Value => {
    if (isKept && takesAnything) return null;
    try {
      return toPart(part, wanted, depth + 1);
    } catch (error) {
      if (!(isKept && error instanceof ValueError)) throw error;
      return toPart(part, undefined, depth + 1);
    }
  };
  if (Array.isArray(input)) {
    const kept = isChanged ? formerIndexes(input, origin.shown as readonly unknown[]) : undefined;
    // The rows of a grid are not items, so the host needs all of them.
    const isGrid = originOf((origin.shown as readonly unknown[])[0])?.record === null;
    if (type?.isArray && type.arrayRank > 1)
      return new ReturnedValue(origin, toValue(input, type, depth, toArgument), kept);
    const itemType = type && !isGrid ? itemTypeOf(type) : undefined;
    const items = convertItems(input, (item, index) => convert(item, itemType, !isGrid && kept?.[index] !== null));
    return new ReturnedValue(origin, items, kept);
  }
  const isKept = (name: string) => {
    const part = Reflect.get(input, name);
    return (
      !isChanged ||
      (Object.hasOwn(origin.shown, name) && Object.is(part, Reflect.get(origin.shown, name)) && !hasChanged(part))
    );
  };
  const members = convertMembers(input as Record<string, unknown>, (part, name) =>
    convert(part, type && partType(type, name), isKept(name)),
  );
  const kept = Object.keys(origin.shown).filter((name) => !Object.hasOwn(input, name) || isKept(name));
  return new ReturnedValue(origin, members, isChanged ? kept : undefined);
}

/** An item that was only moved keeps its type, which a decimal among objects, say, would otherwise lose. */
function formerIndexes(items: readonly unknown[], shown: readonly unknown[]): (number | null)[] {
  // Items that show alike are told apart by their order, so the two ends that are as before are matched first.
  const shorter = Math.min(items.length, shown.length);
  let [start, end] = [0, 0];
  while (start < shorter && Object.is(items[start], shown[start])) start++;
  while (start + end < shorter && Object.is(items.at(-1 - end), shown.at(-1 - end))) end++;
  const inPlace = (index: number) => items.length === shown.length && Object.is(items[index], shown[index]);
  const places = new Map<unknown, number[]>();
  for (let index = shown.length - end - 1; index >= start; index--)
    if (!inPlace(index)) getOrAdd(places, shown[index], () => []).push(index);
  return Array.from(items, (item, index) => {
    const fromEnd = index >= items.length - end ? index - items.length + shown.length : undefined;
    const former = index < start || inPlace(index) ? index : (fromEnd ?? places.get(item)?.pop());
    return former !== undefined && Object.is(item, shown[former]) && !hasChanged(item) ? former : null;
  });
}
