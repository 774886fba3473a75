import { Expression as E, type Expression } from "../expressions/expression.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../expressions/nodes/parameter.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import type { Type } from "../types/type.ts";
import type { Syntax } from "./ast.ts";
import { TextBinder, type TextOptions } from "./binding/binder.ts";
import { convert, naturalValue } from "./binding/conversions/conversions.ts";
import { bindFile } from "./binding/files.ts";
import { boundLambda, checked } from "./binding/finish.ts";
import { UnboundLambda } from "./binding/functions/lambdas.ts";
import { annotated, signatureAnnotations } from "./binding/names/annotations.ts";
import { withDebugInfo } from "./binding/positions.ts";
import { Scope } from "./binding/scope.ts";
import { freeNamesOf } from "./free-names.ts";
import { parseFile, parseText } from "./parsing/parser.ts";
import { Fault, fail, Source } from "./source.ts";

export type { TextOptions };

/** What a text's names mean, and what its lambda is to be. */
export interface LambdaTextOptions extends TextOptions {
  /** The names and types of a bare formula's parameters. For `x => ...`, their types, in order. */
  readonly parameters?: Readonly<Record<string, Type>>;
  /** Lets a bare formula name the members of this type. Its first parameter is then an object of it, called `it`. */
  readonly membersOf?: Type;
  /** The type to convert the result to. */
  readonly returnType?: Type;
  /** The type that the lambda is to have, which gives the types of its parameters and its result. */
  readonly delegateType?: Type;
}

const longestText = 4 << 20;

/**
 * Reads a C# lambda, or a bare formula, as a tree. Unless `trusted`, the text can reach only harmless types and those
 * in the options. That does not bound the time or memory that the compiled code takes.
 */
export function parseLambda(text: string, options: LambdaTextOptions = {}): LambdaExpression {
  const { parameters = {}, membersOf, returnType, delegateType } = options;
  const source = sourceOf(text, options);
  const row = membersOf ? E.parameter(membersOf, "it") : null;
  const given = [...(row ? [row] : []), ...Object.entries(parameters).map(([name, type]) => E.parameter(type, name))];
  const invoke = delegateType && invokeMethodOf(delegateType);
  const mentioned = [
    ...given.map(({ type }) => type),
    returnType,
    delegateType,
    invoke?.returnType,
    ...(invoke?.parameterTypes ?? []),
  ].filter((type) => type !== undefined);
  return reporting(source, () => {
    const syntax = parseText(source.text);
    const scope = outermostScope(source, options, mentioned, syntax.kind === "lambda" ? null : row);
    const bound = boundLambda(syntax, scope, () => {
      if (syntax.kind !== "lambda") return bindFormula(syntax, given, scope, options);
      const lambda = new UnboundLambda(syntax, scope);
      if (delegateType) return convert(lambda, delegateType, syntax);
      const types = lambda.parameterTypes ?? given.map((each) => each.declaredType);
      return (
        lambda.withParameters(types, returnType) ??
        fail(syntax, "The types of this lambda's parameters are not known. Write them, as in (int x) => x.")
      );
    });
    return checked(bound, syntax, scope);
  });
}

function bindFormula(
  syntax: Syntax,
  parameters: readonly ParameterExpression[],
  outer: Scope,
  { returnType, delegateType }: LambdaTextOptions,
): Expression {
  const scope = outer.nested({
    ...outer.context,
    body: { outer: null, isStatic: false, returnLabel: null, results: [] },
  });
  const declared = delegateType && signatureAnnotations(delegateType, undefined);
  for (const [index, parameter] of parameters.entries())
    scope.define({ ...syntax, text: parameter.name ?? "" }, annotated(parameter, declared?.parameters[index]), false);
  const wanted = delegateType ? invokeMethodOf(delegateType).returnType : returnType;
  const value = (wanted?.isVoid ? scope.with({ unused: syntax }) : scope).bind(syntax);
  const result =
    value.kind !== "flexible" && (!wanted || wanted.isVoid)
      ? value
      : wanted
        ? convert(value, wanted, syntax, declared?.result)
        : naturalValue(value, syntax);
  const marked = withDebugInfo(result, syntax, scope.binder);
  const body =
    scope.variables.length > 0 || wanted?.isVoid ? E.block(wanted ?? marked.type, scope.variables, marked) : marked;
  return delegateType ? E.lambda(delegateType, body, parameters) : E.lambda(body, parameters);
}

/** Reads a C# file of usings, constants, functions and lambdas. The error lists the mistakes of all of them. */
export function parseLambdaFile(text: string, options: TextOptions = {}): Map<string, LambdaExpression> {
  const source = sourceOf(text, options);
  const { lambdas, faults } = bindFile(parseFile(source.text), outermostScope(source, options, [], null));
  if (faults.length > 0) throw source.errorOf(faults);
  return lambdas;
}

/**
 * The names that a formula needs to be given, in the order of their first use. It needs no types but those that the
 * text itself names, such as `Math`.
 */
export function freeNames(text: string, options: TextOptions = {}): string[] {
  const source = sourceOf(text, options);
  return reporting(source, () => freeNamesOf(parseText(source.text), outermostScope(source, options, [], null)));
}

function outermostScope(
  source: Source,
  options: TextOptions,
  given: readonly Type[],
  row: ParameterExpression | null,
): Scope {
  return new Scope(new TextBinder(source, options, given, row), {
    body: null,
    isChecked: options.checked || undefined,
  });
}

function reporting<T>(source: Source, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Fault ? source.errorOf([error]) : error;
  }
}

function sourceOf(text: string, { fileName = "<text>" }: TextOptions): Source {
  const source = new Source(text.slice(0, longestText + 1).replace(/^\ufeff/, ""), fileName);
  if (text.length > longestText)
    throw source.errorOf([new Fault({ start: 0, end: 0 }, `The text is longer than ${longestText} characters.`)]);
  return source;
}
