import { isPlainObject } from "../types/values/value.ts";
import { Draftable } from "./node.ts";
import { ParameterExpression } from "./nodes/parameter.ts";

/** A node, a part, a list or a constant's members, as a bag of fields. */
export type Fields = Record<string, unknown>;

interface DraftState {
  readonly base: Fields;
  /** What the draft reads and writes. A field that has been read holds a draft of its value. */
  readonly copy: Fields;
  /** Whether the base is from the tree being edited, and so holds no drafts. */
  readonly isOriginal: boolean;
}

const states = new WeakMap<object, DraftState>();

export const stateOf = (value: object): DraftState | undefined => states.get(value);

/** A copy of a parameter would be another variable. */
export function holdsNodes(value: unknown): value is Fields {
  return Array.isArray(value) || (value instanceof Draftable && !(value instanceof ParameterExpression));
}

export function shallowCopy(value: Fields): Fields {
  return Object.assign(Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value)), value);
}

/**
 * A stand-in that can be assigned to at any depth. Each path gets its own, so a shared node changes only where it is
 * edited.
 */
export function draftOf(value: unknown, isOriginal = true): unknown {
  if (!(holdsNodes(value) || isPlainObject(value)) || states.has(value)) return value;
  const [base, copy] = [value as Fields, shallowCopy(value)];
  const draft = new Proxy(copy, {
    get(_, key, receiver) {
      if (typeof key === "symbol" || !Object.hasOwn(copy, key)) return Reflect.get(copy, key, receiver);
      copy[key] = draftOf(copy[key], isOriginal && copy[key] === base[key]);
      return copy[key];
    },
  });
  states.set(draft, { base, copy, isOriginal });
  return draft;
}
