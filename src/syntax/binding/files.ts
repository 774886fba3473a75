import { Expression as E } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import type { Declarator, Name, TypeSyntax, Using } from "../ast.ts";
import type { FileItem } from "../parsing/parser.ts";
import { Fault, fail, type Span, unsupported } from "../source.ts";
import { atSpan } from "./binder.ts";
import { convert, naturalValue } from "./conversions/conversions.ts";
import { boundLambda, checked } from "./finish.ts";
import { definitionsOf, LocalFunction } from "./functions/local-functions.ts";
import { annotated, annotationOf } from "./names/annotations.ts";
import { Namespace } from "./names/imports.ts";
import { annotationIn, bindType, bindTypeOrNamespace, isVar, mentionsDynamic } from "./names/type-names.ts";
import { Scope } from "./scope.ts";
import { declareLocal } from "./statements/locals.ts";

/**
 * Binds a file's items in order. Each lambda and each function that is not generic becomes a tree of its own, with a
 * copy of the earlier lambdas and of the functions that it uses.
 */
export function bindFile(
  items: readonly FileItem[],
  scope: Scope,
): { lambdas: Map<string, LambdaExpression>; faults: Fault[] } {
  const faults = items.filter((item) => item instanceof Fault);
  const noting = (span: Span, work: () => unknown) => {
    try {
      atSpan(span, work);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      faults.push(error);
    }
  };
  const sound = items.filter((item) => !(item instanceof Fault)) as Exclude<FileItem, Fault>[];
  const functions = new Map<unknown, LocalFunction>();
  for (const item of sound)
    if (item.kind === "function") noting(item, () => functions.set(item, new LocalFunction(item, scope)));

  const trees = new Map<Name, LambdaExpression>();
  for (const [index, item] of sound.entries()) {
    noting(item, () => {
      if (item.kind === "using") {
        if (sound[index - 1] && sound[index - 1]?.kind !== "using") fail(item, "A using must come before the lambdas.");
        applyUsing(item, scope);
      } else if (item.kind === "function") {
        const tree = functions.get(item)?.bindBody();
        if (tree && item.typeParameters.length === 0) trees.set(item.name, tree);
      } else if (item.modifier === "const") for (const each of item.declarators) declareLocal(item, each, scope);
      else for (const each of item.declarators) trees.set(each.name, declareLambda(item.type, each, scope));
    });
  }

  const lambdas = new Map<string, LambdaExpression>();
  for (const [name, tree] of trees)
    noting(name, () => lambdas.set(name.text, checked(withFunctions(tree, [...functions.values()]), name, scope)));
  const distinct = new Map(faults.map((fault) => [`${fault.span.start} ${fault.message}`, fault]));
  return { lambdas, faults: [...distinct.values()].sort((a, b) => a.span.start - b.span.start) };
}

function declareLambda(type: TypeSyntax, { name, value }: Declarator, scope: Scope): LambdaExpression {
  if (value?.kind !== "lambda")
    fail(value ?? name, `${name.text} must be a constant or a lambda, as in: var ${name.text} = (int x) => x;`);
  const lambda = boundLambda(value, scope, () =>
    isVar(type)
      ? naturalValue(scope.bind(value), value)
      : convert(scope.bind(value), bindType(type, scope), value, annotationIn(type)),
  );
  // An inlined call would have no frame in a stack trace, and would leave its own line as the caller's.
  const annotation = isVar(type) ? annotationOf(lambda) : annotationIn(type);
  scope.define(name, annotated(scope.binder.document ? E.block(lambda) : lambda, annotation), true);
  return lambda;
}

function withFunctions(lambda: LambdaExpression, functions: readonly LocalFunction[]): LambdaExpression {
  const definitions = functions.length > 0 ? definitionsOf(functions, [lambda]) : [];
  if (definitions.length === 0) return lambda;
  const variables = definitions.map(({ left }) => left as ParameterExpression);
  return lambda.update(E.block(variables, [...definitions, lambda.body]), lambda.parameters);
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
