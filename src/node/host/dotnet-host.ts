import { resolve } from "node:path";
import { CompiledMethod, compile } from "../../compiler/compile.ts";
import { AssemblyBuilder } from "../../emit/assembly-builder.ts";
import type { BuiltAssembly } from "../../emit/built-assembly.ts";
import { typeToJson } from "../../expressions/json/references.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { present, ValueError } from "../../support/errors.ts";
import { somePart } from "../../types/assignability.ts";
import { delegateTypeOf } from "../../types/delegates.ts";
import type { ConstructorInfo, MethodInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { explained } from "../../types/values/value.ts";
import { type CompareOptions, type Comparison, type ComparisonCase, compareAll } from "./comparison.ts";
import { type BindOptions, calleeOf, compiledAddress } from "./compiled-methods.ts";
import { type HostAssembly, loadAssembly } from "./host-assembly.ts";
import { type Callee, calleeOfDelegate, callInHost, memberAddress } from "./host-calls.ts";
import { HostConnection } from "./host-connection.ts";
import { functionOf, type HostFunction, type Signature, type TypedFunction } from "./host-function.ts";
import { HostObject } from "./host-objects.ts";
import { resultOf } from "./host-outcomes.ts";
import type { OutputStream } from "./host-process.ts";
import { hostValue } from "./parcel.ts";

/** Where a host finds assemblies, and how it treats the code that it runs. */
export interface HostOptions {
  /** Where to look for assemblies that loaded ones depend on. */
  readonly folders?: readonly string[];
  /** How long one call may take, in milliseconds: 60,000 unless given. */
  readonly timeout?: number;
  /** Receives what .NET code prints. Unless given, that goes to this process's own streams. */
  readonly onOutput?: (text: string, stream: OutputStream) => void;
  /** @internal Lets .NET code read this process's standard input. */
  readonly sharesInput?: boolean;
}

/** How an assembly is loaded. */
export interface LoadOptions {
  /** Allows `unload`. The runtime then does not optimise the code by its profile, so loops can be much slower. */
  readonly collectible?: boolean;
}

/** What a function needs, and how it gives its results. */
export interface FunctionOptions extends BindOptions {
  /** Gives arrays of numbers as typed arrays, such as a Float64Array for a `double[]`. They cross as bytes. */
  readonly typedArrays?: boolean;
}

/** The type of a delegate, and what it closes over. */
export interface DelegateOptions extends FunctionOptions {
  /** Unless given, one that fits the method. */
  readonly delegateType?: Type;
  /** What to close over: `this`, or a static method's first argument. Without it, the delegate is open. */
  readonly target?: unknown;
}

type Untyped = (...args: unknown[]) => unknown;

const longestTimer = 2 ** 31 - 1;

/**
 * A .NET process that runs compiled code. If a call crashes it or takes too long, that call fails, and the next one
 * gets a new process, with the same assemblies and delegates but without the objects.
 */
export class DotnetHost {
  /** @internal */
  readonly connection: HostConnection;

  private constructor({
    folders = [],
    timeout = 60_000,
    onOutput = (text, stream) => void process[stream].write(text),
    sharesInput = false,
  }: HostOptions) {
    this.connection = new HostConnection(
      { timeout: Math.min(timeout, longestTimer), onOutput, sharesInput },
      folders.map((folder) => resolve(folder)),
    );
  }

  /** Needs the .NET runtime, 10 or later. */
  static async start(options: HostOptions = {}): Promise<DotnetHost> {
    const host = new DotnetHost(options);
    await host.connection.run(async () => {});
    return host;
  }

  /**
   * Compiles a lambda, loads it and binds a delegate to it. For many, `compile` them together and use `createDelegate`.
   */
  compile<F extends Signature = Untyped>(
    lambda: LambdaExpression,
    options?: FunctionOptions,
  ): Promise<TypedFunction<F>>;
  /** Compiles a lambda, loads it and binds a delegate to it, whose arguments are checked only when it is called. */
  compile(lambda: LambdaExpression, options?: FunctionOptions): Promise<HostFunction>;
  async compile(lambda: LambdaExpression, options: FunctionOptions = {}): Promise<HostFunction> {
    return this.createDelegate(present(compile([lambda], { closed: true }).methods[0]), options);
  }

  /** Runs a lambda both as Ilex compiles it and as Expression.Compile does, on each row of arguments. */
  async compare(
    lambda: LambdaExpression,
    rows: readonly (readonly unknown[])[] = [],
    options: CompareOptions = {},
  ): Promise<Comparison> {
    return present((await this.compareAll([{ ...options, lambda, rows }]))[0]);
  }

  /** As `compare`, but with one assembly for all, which is much faster. */
  compareAll(cases: readonly ComparisonCase[]): Promise<Comparison[]> {
    return compareAll(cases, this.connection);
  }

  /** Loads an assembly, from a file or a project too. From then on its name means this one. */
  async load(
    source: BuiltAssembly | AssemblyBuilder | Uint8Array | string,
    { collectible = false }: LoadOptions = {},
  ): Promise<HostAssembly> {
    return loadAssembly(source, collectible, this.connection);
  }

  /** Binds a delegate to a compiled lambda, or to any method. Its assembly is built and loaded if it must be. */
  createDelegate<F extends Signature = Untyped>(
    method: CompiledMethod | MethodInfo,
    options?: DelegateOptions,
  ): Promise<TypedFunction<F>>;
  /** Binds a delegate to a compiled lambda or to any method. Its arguments are checked only when it is called. */
  createDelegate(method: CompiledMethod | MethodInfo, options?: DelegateOptions): Promise<HostFunction>;
  async createDelegate(method: CompiledMethod | MethodInfo, options: DelegateOptions = {}): Promise<HostFunction> {
    const { connection } = this;
    const isCompiled = method instanceof CompiledMethod;
    const open = isCompiled ? calleeOf(method) : openSignature(method);
    const [first, ...rest] = open.parameterTypes;
    if ("target" in options && (isCompiled || !first))
      throw new ValueError(`${method.name} has no first argument that a target could be.`);
    const target =
      first && "target" in options
        ? explained(`The target of ${method.name}`, () => hostValue(options.target, first))
        : undefined;
    const type =
      options.delegateType ??
      (isCompiled
        ? method.lambda.type
        : delegateTypeOf(target === undefined ? open.parameterTypes : rest, open.returnType));

    const delegate = new HostObject(type, connection, async (session) => {
      await session.provide(type);
      const address = isCompiled
        ? await compiledAddress(method, options.slots, connection, session)
        : await memberAddress(method, session);
      const delegateType = mentionsGenerated(type) ? undefined : typeToJson(type);
      return session.send<number>("bind", {
        ...address,
        delegateType,
        target: target === undefined ? undefined : await session.encode(target),
      });
    });
    await connection.run((session) => delegate.prepare(session));
    const parameterNames = open.parameterNames?.slice(target === undefined ? 0 : 1) ?? [];
    const callee = { ...calleeOfDelegate(method.name, type), parameterNames };
    return functionOf(delegate, callee, options.typedArrays ?? false);
  }

  /**
   * Makes an object that stays in the host. Given a type, the constructor is the one that takes that many arguments.
   */
  async createInstance(what: Type | ConstructorInfo, ...args: unknown[]): Promise<HostObject> {
    if (what instanceof Type && what.definition?.assembly instanceof AssemblyBuilder)
      await this.connection.run((session) => session.provide(what));
    const constructorInfo = what instanceof Type ? constructorTaking(what, args.length) : what;
    const callee = {
      name: `${constructorInfo}`,
      parameterTypes: constructorInfo.parameterTypes,
      returnType: constructorInfo.declaringType,
    };
    return resultOf(
      await callInHost(this.connection, callee, args, { keep: true }, (session) =>
        memberAddress(constructorInfo, session),
      ),
    ) as HostObject;
  }

  /** Calls a method once. An instance method's first argument is the object. */
  async invoke(method: MethodInfo, ...args: unknown[]): Promise<unknown> {
    const target = method.isStatic
      ? undefined
      : explained(`The object of ${method}`, () => hostValue(args.shift(), method.declaringType));
    const address = async (session: Parameters<typeof memberAddress>[1]) => ({
      ...(await memberAddress(method, session)),
      target: target === undefined ? undefined : await session.encode(target),
    });
    return resultOf(await callInHost(this.connection, method, args, {}, address));
  }

  /** Stops the process. Calls that have not finished fail. */
  close(): Promise<void> {
    return this.connection.close();
  }

  /** Closes the host at the end of an `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function openSignature(method: MethodInfo): Callee {
  const { name, isStatic, declaringType, parameterTypes, returnType } = method;
  const parameterNames = method.getParameters().map((each) => each.name);
  if (isStatic) return { name, parameterNames, parameterTypes, returnType };
  const self = declaringType.isValueType ? declaringType.makeByRefType() : declaringType;
  return { name, parameterNames: ["this", ...parameterNames], parameterTypes: [self, ...parameterTypes], returnType };
}

/** Each assembly has its own class for a generated type, so the host must take that from the method. */
function mentionsGenerated(type: Type): boolean {
  return somePart(type, ({ definition }) => definition?.assembly === null);
}

function constructorTaking(type: Type, count: number): ConstructorInfo {
  const [only, other] = type.getConstructors().filter(({ parameterTypes }) => parameterTypes.length === count);
  if (only && !other) return only;
  throw new ValueError(
    `${type} has ${other ? "several constructors" : "no constructor"} with ${count} parameters. Pass one from getConstructor.`,
  );
}
