import { bytesToHex } from "@noble/hashes/utils";
import { type CompileOptions, compile, compileMethods } from "../compiler/compile.ts";
import { useVariableList } from "../compiler/reduce/variable-list.ts";
import { AssemblyBuilder } from "../emit/assembly-builder.ts";
import type { BuiltAssembly } from "../emit/built-assembly.ts";
import type { Json } from "../expressions/json/json.ts";
import { memberFromJson, type TypeFinder, typeFromJson } from "../expressions/json/references.ts";
import { fromDocument, toDocument } from "../expressions/json/tree-json.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { looseCodeOf } from "../link/loose-code.ts";
import { toCSharp } from "../listing/csharp/to-csharp.ts";
import { mapValues } from "../support/collections.ts";
import { EmitError, present } from "../support/errors.ts";
import { freeNames, parseLambda, type TextOptions } from "../syntax/parse.ts";
import type { ConstructorInfo } from "../types/members.ts";
import { TypeUniverse } from "../types/universe.ts";
import { definePrecompiled, type Identity } from "./precompile.ts";
import type { SourceId } from "./program.ts";
import { runningTarget } from "./program-platform.ts";
import type { ProgramTypes } from "./program-types.ts";
import { queryFormOf } from "./query-form.ts";

// What a program can ask for. host/Ilex/Engines/Requests.cs is the other side.

/** Code for the program to run. */
interface Compile {
  readonly do: "compile";
  readonly trees: readonly object[];
  readonly options: Pick<CompileOptions, "dynamicMethods" | "verify">;
}

/** An assembly to keep. Its trees have the names that stored trees have. */
interface Save {
  readonly do: "save";
  readonly trees: readonly (readonly [name: string, tree: object])[];
  /** What each assembly name in the trees means. */
  readonly assemblies: Readonly<Record<string, SourceId>>;
  readonly options: CompileOptions;
}

/** An assembly of the trees that a build found, for the program to look them up in. */
interface Precompile extends Omit<Save, "do" | "trees"> {
  readonly do: "precompile";
  readonly trees: readonly (readonly [identity: Identity, tree: object])[];
  /** The constructor of the library's own list of variables, which its quotes expect. */
  readonly variableList: Json;
}

interface AboutText {
  readonly text: string;
  readonly options: Omit<TextOptions, "types" | "allow" | "target">;
  readonly allow: readonly Json[];
  readonly references: readonly SourceId[];
}

interface Parse extends AboutText {
  readonly do: "parse";
  /** Whether the tree is for others to read, and not only to be compiled. */
  readonly isForProvider: boolean;
  readonly types: Partial<Record<"membersOf" | "returnType" | "delegateType", Json>>;
  readonly parameters: Record<string, Json>;
}

interface FreeNames extends AboutText {
  readonly do: "freeNames";
}

interface Print {
  readonly do: "print";
  readonly tree: object;
}

export type Request = Compile | Save | Precompile | Parse | FreeNames | Print;

export function answer(request: Request, types: ProgramTypes): Json {
  switch (request.do) {
    case "compile":
      return compileForProgram(request, types);
    case "save":
      return save(request, types);
    case "precompile":
      return precompile(request, types);
    case "parse":
      return parse(request, types);
    case "print":
      return toCSharp(fromDocument(request.tree, types));
    case "freeNames":
      return freeNames(request.text, textOptionsOf(request, types));
  }
}

function compileForProgram({ trees, options }: Compile, types: ProgramTypes): Json {
  const lambdas = new Map(trees.map((tree, index) => [`Lambda${index}`, lambdaOf(tree, types)]));
  const { builder, methods } = compileMethods(lambdas, { ...options, target: runningTarget, closed: true });
  const roots = methods.map((method) => method.builder);
  return looseCodeOf(builder, roots, types.naming);
}

function save({ trees, assemblies, options }: Save, types: ProgramTypes): Json {
  const finder = finderByName(assemblies, types);
  return imageOf(compile(new Map(trees.map(([name, tree]) => [name, lambdaOf(tree, finder)])), options));
}

function precompile({ trees, assemblies, options, variableList }: Precompile, types: ProgramTypes): Json {
  const finder = finderByName(assemblies, types);
  const assembly = new AssemblyBuilder(present(options.assemblyName), options);
  useVariableList(assembly, memberFromJson(variableList, types) as ConstructorInfo);
  for (const [identity, tree] of trees) definePrecompiled(assembly, identity, lambdaOf(tree, finder));
  return imageOf(assembly.build());
}

function finderByName(assemblies: Save["assemblies"], types: ProgramTypes): TypeFinder {
  return { findIn: (assembly, name) => types.open(assemblies[assembly] ?? "")?.findType(name) };
}

function imageOf({ bytes, build }: BuiltAssembly): Json {
  const names = build.references.map(({ name }) => name);
  const shared = names.find((name, index) => names.indexOf(name) !== index);
  if (shared)
    throw new EmitError(`The trees use two different assemblies named ${shared}, which one assembly cannot refer to.`);
  return bytesToHex(bytes);
}

function textOptionsOf({ options, allow, references }: AboutText, types: ProgramTypes): TextOptions {
  return {
    ...options,
    allow: allow.map((json) => typeFromJson(json, types)),
    types: new TypeUniverse({ loaded: references.flatMap((source) => types.open(source) ?? []) }),
  };
}

function parse(request: Parse, types: ProgramTypes): Json {
  const typeOf = (json: Json) => typeFromJson(json, types);
  const lambda = parseLambda(request.text, {
    ...textOptionsOf(request, types),
    ...mapValues(request.types as Record<string, Json>, typeOf),
    parameters: mapValues(request.parameters, typeOf),
  });
  return toDocument(request.isForProvider ? queryFormOf(lambda) : lambda, types.naming);
}

const lambdaOf = (tree: object, finder: TypeFinder) => fromDocument(tree, finder) as LambdaExpression;
