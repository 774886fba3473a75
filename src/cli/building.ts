import { basename } from "node:path";
import { compile } from "../compiler/compile.ts";
import { annotatedListing } from "../listing/annotated-listing.ts";
import { IlexError } from "../support/errors.ts";
import { plural } from "../support/text.ts";
import { disassemble, verify } from "../verify/inspect.ts";
import { type InputOptions, isAssemblyPath, readInput } from "./input.ts";
import { clearProgress, coloursFor, harmless, print, showProgress, UsageError } from "./terminal.ts";
import { jsonText } from "./values.ts";

// The verbs that write and read assemblies. Each returns the exit code.

export interface BuildOptions extends InputOptions {
  readonly type?: string;
  readonly optimize?: boolean;
}

interface VerifyingOptions extends InputOptions {
  readonly strict?: boolean;
}

const withTarget = ({ target }: InputOptions) => (target === undefined ? {} : { target });
const inspectOptionsOf = (options: InputOptions) => ({
  references: options.reference ?? [],
  packages: options.package ?? [],
  ...withTarget(options),
});

function compileOptionsOf(options: BuildOptions) {
  const { type = "Lambdas", debug = false, optimize = true } = options;
  return { typeName: type, debug, optimize: optimize && !debug, ...withTarget(options) };
}

export async function compileToFile(
  input: string,
  options: BuildOptions & { readonly output: string },
): Promise<number> {
  const { output } = options;
  if (!isAssemblyPath(output)) throw new UsageError(`The output must be a .dll file, not ${output}.`);
  const { lambdas } = await readInput(input, options);
  const onProgress = (done: number) => showProgress(`Compiled ${done} of ${lambdas.size} lambdas`);
  const assembly = compile(lambdas, {
    ...compileOptionsOf(options),
    assemblyName: basename(output).slice(0, -4),
    onProgress,
  });
  assembly.save(output);
  clearProgress();
  const { typeName } = compileOptionsOf(options);
  if (options.json)
    print(jsonText({ output, type: typeName, methods: [...lambdas.keys()], bytes: assembly.bytes.length }));
  else print(harmless(`Wrote ${output}: ${plural(lambdas.size, "method")} in ${typeName}.`));
  return 0;
}

export async function listIl(input: string, options: BuildOptions): Promise<number> {
  if (isAssemblyPath(input)) {
    const listing = disassemble(input, inspectOptionsOf(options));
    print(options.json ? jsonText([{ name: input, listing }]) : listing);
    return 0;
  }
  const { lambdas, text } = await readInput(input, options);
  const listings = [...lambdas].map(([name, lambda]) => ({
    name,
    listing: annotatedListing(name, lambda, text, compileOptionsOf(options)),
  }));
  print(options.json ? jsonText(listings) : listings.map(({ listing }) => listing).join("\n\n"));
  return 0;
}

export function verifyFiles(paths: readonly string[], options: VerifyingOptions): number {
  const { red, green } = coloursFor(process.stdout);
  const reports = paths.map((path) => {
    const { methodCount, errors } = verifyFile(path, options);
    const verdict = errors.length > 0 ? red(plural(errors.length, "error")) : green("valid");
    if (!options.json)
      print([...errors.map(harmless), `${harmless(path)}: ${plural(methodCount, "method")}, ${verdict}`].join("\n\n"));
    return { path, methodCount, errors };
  });
  if (options.json) print(jsonText(reports));
  return reports.some(({ errors }) => errors.length > 0) ? 1 : 0;
}

/** A file that cannot be read does not stop the others from being checked. */
function verifyFile(path: string, options: VerifyingOptions): { methodCount: number; errors: string[] } {
  try {
    const { methodCount, errors } = verify(path, { ...inspectOptionsOf(options), strict: options.strict ?? false });
    return { methodCount, errors: errors.map(({ message }) => message) };
  } catch (error) {
    if (!(error instanceof IlexError)) throw error;
    return { methodCount: 0, errors: [error.message] };
  }
}
