import { makeToken, TableId, type Token } from "../spec/tables.ts";
import { lazy } from "../support/collections.ts";
import type { DefinedType } from "../types/defined-type.ts";
import type { ConstructorInfo, FieldInfo, MethodBase, MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";

/** A type's methods in the order of their rows. */
export function methodsOf(type: DefinedType): (MethodInfo | ConstructorInfo)[] {
  return [...type.declared.constructors, ...type.declared.methods];
}

/** The tokens of what an assembly defines. A type's members are indexed only if one of them is asked for. */
export class Definitions {
  /** In the order of their rows, after `<Module>`. */
  readonly types: DefinedType[] = [];
  readonly #entries = new Map<Type, { token: Token; members: () => ReadonlyMap<object, Token> }>();
  #fieldCount = 0;
  #methodCount = 0;

  add(type: DefinedType): Token {
    const token = makeToken(TableId.TypeDef, this.types.push(type) + 1);
    const [fields, methods] = [[...type.declared.fields], methodsOf(type)];
    const [firstField, firstMethod] = [this.#fieldCount + 1, this.#methodCount + 1];
    this.#fieldCount += fields.length;
    this.#methodCount += methods.length;
    const members = lazy(
      () =>
        new Map<object, Token>([
          ...fields.map((each, index) => [each, makeToken(TableId.Field, firstField + index)] as const),
          ...methods.map((each, index) => [each, makeToken(TableId.MethodDef, firstMethod + index)] as const),
        ]),
    );
    this.#entries.set(type, { token, members });
    return token;
  }

  get(defined: DefinedType | FieldInfo | MethodBase): Token | undefined {
    if (defined instanceof Type) return this.#entries.get(defined)?.token;
    return this.#entries.get(defined.declaringType)?.members().get(defined);
  }
}
