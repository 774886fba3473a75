import { readFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { serveOnPipes } from "../node/service/serve-on-pipes.ts";
import { nodePlatform } from "../node/system/platform.ts";
import { IlexError } from "../support/errors.ts";
import { installPlatform } from "../support/platform.ts";
import { SourceError } from "../syntax/source.ts";
import { compileToFile, listIl, verifyFiles } from "./building.ts";
import { printCSharp, printFreeNames } from "./printing.ts";
import { compare, run } from "./running.ts";
import { clearProgress, coloursFor, harmless, print, UsageError } from "./terminal.ts";
import { jsonText } from "./values.ts";

const inputHelp =
  "a lambda's text, a .cs file of lambdas, a .json tree, a module that exports lambdas, or - for standard input";
const collect = (value: string, earlier: string[] = []) => [...earlier, value];

function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= 2e6) return Number(text);
  throw new InvalidArgumentError("Give a number of seconds.");
}

const options = {
  name: new Option("-n, --name <name>", "the lambda to take from a file, or the name to give a lone one"),
  slot: new Option("--slot <name=value>", "the value of one of the tree's slots").argParser(collect),
  timeout: new Option("--timeout <seconds>", "how long the call may take (default: 60)").argParser(seconds),
  rows: new Option("--rows <file>", "call it on each row of a CSV or JSON Lines file, or - for standard input"),
  decimal: new Option("--decimal <mark>", "the decimal mark of the CSV's numbers").choices([".", ","]),
  type: new Option("--type <NS.Name>", "the class that holds the methods (default: Lambdas)"),
  target: new Option(
    "--target <target>",
    "net10.0 (the default), net9.0, net8.0, netstandard2.0, net472, or a folder of reference assemblies",
  ),
  optimize: new Option("--no-optimize", "turn the optimiser off"),
  debug: new Option("--debug", "make stack traces point into the text"),
  readOnly: new Option("--read-only", "refuse assignment in C# text"),
  checked: new Option("--checked", "make integer overflow in C# text throw, outside unchecked"),
  ignoreCase: new Option("--ignore-case", "let the names in C# text differ in case"),
  strict: new Option("--strict", "also require each reference to fit the place that it flows to"),
  reference: new Option("-r, --reference <file>", "a DLL or a project that the input uses; repeat for more").argParser(
    collect,
  ),
  package: new Option("-p, --package <id@version>", "a NuGet package that it uses; repeat for more").argParser(collect),
  json: new Option("--json", "print the result, or the error, as JSON"),
};

const textOptions = ["readOnly", "checked", "ignoreCase"] as const;

const examples = {
  run: [
    '"(int x) => x * x" 12',
    "rules.cs --name Total '[1, 2, 3]' -0.5",
    '"(decimal price, int count) => price * count" --rows orders.csv',
  ],
  compare: ['"(int x) => checked(x * x)"', "tree.json 12"],
  compile: ["rules.cs -o Rules.dll --type Acme.Rules", "trees.ts -o Trees.dll -r Models.dll --target netstandard2.0"],
  il: ['"(int x) => x > 0 ? x : -x"', "Rules.dll"],
  csharp: ["tree.json", "trees.ts --name Total"],
  names: ['"Price * Math.Max(Count, 1)"'],
  verify: ["Rules.dll -r Models.dll", "Rules.dll --strict"],
};

function examplesText(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ilex ${line}`).join("\n")}`;
}

function program(): Command {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  const ilex = new Command("ilex")
    .description("Compiles C# lambdas and expression trees to .NET assemblies.")
    .version(version)
    .showHelpAfterError("Add --help to see how it is used.")
    .exitOverride()
    .addHelpText("after", examplesText(Object.entries(examples).map(([verb, [first]]) => `${verb} ${first}`)));
  const verb = (name: keyof typeof examples, description: string, own: (keyof typeof options)[]) => {
    const command = ilex.command(name).description(description);
    for (const each of [...own, "reference", "package", "json"] as const) command.addOption(options[each]);
    return command.addHelpText("after", examplesText(examples[name].map((each) => `${name} ${each}`)));
  };

  verb("run", "call a lambda, and print its result", [
    "name",
    "slot",
    "rows",
    "decimal",
    "timeout",
    "debug",
    ...textOptions,
  ])
    .argument("<input>", inputHelp)
    .argument("[args...]", "read by the parameters' types; objects and arrays are JSON")
    .action(async (input, args, given) => {
      if (given.rows === undefined && given.decimal) throw new UsageError("--decimal is only for the cells of --rows.");
      // The CSV library would slow every other start.
      const action = given.rows === undefined ? run : (await import("./rows/run-rows.ts")).runRows;
      exitWith(await action(input, args, given));
    });
  verb("compare", "show Ilex's results beside Expression.Compile's; exit 1 unless they agree", [
    "name",
    "slot",
    "timeout",
    ...textOptions,
  ])
    .argument("<input>", inputHelp)
    .argument("[args...]", "without any, boundary values are tried")
    .action(async (input, args, given) => exitWith(await compare(input, args, given)));
  verb("compile", "write lambdas to an assembly, as public static methods", [
    "name",
    "type",
    "target",
    "optimize",
    "debug",
    ...textOptions,
  ])
    .argument("<input>", inputHelp)
    .requiredOption("-o, --output <dll>", "the file to write")
    .action(async (input, given) => exitWith(await compileToFile(input, given)));
  verb("il", "list IL, beside the source or tree that it came from", ["name", "target", "optimize", ...textOptions])
    .argument("<input>", `an assembly, ${inputHelp}`)
    .action(async (input, given) => exitWith(await listIl(input, given)));
  verb("csharp", "print lambdas as C#", ["name", ...textOptions])
    .argument("<input>", inputHelp)
    .action(async (input, given) => exitWith(await printCSharp(input, given)));
  verb("names", "list the names that a formula needs to be given", ["ignoreCase"])
    .argument("<formula>", "its text, or - for standard input")
    .action(printFreeNames);
  verb("verify", "check assemblies' IL; exit 1 unless all is valid", ["strict", "target"])
    .argument("<dll...>", "the assemblies")
    .action((paths, given) => exitWith(verifyFiles(paths, given)));
  // Ilex.TreeCompiler starts this when ILEX_CLI is set.
  ilex.command("serve", { hidden: true }).argument("[protocol]").action(serveOnPipes);
  return ilex;
}

/** Returns the exit code. Only a fault in Ilex itself gets a stack trace. */
function report(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  if (!(error instanceof IlexError || error instanceof CommanderError)) throw error;
  clearProgress();
  const diagnostics = error instanceof SourceError ? error.diagnostics : undefined;
  if (process.argv.includes("--json")) print(jsonText({ error: error.message, diagnostics }));
  else if (error instanceof IlexError)
    process.stderr.write(`${diagnostics ? "" : coloursFor(process.stderr).red("error: ")}${harmless(error.message)}\n`);
  return error instanceof UsageError || error instanceof CommanderError ? 2 : 1;
}

function exitWith(code: number): void {
  process.exitCode = code;
}

installPlatform(nodePlatform);
// A reader such as `head` may stop early. The service must not open the stream, which would make it non-blocking.
if (process.argv[2] !== "serve")
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
program()
  .parseAsync()
  .catch((error) => exitWith(report(error)));
