// What the generators of declarations and of bodies share: dice, and a C# program that may crash.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installedSdk } from "../../src/node/system/dotnet.ts";
import { csc, fixtures, root } from "../harness/dotnet.ts";

/** The same seed gives the same throws. */
export class Dice {
  #state;

  constructor(seed) {
    this.#state = seed;
  }

  below(count) {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) % count;
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  times(most, make) {
    return Array.from({ length: this.below(most + 1) }, (_, index) => make(index));
  }
}

/** Compiles the C# files of a folder of test/fuzz into one program, unless that is done. */
export function judgeIn(folder, name) {
  const path = join(root, "test", "fuzz", folder);
  const files = readdirSync(path).flatMap((file) => (file.endsWith(".cs") ? [join(path, file)] : []));
  const output = join(fixtures, `${name}.dll`);
  const stamp = `/*${files.map((file) => readFileSync(file, "utf8").replaceAll("*/", "")).join("")}*/`;
  if (existsSync(output) && readFileSync(`${output}.cs`, "utf8") === stamp) return output;
  return csc(stamp, output, { program: true, flags: ["-nullable", "-unsafe", ...files] });
}

/** Gives a judge a file of questions, one to a line, and returns its answers. A crash answers the question at hand. */
export function answersOf(command, questions, folder, environment = {}) {
  const [answers, file] = [[], join(folder, "questions.txt")];
  while (answers.length < questions.length) {
    writeFileSync(file, questions.slice(answers.length).join("\n"));
    const { stdout, stderr, status, signal } = spawnSync(installedSdk().executable, [...command, file], {
      encoding: "utf8",
      maxBuffer: 1 << 28,
      timeout: 40_000,
      env: { ...process.env, ...environment },
    });
    answers.push(...stdout.split(/\r?\n/).slice(0, -1));
    if (answers.length < questions.length) answers.push(`crashed with ${signal ?? status}: ${stderr.slice(0, 200)}`);
  }
  return answers;
}

/** Runs a trial from the command line, which can give a count and a first number. */
export function runBatches(trial, { usual, batch }) {
  const [count = usual, first = 0] = process.argv.slice(2).map(Number);
  const tally = { count, passed: 0, faults: 0 };
  for (let done = 0; done < count; done += batch) {
    const { passed, faults } = trial(first + done, Math.min(batch, count - done));
    for (const fault of faults) console.log(`${fault}\n`);
    tally.passed += passed;
    tally.faults += faults.length;
  }
  console.log(tally);
  if (tally.faults > 0) process.exitCode = 1;
}
