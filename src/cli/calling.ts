import { compile } from "../compiler/compile.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../expressions/nodes/parameter.ts";
import { DotnetHost } from "../node/host/dotnet-host.ts";
import { present, ValueError } from "../support/errors.ts";
import { plural } from "../support/text.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import { type InputOptions, onlyLambda, readInput } from "./input.ts";
import { UsageError } from "./terminal.ts";
import { readValue } from "./values.ts";

// What the verbs that run code need first: the method, its arguments and a host.

export interface RunOptions extends InputOptions {
  readonly slot?: readonly string[];
  readonly timeout?: number;
}

export async function prepare(input: string, options: RunOptions) {
  const method = present(
    compile(new Map([onlyLambda(await readInput(input, options))]), { debug: options.debug ?? false }).methods[0],
  );
  const slots = (options.slot ?? []).map((word) => {
    const [, name = "", value = ""] = /^([^=]*)=(.*)$/s.exec(word) ?? [];
    const slot = method.slots.find(({ field }) => field.name === name);
    if (!slot) throw new UsageError(`--slot ${word} must be NAME=VALUE, for a slot that the tree has.`);
    return [name, readValue(value, slot.constant.type, `The slot ${name}`)] as const;
  });
  return { method, slots: Object.fromEntries(slots) };
}

/** The parameters that take a value, which an `out` one does not. */
export function inputsOf({ parameters, type }: LambdaExpression): ParameterExpression[] {
  const declared = invokeMethodOf(type).getParameters();
  return parameters.filter((_, index) => !declared[index]?.isOut);
}

export function readArguments(lambda: LambdaExpression, words: readonly string[]): unknown[] {
  const inputs = inputsOf(lambda);
  if (words.length !== inputs.length) {
    const list = inputs.map((each) => `${each.type} ${each.name ?? ""}`.trim()).join(", ");
    throw new UsageError(`The lambda takes ${plural(inputs.length, "argument")} (${list}), but got ${words.length}.`);
  }
  return lambda.parameters.map((parameter) => {
    const index = inputs.indexOf(parameter);
    return index < 0
      ? undefined
      : readValue(present(words[index]), parameter.type, `Argument ${parameter.name ?? index + 1}`);
  });
}

interface HostUse extends RunOptions {
  /** Whether another program reads standard output, so that what the lambda prints must stay out of it. */
  readonly isOutputData?: boolean;
  readonly sharesInput?: boolean;
}

export async function withHost<T>(use: HostUse, work: (host: DotnetHost) => Promise<T>): Promise<T> {
  const { json, timeout = 60, isOutputData = json, sharesInput = false } = use;
  const host = await DotnetHost.start({
    timeout: timeout * 1000,
    sharesInput,
    onOutput: (text, stream) => void process[isOutputData ? "stderr" : stream].write(text),
  });
  try {
    return await work(host);
  } catch (error) {
    // Some arguments only the host can read.
    throw error instanceof ValueError && error.row === undefined ? new UsageError(error.message) : error;
  } finally {
    await host.close();
  }
}
