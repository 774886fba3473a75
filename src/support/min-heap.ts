/** A set of numbers that gives up its least first. */
export class MinHeap {
  readonly #items: number[] = [];

  add(item: number): void {
    const items = this.#items;
    let at = items.length;
    while (at > 0 && (items[(at - 1) >> 1] as number) > item) {
      items[at] = items[(at - 1) >> 1] as number;
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  /** Removes the least, however often it was added. */
  take(): number | undefined {
    const items = this.#items;
    if (items.length === 0) return undefined;
    const least = items[0];
    while (items.length > 0 && items[0] === least) this.#replaceFirst(items.pop() as number);
    return least;
  }

  #replaceFirst(item: number): void {
    const items = this.#items;
    if (items.length === 0) return;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && (items[child + 1] as number) < (items[child] as number)) child++;
      if ((items[child] as number) >= item) break;
      items[at] = items[child] as number;
    }
    items[at] = item;
  }
}
