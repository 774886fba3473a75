import { decodeBody } from "../cil/decoder.ts";
import { methodListing } from "../cil/listing.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { ByteReader } from "../support/byte-reader.ts";
import { IlexError, present } from "../support/errors.ts";
import { type AssemblyFile, defaultTarget, lastNetFramework, platform } from "../support/platform.ts";
import { frameworkIn, sharedFramework } from "../types/framework.ts";
import { LoadedAssembly } from "../types/loaded-assembly.ts";
import type { LoadedMethod } from "../types/loaded-members.ts";
import { MemberTokens } from "../types/member-tokens.ts";
import type { MethodBase } from "../types/members.ts";
import { fileOf, openReferences } from "../types/references.ts";
import { VerificationError } from "./verification-error.ts";
import { verifyMethod } from "./verify-method.ts";

/** An assembly's path, its bytes, or what `compile` or `build` returned. */
export type AssemblySource =
  | string
  | Uint8Array
  | {
      /** The content of the DLL. */
      readonly bytes: Uint8Array;
    };

/** Where `verify` and `disassemble` find an assembly's dependencies. */
export interface InspectOptions {
  /** What it depends on, beyond the framework and the files beside it. */
  readonly references?: readonly (string | Uint8Array)[];
  /** The NuGet packages that it depends on, beyond those in its deps.json. */
  readonly packages?: readonly string[];
  /** The framework that it was built for, as for `compile`. Unless given, its TargetFramework attribute tells. */
  readonly target?: string;
}

/** What `verify` checks. */
export interface VerifyOptions extends InspectOptions {
  /** Also requires each reference to be assignable to the place that it flows to. */
  readonly strict?: boolean;
}

/** What `verify` found. */
export interface Verification {
  /** How many method bodies were checked. */
  readonly methodCount: number;
  /** The first fault of each invalid method. */
  readonly errors: readonly VerificationError[];
}

/** Checks that all the IL of an assembly is valid, and with `strict` that it is type-safe. None of it is run. */
export function verify(source: AssemblySource, options: VerifyOptions = {}): Verification {
  const errors: VerificationError[] = [];
  let methodCount = 0;
  for (const { method, name, read } of bodiesOf(source, options)) {
    try {
      const body = read();
      if (!body) continue;
      verifyMethod(method, body, options.strict ? "strict" : "valid");
    } catch (error) {
      if (!(error instanceof IlexError)) throw error;
      errors.push(error instanceof VerificationError ? error : new VerificationError(name, error.message));
    }
    methodCount++;
  }
  return { methodCount, errors };
}

/** Lists the IL of every method of an assembly. A method that cannot be read is listed with the reason. */
export function disassemble(source: AssemblySource, options: InspectOptions = {}): string {
  const listings: string[] = [];
  for (const { method, name, read } of bodiesOf(source, options)) {
    try {
      const body = read();
      if (body) listings.push(methodListing(method, body));
    } catch (error) {
      if (!(error instanceof IlexError)) throw error;
      listings.push(`// ${new VerificationError(name, error.message).message}`);
    }
  }
  return listings.join("\n\n");
}

function* bodiesOf(
  source: AssemblySource,
  options: InspectOptions,
): Iterable<{ method: MethodBase; name: string; read(): MethodBody | null }> {
  const members = new MemberTokens(
    open(typeof source === "string" || source instanceof Uint8Array ? source : source.bytes, options),
  );
  for (const type of members.assembly.types) {
    for (const method of type.declared.allMethods) {
      yield {
        method,
        name: `${type.fullName}.${method.name}`,
        read: () => decodeBody(method.data as LoadedMethod, members),
      };
    }
  }
}

function open(source: string | Uint8Array, { references = [], packages = [], target }: InspectOptions): LoadedAssembly {
  const file = fileOf(source);
  // A runtime's own libraries use its internals, so the folder that they are in is their framework.
  const core =
    !target && file.location ? platform().readNeighbour(file.location, "System.Private.CoreLib")?.location : undefined;
  const framework = frameworkIn(
    platform().referenceAssemblies(core?.replace(/[^\\/]*$/, "") ?? target ?? targetOf(file)),
  );
  const assembly = present(openReferences(framework, { references: [source, ...references], packages }).listed[0]);
  const own = framework.resolve(assembly.name);
  return own?.file.location === file.location ? own : assembly;
}

/** The default target has all of .NET Standard and of earlier .NETs, but not all of .NET Framework. */
function targetOf(file: AssemblyFile): string {
  const { customAttributes } = new LoadedAssembly(file, sharedFramework());
  const attribute = customAttributes.find(
    ({ typeName }) => typeName === "System.Runtime.Versioning.TargetFrameworkAttribute",
  );
  const argument = attribute && new ByteReader(attribute.blob, "TargetFrameworkAttribute", 2);
  const moniker = argument?.utf8(argument.compressed()) ?? "";
  if (!moniker.startsWith(".NETFramework,")) return defaultTarget;
  return moniker.includes("Version=v4.8") ? lastNetFramework : "net472";
}
