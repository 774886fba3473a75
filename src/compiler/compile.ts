import "../emit/anonymous-classes.ts";
import { methodListing } from "../cil/listing.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { AssemblyBuilder } from "../emit/assembly-builder.ts";
import { type Build, BuiltAssembly } from "../emit/built-assembly.ts";
import { methodsOf } from "../emit/definitions.ts";
import type { SigningOptions } from "../emit/manifest.ts";
import type { ConstructorBuilder, MethodBuilder, MethodDraft } from "../emit/method-builder.ts";
import type { ParameterDefinition } from "../emit/options.ts";
import type { TypeBuilder } from "../emit/type-builder.ts";
import { describe } from "../expressions/checks.ts";
import { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { none } from "../support/collections.ts";
import { CompileError, LookupError, present } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import { compileUnit } from "./pipeline.ts";
import { parameterName } from "./unit/helper-class.ts";
import { type SlotField, Unit } from "./unit/unit.ts";

/** What `compile` names its output, and what it compiles for. */
export interface CompileOptions extends SigningOptions {
  /** `Lambdas` unless given. */
  readonly assemblyName?: string;
  /** The full name of the class that holds the methods. `Lambdas` unless given. */
  readonly typeName?: string;
  /** Up to four numbers, as in `1.2.0.0`. */
  readonly version?: string;
  /** `net10.0` unless given; also `net9.0`, `net8.0`, `netstandard2.0`, `net472`, or a folder of reference assemblies. */
  readonly target?: string;
  /** Writes a portable PDB from the trees' DebugInfo nodes, and asks the runtime not to optimise. */
  readonly debug?: boolean;
  /** True unless `debug` is. The results are the same either way. */
  readonly optimize?: boolean;
  /** Whether to check that the IL is type-safe before any is written: true unless given. */
  readonly verify?: boolean;
  /** @internal Is told how many lambdas are done. */
  readonly onProgress?: (done: number) => void;
  /** @internal Gives every method a first argument to close over, since closed delegates are called faster. */
  readonly closed?: boolean;
  /** @internal Makes code that can run as DynamicMethods: it uses no static field, nor a method's address. */
  readonly dynamicMethods?: boolean;
}

/** Lambdas by the names of their methods. One that is given no name goes by its own, or by its position. */
export type Lambdas =
  | LambdaExpression
  | readonly LambdaExpression[]
  | Readonly<Record<string, LambdaExpression>>
  | ReadonlyMap<string, LambdaExpression>;

/** The runtime refuses a type with 65,536 methods. */
const mostMethodsInType = 65_000;

/** Makes each lambda a public static method, all in one assembly. */
export function compile(lambdas: Lambdas, options: CompileOptions = {}): CompiledAssembly {
  const { builder, methods } = compileMethods(lambdas, options);
  return new CompiledAssembly(builder.build().build, methods);
}

/** As `compile`, but stops short of writing the assembly. */
export function compileMethods(
  lambdas: Lambdas,
  options: CompileOptions,
): { builder: AssemblyBuilder; methods: MethodParts[] } {
  const { assemblyName = "Lambdas", typeName = "Lambdas" } = options;
  const entries = named(lambdas);
  const builder = new AssemblyBuilder(assemblyName, options);
  const holders = defineHolders(builder, typeName, entries.length);
  const methods = entries.map(([name, lambda], index) => {
    options.onProgress?.(index);
    return compileMethod(present(holders[Math.floor(index / mostMethodsInType)]), name, lambda, options);
  });
  return { builder, methods };
}

function named(lambdas: Lambdas): [string, LambdaExpression][] {
  const list: readonly LambdaExpression[] | undefined =
    lambdas instanceof LambdaExpression ? [lambdas] : Array.isArray(lambdas) ? lambdas : undefined;
  const entries =
    list?.map((lambda, index): [string, LambdaExpression] => [lambda?.name || `Lambda${index}`, lambda]) ??
    (lambdas instanceof Map
      ? [...lambdas]
      : "nodeType" in Object(lambdas) && "kind" in lambdas
        ? [["the tree", lambdas]]
        : Object.entries(lambdas ?? { lambdas }));
  const names = new Set<string>();
  for (const [name, lambda] of entries) {
    if (!(lambda instanceof LambdaExpression))
      throw new CompileError(`it is ${describe(lambda)}, not a lambda. Wrap a body in Expression.lambda.`, name);
    if (names.size === names.add(name).size) throw new CompileError("two lambdas have this name.", name);
  }
  return entries;
}

/** Methods that do not fit go in base classes, through which C# still finds them under the one name. */
function defineHolders(builder: AssemblyBuilder, typeName: string, methodCount: number): TypeBuilder[] {
  const holders = [builder.defineType(typeName, { static: true })];
  while (holders.length * mostMethodsInType < methodCount) {
    const base = builder.defineType(`${typeName}Part${holders.length + 1}`, { abstract: true });
    holders.at(-1)?.setParent(base);
    holders.push(base);
  }
  return holders;
}

function compileMethod(
  holder: TypeBuilder,
  name: string,
  lambda: LambdaExpression,
  options: CompileOptions,
): MethodParts {
  const method = holder.defineMethod(name, { static: true });
  const { optimize, closed, dynamicMethods } = options;
  const unit = new Unit(method.data, { canTakeSlots: true, optimize, closed, dynamicMethods });
  const drafts = compileUnit(unit, lambda);
  const parameters = lambda.parameters.map((_, index) => parameterOf(lambda, index));
  if (unit.slotsParameter) parameters.unshift({ name: "slots", type: unit.slotsParameter.type });
  method.setSignature(lambda.returnType, parameters);
  return new MethodParts(lambda, method, unit.slots, drafts.length > 1 ? drafts.slice(1) : none);
}

function parameterOf(lambda: LambdaExpression, index: number): ParameterDefinition {
  const parameter = present(lambda.parameters[index]);
  const name = parameterName(parameter) || `arg${index}`;
  if (!parameter.isByRef) return { name, type: parameter.type };
  const { isIn, isOut } = present(invokeMethodOf(lambda.type).getParameters()[index]);
  return { name, type: parameter.declaredType, in: isIn, out: isOut };
}

/** A class, since V8 would learn to make a literal in its old generation, where a dead one keeps its whole assembly alive. */
export class MethodParts {
  constructor(
    readonly lambda: LambdaExpression,
    readonly builder: MethodBuilder,
    readonly slots: readonly SlotField[],
    readonly helpers: readonly MethodDraft[],
  ) {}
}

/** The method that one lambda became. `toString` lists its IL, and that of the lambdas inside it. */
export class CompiledMethod {
  /** The key that the lambda was given under, or else its own name, or else `Lambda0`, `Lambda1` and so on. */
  readonly name: string;
  /** The tree as it was given, before any pass. */
  readonly lambda: LambdaExpression;
  /** @internal */
  readonly builder: MethodBuilder;
  /** @internal */
  readonly slots: readonly SlotField[];
  readonly #helpers: readonly MethodDraft[];

  /** @internal */
  constructor(
    /** The assembly that holds this method, and those compiled with it. */
    readonly assembly: CompiledAssembly,
    { lambda, builder, slots, helpers }: MethodParts,
  ) {
    this.lambda = lambda;
    this.name = builder.name;
    this.builder = builder;
    this.slots = slots;
    this.#helpers = helpers;
  }

  /** Its instructions, locals and handlers, without those of the lambdas inside it. */
  get body(): MethodBody {
    return present(this.builder.body);
  }

  /** @internal The method, and then its helpers. */
  get parts(): (MethodBuilder | ConstructorBuilder)[] {
    const helpers = this.#helpers.map((draft) => methodsOf(draft.owner).find(({ data }) => data === draft));
    return [this.builder, ...(helpers as (MethodBuilder | ConstructorBuilder)[])];
  }

  /** Lists its IL, and that of the lambdas inside it. */
  toString(): string {
    return this.parts.map((method) => methodListing(method, present(method.body))).join("\n\n");
  }
}

/** What `compile` returns. `toString` lists all its IL. */
export class CompiledAssembly extends BuiltAssembly {
  /** In the order that the lambdas were given. */
  readonly methods: readonly CompiledMethod[];

  /** @internal */
  constructor(build: Build, methods: readonly MethodParts[]) {
    super(build);
    this.methods = methods.map((parts) => new CompiledMethod(this, parts));
  }

  /** The method that the lambda of this name became. Throws a `LookupError` if there is none. */
  getMethod(name: string): CompiledMethod {
    const method = this.methods.find((each) => each.name === name);
    if (method) return method;
    throw new LookupError(
      `${this.name} has no method ${name}.${didYouMean(
        name,
        this.methods.map((each) => each.name),
      )}`,
    );
  }

  /** Lists the IL of every method. */
  override toString(): string {
    return this.methods.join("\n\n");
  }
}
