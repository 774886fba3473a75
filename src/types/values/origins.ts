import { bytesOf, isTypedArray, type TypedArray } from "./typed-arrays.ts";

// Results are plain arrays and objects. What else is known of them is kept here, where no program sees it.

/** All the fields of the values in one of the host's replies. Only the host can read them. */
export interface ValueImage {
  readonly id: number;
}

export interface Origin {
  readonly image: ValueImage;
  /** Which of the image's records it is. Null for a row of an array with several dimensions. */
  readonly record: number | null;
  /** Its items or members when it arrived. */
  readonly shown: Readonly<Record<string, unknown>> | readonly unknown[];
}

/** Lets a subclass put its private fields on any object. */
class Adopter {
  constructor(value: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is how
    return value;
  }
}

/** As hidden as a WeakMap, which with a million keys would slow every collection of garbage. */
class Returned extends Adopter {
  readonly #origin: Origin;

  constructor(value: object, origin: Origin) {
    super(value);
    this.#origin = origin;
  }

  static originOf(value: object): Origin | undefined {
    return #origin in value ? value.#origin : undefined;
  }
}

export function rememberOrigin(value: object, image: ValueImage, record: number | null): void {
  new Returned(value, { image, record, shown: Array.isArray(value) ? value.slice() : { ...value } });
}

export function originOf(value: unknown): Origin | undefined {
  return typeof value === "object" && value !== null ? Returned.originOf(value) : undefined;
}

const bytesOnArrival = new WeakMap<TypedArray, Uint8Array>();

/** For a typed array inside another value, which changes with it. */
export function rememberBytes(array: TypedArray): void {
  bytesOnArrival.set(array, bytesOf(array).slice());
}

/** Whether a value that came from .NET, or any part of it, is no longer as it came. */
export function hasChanged(value: unknown): boolean {
  if (isTypedArray(value)) {
    const now = bytesOf(value);
    return bytesOnArrival.get(value)?.some((byte, index) => byte !== now[index]) ?? false;
  }
  const shown = originOf(value)?.shown;
  if (!shown) return false;
  const differs = (part: unknown, key: string | number) =>
    !Object.is(part, Reflect.get(value as object, key)) || hasChanged(part);
  if (Array.isArray(shown)) return shown.length !== (value as unknown[]).length || shown.some(differs);
  const members = Object.entries(shown);
  return members.length !== Object.keys(value as object).length || members.some(([name, part]) => differs(part, name));
}
