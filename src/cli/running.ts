import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import type { ComparisonRow } from "../node/host/comparison.ts";
import type { Outcome } from "../node/host/host-outcomes.ts";
import { present } from "../support/errors.ts";
import { plural, printable } from "../support/text.ts";
import { boundaryRows } from "./boundary-values.ts";
import { prepare, type RunOptions, readArguments, withHost } from "./calling.ts";
import { coloursFor, harmless, print } from "./terminal.ts";
import { bareText, jsonText } from "./values.ts";

// The verbs that run code. Each returns the exit code.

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
