import { LookupError } from "../support/errors.ts";
import type { Type } from "./type.ts";
import { Types, typeKeywords } from "./well-known.ts";

const deepestName = 100;
const tokenPattern = /[^\s<>,[\]?*&.+()]+|\S/g;

/**
 * Reads a type in C#'s notation. `resolve` gets each name as its dotted segments, with arities as in metadata:
 * ``["System", "Collections", "Generic", "List`1", "Enumerator"]``.
 */
export function parseTypeName(text: string, resolve: (segments: string[]) => Type): Type {
  const tokens = text.match(tokenPattern)?.reverse() ?? [];
  const accept = (token: string) => tokens.at(-1) === token && tokens.pop() !== undefined;
  const fail = (wanted: string): never => {
    const found = tokens.length > 0 ? `"${tokens.at(-1)}"` : "the end";
    throw new LookupError(`"${text}" is not a type name: expected ${wanted}, but found ${found}.`);
  };
  const expect = (token: string) => accept(token) || fail(`"${token}"`);
  const countCommas = () => {
    let count = 0;
    while (accept(",")) count++;
    return count;
  };

  function named(depth: number): Type {
    const segments: string[] = [];
    const typeArguments: Type[] = [];
    do {
      let segment = /^[^<>,[\]?*&.+()]/.test(tokens.at(-1) ?? "") ? String(tokens.pop()) : fail("a name");
      if (accept("<")) {
        const isOpen = tokens.at(-1) === "," || tokens.at(-1) === ">";
        const given = isOpen ? [] : list(depth);
        segment += `\`${isOpen ? countCommas() + 1 : given.length}`;
        typeArguments.push(...given);
        expect(">");
      }
      segments.push(segment);
    } while (accept(".") || accept("+"));
    const keyword = typeKeywords.get(segments.join("."));
    const definition = keyword ? Types[keyword] : resolve(segments);
    return typeArguments.length > 0 ? definition.makeGenericType(typeArguments) : definition;
  }

  function list(depth: number): Type[] {
    const types = [type(depth + 1)];
    while (accept(",")) types.push(type(depth + 1));
    return types;
  }

  function arrays(element: Type): Type {
    const ranks: (number | undefined)[] = [];
    do {
      ranks.push(accept("*") ? 1 : tokens.at(-1) === "]" ? undefined : countCommas() + 1);
      expect("]");
    } while (accept("["));
    return ranks.reduceRight<Type>((inner, rank) => inner.makeArrayType(rank), element);
  }

  function type(depth: number): Type {
    if (depth > deepestName) fail(`at most ${deepestName} levels of type arguments`);
    let result = named(depth);
    for (;;) {
      if (accept("?")) result = result.makeNullableType();
      else if (accept("*")) result = result.makePointerType();
      else if (accept("&")) result = result.makeByRefType();
      else if (accept("[")) result = arrays(result);
      else return result;
    }
  }

  const result = type(0);
  return tokens.length === 0 ? result : fail("the end");
}
