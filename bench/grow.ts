// Compiles one large input in a process of its own, so that its memory can be told from the rest.
import { compile } from "ilex";
import { medianMilliseconds } from "./timing.ts";
import { growing } from "./trees.ts";

const [shape = "", count, rounds] = process.argv.slice(2);
const lambdas = growing[shape]?.(Number(count)) ?? [];
const heapInUse = () => {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
};

const milliseconds = medianMilliseconds(() => compile(lambdas), Number(rounds));
const peak = process.resourceUsage().maxRSS * 1024;
const before = heapInUse();
const assembly = compile(lambdas);
console.log(JSON.stringify({ milliseconds, peak, bytes: heapInUse() - before + assembly.bytes.length }));
