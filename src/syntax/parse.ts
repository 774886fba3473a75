import { Expression as E, type Expression } from "../expressions/expression.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../expressions/nodes/parameter.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import type { Type } from "../types/type.ts";
import type { StatementOf, Syntax, Using } from "./ast.ts";
import { atSpan, TextBinder, type TextOptions } from "./binding/binder.ts";
import { UnboundLambda } from "./binding/calls/lambdas.ts";
import { convert, naturalValue } from "./binding/conversions/conversions.ts";
import { annotated, annotationOf, signatureAnnotations } from "./binding/names/annotations.ts";
import { Namespace } from "./binding/names/imports.ts";
import { annotationIn, bindType, bindTypeOrNamespace, isVar, mentionsDynamic } from "./binding/names/type-names.ts";
import { withDebugInfo } from "./binding/positions.ts";
import { checkTree } from "./binding/sandbox/tree-check.ts";
import { Scope } from "./binding/scope.ts";
import { checkAssignments } from "./binding/statements/flow.ts";
import { parseFile, parseText } from "./parsing/parser.ts";
import { Fault, fail, Source, unsupported } from "./source.ts";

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
  try {
    const syntax = parseText(source.text);
    const scope = new Scope(new TextBinder(source, options, mentioned, syntax.kind === "lambda" ? null : row));
    return checked(syntax, scope, () => {
      if (syntax.kind !== "lambda") return bindFormula(syntax, given, scope, options);
      const lambda = new UnboundLambda(syntax, scope);
      if (delegateType) return convert(lambda, delegateType, syntax);
      const types = lambda.parameterTypes ?? given.map((each) => each.declaredType);
      return (
        lambda.natural(types, returnType) ??
        fail(syntax, "The types of this lambda's parameters are not known. Write them, as in (int x) => x.")
      );
    });
  } catch (error) {
    throw error instanceof Fault ? source.errorOf([error]) : error;
  }
}

function bindFormula(
  syntax: Syntax,
  parameters: readonly ParameterExpression[],
  outer: Scope,
  { returnType, delegateType }: LambdaTextOptions,
): Expression {
  const scope = outer.nested({ body: { outer: null, isStatic: false, returnLabel: null, results: [] } });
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

/** Reads a C# file of usings and `var Name = (int x) => ...;` declarations. The error lists the mistakes of all of them. */
export function parseLambdaFile(text: string, options: TextOptions = {}): Map<string, LambdaExpression> {
  const source = sourceOf(text, options);
  const scope = new Scope(new TextBinder(source, options, [], null));
  const lambdas = new Map<string, LambdaExpression>();
  const faults: Fault[] = [];
  const items = parseFile(source.text);
  const firstDeclaration = items.findIndex((item) => !(item instanceof Fault) && item.kind === "locals");
  for (const [index, item] of items.entries()) {
    try {
      if (item instanceof Fault) throw item;
      if (item.kind === "locals") declareLambdas(item, scope, lambdas);
      else if (index > firstDeclaration && firstDeclaration >= 0) fail(item, "A using must come before the lambdas.");
      else atSpan(item, () => applyUsing(item, scope));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      faults.push(error);
    }
  }
  if (faults.length > 0) throw source.errorOf(faults);
  return lambdas;
}

/** A later lambda can call an earlier one, and gets a copy of it. */
function declareLambdas(
  { type, declarators }: StatementOf<"locals">,
  scope: Scope,
  lambdas: Map<string, LambdaExpression>,
): void {
  for (const { name, value } of declarators) {
    if (value?.kind !== "lambda")
      fail(value ?? name, `${name.text} must be a lambda, as in: var ${name.text} = (int x) => x;`);
    const lambda = checked(value, scope, () =>
      isVar(type)
        ? naturalValue(scope.bind(value), value)
        : convert(scope.bind(value), bindType(type, scope), value, annotationIn(type)),
    );
    // An inlined call would have no frame in a stack trace, and would leave its own line as the caller's.
    const annotation = isVar(type) ? annotationOf(lambda) : annotationIn(type);
    scope.define(name, annotated(scope.binder.document ? E.block(lambda) : lambda, annotation), true);
    lambdas.set(name.text, lambda);
  }
}

function applyUsing({ target, isStatic, alias }: Using, { binder }: Scope): void {
  const { imports } = binder;
  const scope = new Scope(binder);
  const found = bindTypeOrNamespace(target.kind === "named" ? { ...target, isGlobal: true } : target, scope);
  if (mentionsDynamic(target)) unsupported(target, "dynamic in a using");
  if (alias) imports.aliases.set(alias, found);
  else if (isStatic === found instanceof Namespace)
    fail(target, "A using names a namespace, and a using static names a type.");
  else if (found instanceof Namespace) imports.namespaces.add(found.name);
  else imports.staticTypes.push(found);
}

/** Every lambda passes through here on its way out. */
function checked(syntax: Syntax, { binder }: Scope, bind: () => Expression): LambdaExpression {
  const bound = atSpan(syntax, bind);
  const lambda = bound.nodeType === "Quote" ? bound.operand : bound;
  if (lambda.kind !== "lambda") fail(syntax, `A lambda needs a delegate type, not ${lambda.type}.`);
  checkAssignments(lambda, syntax);
  if (binder.sandbox) checkTree(lambda, binder.sandbox, syntax);
  return lambda;
}

function sourceOf(text: string, { fileName = "<text>" }: TextOptions): Source {
  const source = new Source(text.slice(0, longestText + 1).replace(/^\ufeff/, ""), fileName);
  if (text.length > longestText)
    throw source.errorOf([new Fault({ start: 0, end: 0 }, `The text is longer than ${longestText} characters.`)]);
  return source;
}
