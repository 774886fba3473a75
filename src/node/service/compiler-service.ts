import { type CompileOptions, compile } from "../../compiler/compile.ts";
import { fromJson } from "../../expressions/json/tree-json.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { getOrAdd } from "../../support/collections.ts";
import { CompileError, IlexError } from "../../support/errors.ts";
import { installPlatform } from "../../support/platform.ts";
import type { AssemblyIdentity, DefinedType } from "../../types/defined-type.ts";
import { sharedFramework } from "../../types/framework.ts";
import { type AssemblyResolver, LoadedAssembly } from "../../types/loaded-assembly.ts";
import { TypeUniverse } from "../../types/universe.ts";
import { readAssembly } from "../system/files.ts";
import { nodePlatform } from "../system/platform.ts";
import { referenceAssemblies } from "../system/targets.ts";
import { LineChannel } from "./line-channel.ts";

// Compiles trees for a .NET program. host/Ilex/Engines/CompilerProcess.cs is the other side.

/** An assembly that the program has loaded. One of the runtime's own has no path. */
interface Handle {
  readonly id: number;
  readonly path?: string;
}

interface Request {
  readonly trees: Readonly<Record<string, object>>;
  /** What each assembly name in the trees means. */
  readonly assemblies: Readonly<Record<string, Handle>>;
  readonly options: CompileOptions;
}

/** The program's assemblies. Several may share a name, so the program says what each reference means. */
class ProgramAssemblies implements AssemblyResolver {
  readonly framework = sharedFramework();
  readonly ids = new Map<AssemblyIdentity, number>();
  readonly #byId = new Map<number, LoadedAssembly>();
  readonly #references = new Map<string, LoadedAssembly | null>();

  constructor(readonly channel: LineChannel) {}

  open(name: string, { id, path }: Handle): LoadedAssembly | undefined {
    if (path === undefined) return this.framework.resolve(name);
    const assembly = getOrAdd(this.#byId, id, () => new LoadedAssembly(readAssembly(path), this));
    this.ids.set(assembly, id);
    return assembly;
  }

  resolve(name: string, requester: LoadedAssembly): LoadedAssembly | undefined {
    const from = this.ids.get(requester);
    const ask = () => {
      this.channel.send({ need: name, from });
      const handle = this.channel.receive() as Handle | null;
      return (handle && this.open(name, handle)) ?? null;
    };
    return getOrAdd(this.#references, `${from} ${name}`, ask) ?? undefined;
  }
}

class RequestUniverse extends TypeUniverse {
  constructor(
    readonly program: ProgramAssemblies,
    readonly handles: Request["assemblies"],
  ) {
    super();
  }

  override findIn(assembly: string, fullName: string): DefinedType | undefined {
    const handle = this.handles[assembly];
    return handle && this.program.open(assembly, handle)?.findType(fullName);
  }
}

/** Answers requests until the program closes its end. Its first message names its runtime's folder. */
export function serve(): void {
  const channel = new LineChannel();
  const runtime = channel.receive() as string;
  // Trees made by .NET use the runtime's internals, which reference assemblies lack.
  installPlatform({ ...nodePlatform, framework: () => referenceAssemblies(runtime) });
  const program = new ProgramAssemblies(channel);
  for (let request = channel.receive(); request; request = channel.receive()) {
    try {
      channel.send(answer(request as Request, program));
    } catch (error) {
      if (!(error instanceof IlexError)) throw error;
      channel.send({ error: error.message, type: error instanceof CompileError ? error.exceptionType : undefined });
    }
  }
}

function answer({ trees, assemblies, options }: Request, program: ProgramAssemblies): object {
  const types = new RequestUniverse(program, assemblies);
  const lambdas = Object.entries(trees).map(
    ([name, tree]) => [name, fromJson(tree, { types }) as LambdaExpression] as const,
  );
  const { bytes, build, methods } = compile(new Map(lambdas), options);
  return {
    image: Buffer.from(bytes).toString("base64"),
    tokens: methods.map(({ builder }) => build.definitions.get(builder)),
    references: build.references.flatMap((each) => program.ids.get(each) ?? []),
  };
}
