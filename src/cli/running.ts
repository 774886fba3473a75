import { compile } from "../compiler/compile.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import type { ComparisonRow } from "../node/host/comparison.ts";
import { DotnetHost } from "../node/host/dotnet-host.ts";
import type { Outcome } from "../node/host/host-outcomes.ts";
import { present, ValueError } from "../support/errors.ts";
import { plural, printable } from "../support/text.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import { boundaryRows } from "./boundary-values.ts";
import { type InputOptions, onlyLambda, readInput } from "./input.ts";
import { coloursFor, harmless, print, UsageError } from "./terminal.ts";
import { bareText, jsonText, readValue } from "./values.ts";

// The verbs that run code. Each returns the exit code.

export interface RunOptions extends InputOptions {
  readonly slot?: readonly string[];
  readonly timeout?: number;
}

export async function run(input: string, words: readonly string[], options: RunOptions): Promise<number> {
  const { method, slots } = await prepare(input, options);
  const args = readArguments(method.lambda, words);
  const outcome = await withHost({ ...options, sharesInput: true }, async (host) =>
    (await host.createDelegate(method, { slots })).run(...args),
  );
  const { value, exception } = outcome;
  if (options.json) print(jsonText(outcomeJson(outcome)));
  else if (exception) {
    const frames = options.debug
      ? exception.dotnetStack.split("\n").filter((line) => !/ at (Ilex\.|InvokeStub|System\.Reflection\.)/.test(line))
      : [];
    process.stderr.write(`${harmless([exception, ...frames].join("\n"))}\n`);
  } else if (value !== undefined) {
    const text = bareText(value, method.lambda.returnType);
    print(process.stdout.isTTY ? harmless(text) : text);
  }
  return exception ? 1 : 0;
}

export async function compare(input: string, words: readonly string[], options: RunOptions): Promise<number> {
  const { method, slots } = await prepare(input, options);
  const { lambda } = method;
  const given =
    words.length > 0 ? [readArguments(lambda, words)] : boundaryRows(lambda.parameters.map(({ type }) => type));
  const { agrees, rows } = await withHost(options, (host) => host.compare(lambda, given, { method, slots }));
  const rowJson = (row: ComparisonRow) => ({ ...row, ilex: outcomeJson(row.ilex), dotnet: outcomeJson(row.dotnet) });
  print(options.json ? jsonText({ agrees, rows: rows.map(rowJson) }) : sideBySide(rows, lambda));
  return agrees ? 0 : 1;
}

function outcomeJson({ value, exception, arguments: args }: Outcome): object {
  return {
    value,
    exception: exception && { type: exception.type, message: exception.message, stack: exception.dotnetStack },
    arguments: args,
  };
}

function sideBySide(rows: readonly ComparisonRow[], { returnType }: LambdaExpression): string {
  const { red, green, yellow, bold } = coloursFor(process.stdout);
  const result = ({ value, exception }: Outcome) =>
    exception
      ? `throws ${exception.type}`
      : value === undefined
        ? "(nothing)"
        : typeof value === "string"
          ? jsonText(value)
          : bareText(value, returnType);
  // What a call did to its arguments can be the whole difference.
  const side = (outcome: Outcome, { difference }: ComparisonRow) =>
    difference?.path.startsWith("arguments")
      ? `${result(outcome)}, leaving ${jsonText(outcome.arguments)}`
      : result(outcome);
  const table = [
    ["arguments", "Ilex", "Expression.Compile"],
    ...rows.map((row) =>
      [jsonText(row.arguments).slice(1, -1) || "(none)", side(row.ilex, row), side(row.dotnet, row)].map(printable),
    ),
  ];
  const widths = [0, 1].map((column) => Math.min(50, Math.max(...table.map((cells) => cells[column]?.length ?? 0))));
  const [heading = "", ...lines] = table.map((cells) =>
    cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  "),
  );
  const remark = (line: string, { difference, unjudged }: ComparisonRow) => {
    if (difference) {
      const { path, ilex, dotnet } = difference;
      return red(
        `${line}  <- differs\n  ${printable(`at ${path}: ${ilex} from Ilex, ${dotnet} from Expression.Compile`)}`,
      );
    }
    return unjudged
      ? yellow(`${line}  <- not judged\n  ${printable(`at ${unjudged.path}: ${unjudged.reason}`)}`)
      : line;
  };
  const calls = plural(rows.length, "call");
  const differing = rows.filter(({ difference }) => difference).length;
  const open = rows.filter(({ unjudged }) => unjudged).length;
  const verdicts = [
    ...(differing > 0 ? [red(`They differ on ${differing} of ${calls}.`)] : []),
    ...(open > 0 ? [yellow(`${open} of ${calls} cannot be judged.`)] : []),
  ];
  return [
    bold(heading),
    ...lines.map((line, index) => remark(line, present(rows[index]))),
    verdicts.join(" ") || green(`They agree on ${calls}.`),
  ].join("\n");
}

async function prepare(input: string, options: RunOptions) {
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

/** An `out` parameter takes no word. */
function readArguments({ parameters, type }: LambdaExpression, words: readonly string[]): unknown[] {
  const declared = invokeMethodOf(type).getParameters();
  const inputs = parameters.filter((_, index) => !declared[index]?.isOut);
  if (words.length !== inputs.length) {
    const list = inputs.map((each) => `${each.type} ${each.name ?? ""}`.trim()).join(", ");
    throw new UsageError(`The lambda takes ${plural(inputs.length, "argument")} (${list}), but got ${words.length}.`);
  }
  return parameters.map((parameter) => {
    const index = inputs.indexOf(parameter);
    return index < 0
      ? undefined
      : readValue(present(words[index]), parameter.type, `Argument ${parameter.name ?? index + 1}`);
  });
}

async function withHost<T>(
  { json, timeout = 60, sharesInput = false }: RunOptions & { sharesInput?: boolean },
  work: (host: DotnetHost) => Promise<T>,
): Promise<T> {
  // What the lambda prints must not get into the JSON.
  const host = await DotnetHost.start({
    timeout: timeout * 1000,
    sharesInput,
    onOutput: (text, stream) => void process[json ? "stderr" : stream].write(text),
  });
  try {
    return await work(host);
  } catch (error) {
    // Some arguments only the host can read.
    throw error instanceof ValueError ? new UsageError(error.message) : error;
  } finally {
    await host.close();
  }
}
