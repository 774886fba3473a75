import type { MethodBody } from "../../cil/method-body.ts";

/**
 * .NET 10's optimising JIT crashes the process when it deletes a dead try in a catch that a filter follows.
 * C# can crash it that way too. Which trys are dead only the JIT knows, so the shape is the test.
 */
export function mayCrashOptimizingJit({ handlers }: MethodBody): boolean {
  return handlers.some(({ filterStart, tryStart, tryEnd }, position) => {
    if (!filterStart) return false;
    // Inner clauses come just before those around them.
    for (let index = position - 1; ; index--) {
      const start = handlers[index]?.tryStart.index ?? -1;
      if (start < tryStart.index) return false;
      if (start >= tryEnd.index && start < filterStart.index) return true;
    }
  });
}
