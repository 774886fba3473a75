import type { MethodSignature } from "../image/signatures.ts";
import { Trie } from "../support/collections.ts";
import type { Type } from "../types/type.ts";

/** Keeps one object for each signature. Most methods have the same few, which are then stored and encoded once. */
export class SignaturePool {
  readonly #known = new Trie<MethodSignature<Type>>();

  intern(signature: Omit<MethodSignature<Type>, "fixedCount">): MethodSignature<Type> {
    const { header, genericArity, returnType, parameterTypes } = signature;
    let known = this.#known.at(header + genericArity * 0x100).at(returnType);
    for (const type of parameterTypes) known = known.at(type);
    known.value ??= signature;
    return known.value;
  }
}
