const pageBits = 12;
const pageSize = 1 << pageBits;

/**
 * A list in pages. V8 maps fresh memory for each array of over 128 KB, and again each time that it grows, so a plain
 * array costs more for each item as it gets longer.
 */
export class LongList<T> {
  length = 0;
  #first: T[] = [];
  #later: T[][] | undefined;

  at(index: number): T {
    return (index < pageSize ? this.#first[index] : this.#pageOf(index)[index & (pageSize - 1)]) as T;
  }

  set(index: number, item: T): void {
    if (index < pageSize) this.#first[index] = item;
    else this.#pageOf(index)[index & (pageSize - 1)] = item;
  }

  push(item: T): void {
    this.set(this.length++, item);
  }

  pop(): T | undefined {
    return this.length > 0 ? this.at(--this.length) : undefined;
  }

  /** It has little room to spare. */
  copy(): LongList<T> {
    const copy = new LongList<T>();
    copy.length = this.length;
    copy.#first = this.#first.slice(0, this.length);
    copy.#later = this.#later?.map((page) => page.slice());
    return copy;
  }

  #pageOf(index: number): T[] {
    this.#later ??= [];
    const position = (index >> pageBits) - 1;
    this.#later[position] ??= new Array(pageSize);
    return this.#later[position];
  }
}
