/** A `params` list: callers may spread it or pass one array. */
export type Params<T> = T[] | [readonly T[]];

export function fromParams<T>(list: Params<T>): readonly T[] {
  const [first] = list;
  return list.length === 1 && Array.isArray(first) ? [...first] : (list as readonly T[]);
}

export const none: readonly never[] = Object.freeze([]);

/** Adds to a list that began as `none`. Lists that mostly stay empty then cost nothing. */
export function appended<T>(list: readonly T[], item: T): readonly T[] {
  if (list === none) return [item];
  (list as T[]).push(item);
  return list;
}

interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrAdd<K, V>(cache: Cache<K, V>, key: K, create: (key: K) => V): V {
  let value = cache.get(key);
  if (value === undefined) {
    value = create(key);
    cache.set(key, value);
  }
  return value;
}

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

export function mapValues<K extends string, V, R>(record: Record<K, V>, map: (value: V, key: K) => R): Record<K, R> {
  const entries = Object.entries<V>(record).map(([key, value]) => [key, map(value, key as K)]);
  return Object.fromEntries(entries);
}

/** Computes a value on first use. */
export function lazy<T>(create: () => T): () => T {
  let cell: { value: T } | undefined;
  return () => {
    cell ??= { value: create() };
    return cell.value;
  };
}

/** A map whose keys are sequences. */
export class Trie<Value> {
  value: Value | undefined;
  #branches: Map<unknown, Trie<Value>> | undefined;

  at(key: unknown): Trie<Value> {
    this.#branches ??= new Map();
    return getOrAdd(this.#branches, key, newTrie<Value>);
  }
}

const newTrie = <Value>() => new Trie<Value>();
