// Compiles one large input on request, in a process of its own, so that its heap can be told from the rest.
import { createInterface } from "node:readline";
import { compile } from "ilex";
import { milliseconds } from "./timing.ts";
import { growing } from "./trees.ts";

const [shape = "", size] = process.argv.slice(2);
const count = Number(size);
const lambdas = growing[shape]?.(count) ?? [];
/** Every size does the same work in a turn, so that each pays its share of garbage collection. */
const repeats = Math.ceil(30_000 / count);
const compileRepeatedly = (keep: (assembly: unknown) => void) => {
  for (let done = 0; done < repeats; done++) keep(compile(lambdas));
};

function bytesInUse(): number {
  // Array buffers are freed after the collection that finds them.
  for (const _ of [1, 2]) globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const measurements: Readonly<Record<string, () => unknown>> = {
  time: () => milliseconds(() => compileRepeatedly(() => {})) / repeats,
  memory() {
    const kept: unknown[] = [];
    const before = bytesInUse();
    compileRepeatedly((assembly) => kept.push(assembly));
    return (bytesInUse() - before) / kept.length;
  },
  once: () => ({ milliseconds: milliseconds(() => compile(lambdas)), peak: process.resourceUsage().maxRSS * 1024 }),
};

for await (const request of createInterface(process.stdin)) console.log(JSON.stringify(measurements[request]?.()));
