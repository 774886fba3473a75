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

const origins = new WeakMap<object, Origin>();

export function rememberOrigin(value: object, image: ValueImage, record: number | null): void {
  origins.set(value, { image, record, shown: Array.isArray(value) ? value.slice() : { ...value } });
}

export function originOf(value: unknown): Origin | undefined {
  return typeof value === "object" && value !== null ? origins.get(value) : undefined;
}

/** Whether a value that came from .NET, or any part of it, is no longer as it came. */
export function hasChanged(value: unknown): boolean {
  const shown = originOf(value)?.shown;
  if (!shown) return false;
  const differs = (part: unknown, key: string | number) =>
    !Object.is(part, Reflect.get(value as object, key)) || hasChanged(part);
  if (Array.isArray(shown)) return shown.length !== (value as unknown[]).length || shown.some(differs);
  const members = Object.entries(shown);
  return members.length !== Object.keys(value as object).length || members.some(([name, part]) => differs(part, name));
}
