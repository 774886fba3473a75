import { findCoroutineFault } from "../../../compiler/check/coroutines.ts";
import { expand } from "../../../compiler/normalize/expand.ts";
import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import {
  CoroutineExpression,
  coroutine,
  coroutineKindOf,
  plainMethodOf,
  valueTypeOf,
} from "../../../expressions/nodes/coroutines.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { fold, reducedChildrenOf } from "../../../expressions/traversal.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { type FunctionSyntax, impliedName, type StatementOf, type SyntaxOf } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import { bestCommonType, commonAnnotation, convert, naturalValue } from "../conversions/conversions.ts";
import { type Annotation, annotated, annotationOf, composite, isDynamic } from "../names/annotations.ts";
import { methodsNamed } from "../names/members.ts";
import type { Operand } from "../operand.ts";
import { located, spanOf } from "../positions.ts";
import { referred } from "../references.ts";
import type { Scope } from "../scope.ts";

// Async functions and iterators.

/** What a function's returns and yields must give. */
export interface Outputs {
  readonly returnType: Type;
  readonly returnAnnotation: Annotation;
  readonly item?: { readonly type: Type; readonly annotation: Annotation };
}

/** `type` is what the function itself returns. */
export function outputsOf(syntax: FunctionSyntax, type: Type, annotation: Annotation): Outputs {
  const { isAsync, isIterator } = syntax;
  if (!isAsync && !isIterator) return { returnType: type, returnAnnotation: annotation };
  const [kind, wanted] = !isIterator
    ? ["async", "void, a Task or a ValueTask"]
    : isAsync
      ? ["asyncIterator", "an IAsyncEnumerable or an IAsyncEnumerator"]
      : ["iterator", "an IEnumerable or an IEnumerator"];
  if (coroutineKindOf(type) !== kind) fail(syntax, `This function must return ${wanted}, and not ${type}.`);
  const value = { type: valueTypeOf(type), annotation: annotation?.parts[0] };
  return isIterator
    ? { returnType: Types.void, returnAnnotation: undefined, item: value }
    : { returnType: value.type, returnAnnotation: value.annotation };
}

/** A function's body, as its lambda has it. */
export function wholeBody(
  syntax: FunctionSyntax,
  type: Type,
  body: Expression,
  parameters: readonly ParameterExpression[],
) {
  if (!syntax.isAsync && !syntax.isIterator) return body;
  const isAsyncSequence = syntax.isAsync && syntax.isIterator;
  const cancellation = parameters.find((_, index) => isAsyncSequence && syntax.parameters[index]?.takesCancellation);
  return located(coroutine(type, body, cancellation ?? null), syntax);
}

/** The task that an async lambda's results make. It is of the same kind as `wanted`, if that is a task. */
export function asTask(results: readonly Operand[], wanted: Type | undefined): readonly Operand[] {
  const kind = wanted && !wanted.isVoid && coroutineKindOf(wanted) === "async" ? wanted.name.split("`")[0] : "Task";
  const name = `System.Threading.Tasks.${kind}`;
  if (results.every((each) => each.type?.isVoid)) return [E.default(frameworkType(name))];
  const type = bestCommonType(results);
  if (!type || type.isByRefLike) return results.filter((each) => !each.type);
  return [
    annotated(
      E.default(frameworkType(`${name}\`1`).makeGenericType(type)),
      composite([commonAnnotation(type, results)]),
    ),
  ];
}

export function requireAsync(span: Span, { context }: Scope): void {
  if (!context.body?.isAsync) fail(span, "An await must be in a lambda or a function that is marked async.");
}

export function bindAwait(syntax: SyntaxOf<"await">, scope: Scope): Expression {
  requireAsync(syntax, scope);
  const operand = naturalValue(scope.bind(syntax.operand), syntax.operand);
  if (isDynamic(operand)) unsupported(syntax, "an await of a dynamic value");
  const awaited = located(
    plainMethodOf(operand.type, "GetAwaiter") ? E.await(operand) : byExtension(operand, syntax, scope),
    syntax,
  );
  const isFirstArgument = operand.type.genericArguments[0] === awaited.type;
  return annotated(referred(awaited), isFirstArgument ? annotationOf(operand)?.parts[0] : undefined);
}

function byExtension(operand: Expression, span: Span, scope: Scope): Expression {
  const group = operand.type.isVoid ? undefined : methodsNamed(operand, impliedName("GetAwaiter", span), scope);
  const call = group?.chosenFor([]) ? group.call([], span, false) : undefined;
  if (call?.kind !== "methodCall" || call.arguments.length !== 1)
    return fail(span, `A ${operand.type} cannot be awaited.`);
  return E.await(present(call.arguments[0]), call.method);
}

export function bindYield(statement: StatementOf<"yield">, scope: Scope): Expression {
  const { item, returnLabel } = present(scope.context.body);
  const [{ value }, { type, annotation }] = [statement, present(item)];
  if (value) return E.yieldReturn(convert(scope.bind(value), type, value, annotation));
  return scope.context.inFinally
    ? fail(statement, "A yield break cannot leave a finally block.")
    : E.return(present(returnLabel));
}

/** Reports, at its place in the text, what the compiler would refuse. */
export function checkPauses(lambda: LambdaExpression, span: Span): void {
  const pauses = (node: Expression, inside: readonly boolean[]) =>
    node instanceof CoroutineExpression || inside.includes(true);
  const fault = fold(lambda, pauses, reducedChildrenOf) && findCoroutineFault(expand(lambda));
  if (fault)
    fail(
      spanOf(fault.node) ?? span,
      fault.reason.replace(/^./, (letter) => letter.toUpperCase()),
    );
}
