import type { Expression } from "../../../expressions/expression.ts";
import { ByteReader } from "../../../support/byte-reader.ts";
import { findInstanceOf } from "../../../types/assignability.ts";
import type { CustomAttributeData } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";

// .NET's types do not know the names of a tuple's elements, so those travel beside the nodes.

/** Mirrors a type: `parts` goes with its type arguments or its element. Undefined means no names anywhere. */
export type Annotation =
  { readonly own?: readonly (string | null)[] | undefined; readonly parts: readonly Annotation[] } | undefined;

const namesByNode = new WeakMap<object, Annotation>();

export const annotationOf = (node: object): Annotation => namesByNode.get(node);

export function annotated<T extends Expression | object>(node: T, names: Annotation): T {
  if (names) namesByNode.set(node, names);
  return node;
}

export function isTuple(type: Type): boolean {
  return /^ValueTuple`[2-7]$/.test(type.coreName ?? "");
}

export function composite(parts: readonly Annotation[], own?: readonly (string | null)[]): Annotation {
  return own?.some(Boolean) || parts.some(Boolean) ? { own, parts } : undefined;
}

/** The names that generic parameters stand for in one use of a member. */
export class AnnotationBindings {
  readonly #bound = new Map<Type, Annotation>();

  /** Learns from a value of type `actual` that is used where `declared` is. */
  learn(declared: Type, actual: Type, names: Annotation): this {
    if (!names) return this;
    if (declared.isGenericParameter && !this.#bound.has(declared)) this.#bound.set(declared, names);
    if (!declared.definition || declared.definition === actual.definition || actual.isArray) {
      for (const [index, part] of declared.parts.entries())
        this.learn(part, actual.parts[index] ?? part, names.parts[index]);
    } else if (actual.definition) {
      const ancestor = findInstanceOf(declared.definition, actual.definition);
      const inner = new AnnotationBindings().learn(actual.definition, actual, names);
      if (ancestor) this.learn(declared, ancestor.substitute(actual.genericArguments, []), inner.apply(ancestor));
    }
    return this;
  }

  /** `attributes` are those of the member or its result, which may name elements themselves. */
  apply(declared: Type, attributes: readonly CustomAttributeData[] = []): Annotation {
    const stated = statedNames(attributes);
    const visit = (type: Type): Annotation => {
      const own = isTuple(type) ? stated.splice(0, type.parts.length) : undefined;
      return this.#bound.get(type) ?? composite(type.parts.map(visit), own);
    };
    return visit(declared.unmodified);
  }
}

/** The attribute lists the names of all the tuples in a type, outer ones first. */
function statedNames(attributes: readonly CustomAttributeData[]): (string | null)[] {
  const attribute = attributes.find(
    ({ typeName }) => typeName === "System.Runtime.CompilerServices.TupleElementNamesAttribute",
  );
  if (!attribute) return [];
  const blob = new ByteReader(attribute.blob, "TupleElementNames", 2);
  return Array.from({ length: Math.min(blob.u32(), blob.remaining) }, () =>
    blob.peek() === 0xff ? blob.skip(1) && null : blob.utf8(blob.compressed()),
  );
}
