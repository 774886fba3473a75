import { present } from "../support/errors.ts";
import type { DefinedType } from "./defined-type.ts";
import type { Type } from "./type.ts";

// C#'s anonymous types. Each list of names has one generic class, which belongs to no assembly: like a generated
// delegate type, it is written into each one that uses it.

type Define = (names: readonly string[]) => DefinedType;

let define: Define | undefined;
const classes = new Map<string, WeakRef<DefinedType>>();
const memberNames = new WeakMap<DefinedType, readonly string[]>();
const collected = new FinalizationRegistry<string>((key) => classes.get(key)?.deref() ?? classes.delete(key));

/** The classes have code, which only the builders can write. */
export function installAnonymousClasses(given: Define): void {
  define = given;
}

export const hasAnonymousTypes = (): boolean => classes.size > 0;

export function anonymousTypeOf(names: readonly string[], types: readonly Type[]): Type {
  const key = JSON.stringify(names);
  let definition = classes.get(key)?.deref();
  if (!definition) {
    definition = present(define)(names);
    classes.set(key, new WeakRef(definition));
    memberNames.set(definition, names);
    collected.register(definition, key);
  }
  return names.length + types.length > 0 ? definition.makeGenericType(types) : definition;
}

/** Undefined unless the type is anonymous. Its type arguments are the types of these members. */
export const anonymousNamesOf = ({ definition }: Type): readonly string[] | undefined =>
  definition ? memberNames.get(definition) : undefined;
