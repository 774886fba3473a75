import { getOrAdd } from "./collections.ts";

/** A map whose keys are sequences of objects. An entry keeps none of them alive, and goes with the first that goes. */
export class WeakTrie<Value> {
  value: Value | undefined;
  #branches: WeakMap<object, WeakTrie<Value>> | undefined;

  at(keys: readonly object[]): WeakTrie<Value> {
    let node: WeakTrie<Value> = this;
    for (const key of keys) {
      node.#branches ??= new WeakMap();
      node = getOrAdd(node.#branches, key, newTrie<Value>);
    }
    return node;
  }
}

const newTrie = <Value>() => new WeakTrie<Value>();
