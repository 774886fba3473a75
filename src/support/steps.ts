/**
 * Recursion that does not use the call stack, for trees of any depth. A recursive function is written as a
 * generator, and writes `yield f(x)` where it would have called `f(x)`. Yielding undefined does nothing, so a function
 * that finishes at once need not make a generator.
 */
export interface Steps<T = void> extends Generator<Steps<T> | undefined, T, T> {}

export function run<T>(root: Steps<T>): T {
  const callers: Steps<T>[] = [];
  let current = root;
  let result = undefined as T;
  for (;;) {
    const step = current.next(result);
    if (step.done) {
      const caller = callers.pop();
      if (!caller) return step.value;
      current = caller;
      result = step.value;
    } else if (step.value) {
      callers.push(current);
      current = step.value;
    }
  }
}
