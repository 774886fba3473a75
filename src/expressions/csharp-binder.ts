import type { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import { Expression as E, type Expression, type ExpressionType } from "./expression.ts";

/** The names of Microsoft.CSharp's CSharpBinderFlags. */
export type BinderFlag =
  | "CheckedContext"
  | "InvokeSimpleName"
  | "InvokeSpecialName"
  | "BinaryOperationLogical"
  | "ConvertExplicit"
  | "ConvertArrayIndex"
  | "ResultIndexed"
  | "ValueFromCompoundAssignment"
  | "ResultDiscarded";

/** The names of its CSharpArgumentInfoFlags. */
export type ArgumentFlag = "UseCompileTimeType" | "Constant" | "NamedArgument" | "IsRef" | "IsOut" | "IsStaticType";

/** How a dynamic call site passes one argument. */
export interface BinderArgument {
  /** How the argument is written in C#. Without `UseCompileTimeType`, its type at run time counts. */
  readonly flags?: readonly ArgumentFlag[];
  /** Makes it a named argument. */
  readonly name?: string;
}

/** Where a dynamic call site stands, and how it binds. */
export interface BinderOptions {
  /** What surrounds the operation in C#, such as `checked`. */
  readonly flags?: readonly BinderFlag[];
  /** The type whose code the operation counts as, for access checks. */
  readonly context?: Type;
}

/** One for each argument of the Dynamic node, the receiver first; or just their number. */
type Arguments = number | readonly BinderArgument[];

const binderType = (name: string) => frameworkType(`Microsoft.CSharp.RuntimeBinder.${name}`);
const flagsOf = (enumName: string, names: readonly string[] = []) =>
  E.constant(["None", ...names].join(), binderType(enumName));
const context = (options: BinderOptions) => E.constant(options.context ?? null, Types.type);
const operation = (nodeType: ExpressionType) =>
  E.constant(nodeType, frameworkType("System.Linq.Expressions.ExpressionType"));

function infos(given: Arguments): Expression {
  const info = binderType("CSharpArgumentInfo");
  const each = (typeof given === "number" ? new Array<BinderArgument>(given).fill({}) : given).map(
    ({ flags = [], name }) => {
      const all = name === undefined ? flags : [...flags, "NamedArgument"];
      return E.call(
        info.getMethod("Create"),
        flagsOf("CSharpArgumentInfoFlags", all),
        E.constant(name ?? null, Types.string),
      );
    },
  );
  return E.newArrayInit(info, each);
}

function binder(factory: string, options: BinderOptions, ...args: Expression[]): Expression {
  return E.call(binderType("Binder").getMethod(factory), flagsOf("CSharpBinderFlags", options.flags), ...args);
}

/**
 * C#'s binders, for `Expression.dynamic`. Each is the expression that calls Microsoft.CSharp's factory of that name.
 */
export const CSharpBinder = {
  /** `a + b`, or the operator that the node type names. */
  binaryOperation: (nodeType: ExpressionType, args: Arguments = 2, options: BinderOptions = {}) =>
    binder("BinaryOperation", options, operation(nodeType), context(options), infos(args)),
  /** `-a`, or the operator that the node type names. */
  unaryOperation: (nodeType: ExpressionType, args: Arguments = 1, options: BinderOptions = {}) =>
    binder("UnaryOperation", options, operation(nodeType), context(options), infos(args)),
  /** An implicit conversion, or with the flag `ConvertExplicit` a cast. */
  convert: (type: Type, options: BinderOptions = {}) => binder("Convert", options, E.constant(type), context(options)),
  /** `a.Name`. */
  getMember: (name: string, args: Arguments = 1, options: BinderOptions = {}) =>
    binder("GetMember", options, E.constant(name), context(options), infos(args)),
  /** `a.Name = value`. */
  setMember: (name: string, args: Arguments = 2, options: BinderOptions = {}) =>
    binder("SetMember", options, E.constant(name), context(options), infos(args)),
  /** `a[index]`. */
  getIndex: (args: Arguments = 2, options: BinderOptions = {}) =>
    binder("GetIndex", options, context(options), infos(args)),
  /** `a[index] = value`. */
  setIndex: (args: Arguments = 3, options: BinderOptions = {}) =>
    binder("SetIndex", options, context(options), infos(args)),
  /** `a(...)`, where `a` is the first argument. */
  invoke: (args: Arguments, options: BinderOptions = {}) => binder("Invoke", options, context(options), infos(args)),
  /** `new T(...)`. The first argument is the type, with the flags `IsStaticType` and `UseCompileTimeType`. */
  invokeConstructor: (args: Arguments, options: BinderOptions = {}) =>
    binder("InvokeConstructor", options, context(options), infos(args)),
  /** `a.Name<T>(...)`, where `a` is the first argument. */
  invokeMember: (name: string, typeArguments: readonly Type[] | null, args: Arguments, options: BinderOptions = {}) =>
    binder(
      "InvokeMember",
      options,
      E.constant(name),
      E.constant(typeArguments, Types.type.makeArrayType()),
      context(options),
      infos(args),
    ),
  /** Whether `a.Name` is an event, which decides what `+=` does. */
  isEvent: (name: string, options: BinderOptions = {}) =>
    binder("IsEvent", options, E.constant(name), context(options)),
} as const;
