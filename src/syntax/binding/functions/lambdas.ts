import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { getOrAdd, lazy, sameItems } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { type Direction, delegateTypeOf, invokeMethodOf } from "../../../types/delegates.ts";
import type { CustomAttributeData, ParameterData } from "../../../types/member-data.ts";
import { returnsReadOnly } from "../../../types/purity.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { type FunctionSyntax, impliedName, type Parameter, type Syntax } from "../../ast.ts";
import { Fault, fail } from "../../source.ts";
import { outParameters, rangeVariables, scopedVariables } from "../analysis/facts.ts";
import { canComplete } from "../analysis/flow.ts";
import { delegateOf } from "../calls/betterness.ts";
import { isImplicitReference } from "../conversions/conversion-rules.ts";
import { bestCommonType, commonAnnotation, convert, implicitConversion } from "../conversions/conversions.ts";
import { type Annotation, annotated, composite, signatureAnnotations } from "../names/annotations.ts";
import { instanceMember } from "../names/members.ts";
import { annotationIn } from "../names/type-names.ts";
import type { Conversion, Flexible, FunctionOperand, Operand } from "../operand.ts";
import { bindOrThrow } from "../operators/choices.ts";
import { located, withDebugInfo } from "../positions.ts";
import { carriedAs, carryParameter, readOnlyReference, referentOf } from "../references.ts";
import type { Body, Scope } from "../scope.ts";
import { asTask, type Outputs, outputsOf, wholeBody } from "./coroutines.ts";
import {
  attributesOf,
  directionsOf,
  parameterDataOf,
  statedResult,
  statedTypes,
  withOptionals,
  writtenDirections,
} from "./signatures.ts";

/** Whether C# lets an expression stand as a statement. */
export function isStatementExpression(syntax: Syntax): boolean {
  if (syntax.kind === "conditionalAccess") return isStatementExpression(syntax.access);
  const isNameOf = syntax.kind === "call" && syntax.target.kind === "name" && syntax.target.name.text === "nameof";
  return (
    (["call", "assignment", "new", "postfix", "await"].includes(syntax.kind) && !isNameOf) ||
    (syntax.kind === "unary" && syntax.operator.length === 2)
  );
}

/** A body, bound for some types of parameters. */
interface Binding {
  readonly parameters: readonly ParameterExpression[];
  readonly scope: Scope;
  readonly results: readonly Operand[];
  /** What must run before the body. */
  readonly prologue: readonly Expression[];
  /** Of a block. */
  readonly statements?: Expression;
}

/** A lambda's body means something different for each delegate type, so it is bound once for each that is tried. */
export class UnboundLambda implements Flexible, FunctionOperand {
  readonly kind = "flexible";
  readonly description = "a lambda";
  readonly type = null;
  readonly isLambda = true;
  readonly function = this;
  readonly parameterTypes: readonly Type[] | null;
  readonly statedAnnotations: readonly Annotation[];
  parameterAnnotations: readonly Annotation[] = [];
  fault: Fault | undefined;
  readonly parameterData: readonly ParameterData[];
  readonly attributes: readonly CustomAttributeData[];
  readonly returnType: Type | null;
  readonly #bindings = new Map<string, Binding | null>();

  constructor(
    readonly syntax: FunctionSyntax & { readonly takesAny?: boolean },
    readonly outer: Scope,
  ) {
    const { parameters } = syntax;
    if (new Set(parameters.map(({ type }) => !type)).size > 1)
      fail(syntax, "Give all of a lambda's parameters types, or none.");
    if (syntax.isIterator && !("name" in syntax)) fail(syntax, "Only a local function can yield, and a lambda cannot.");
    this.parameterTypes = syntax.takesAny ? null : statedTypes(syntax, outer);
    this.statedAnnotations = parameters.map(({ type }) => annotationIn(type));
    this.parameterData = parameterDataOf(syntax, this.parameterTypes, outer);
    this.attributes = attributesOf(syntax, outer);
    this.returnType = statedResult(syntax, outer);
  }

  resultsFor(types: readonly Type[], wanted?: Type): readonly Operand[] | undefined {
    const { returnType: type } = this;
    if (!type) {
      const results = this.#bind(types, null)?.results;
      return results && this.syntax.isAsync ? asTask(results, wanted) : results;
    }
    const result: Operand = type.isByRef
      ? { kind: "flexible", description: "a reference", type, to: () => undefined }
      : E.default(type);
    return [annotated(result, annotationIn(this.syntax.returnType))];
  }

  /** Each lambda around this one asks several times. */
  readonly natural = lazy(() => this.withParameters(this.parameterTypes));

  /** With the parameters' types given, by the lambda or else by the caller, the delegate's type follows. */
  withParameters(types: readonly Type[] | null, returnType?: Type): LambdaExpression | undefined {
    const results = types && this.resultsFor(types);
    if (!types || !results) return this.#failed();
    const isVoid = !this.syntax.isAsync && results.every((each) => each.type?.isVoid);
    const result =
      returnType ??
      (isVoid ? Types.void : bestCommonType(results)) ??
      fail(this.syntax.body, "The type of this lambda's result cannot be inferred. Cast it.");
    const directions = writtenDirections(this.syntax);
    const annotation = returnType ? undefined : commonAnnotation(result, results);
    const lambda = this.#convert(delegateTypeOf(types, result, directions), false, annotation)?.() ?? this.#failed();
    return (
      lambda &&
      annotated(
        lambda as LambdaExpression,
        withOptionals(composite([...this.statedAnnotations, annotation]), this.parameterData),
      )
    );
  }

  to(type: Type, _isExplicit: boolean, annotation?: Annotation): Conversion | undefined {
    const delegate = delegateOf(type);
    if (delegate) {
      const { parameters, result } = signatureAnnotations(type, annotation);
      this.parameterAnnotations = parameters;
      const conversion = this.#convert(delegate, true, result);
      if (conversion && delegate !== type && this.syntax.isAsync)
        fail(this.syntax, "An async lambda cannot be an expression tree.");
      return conversion && delegate !== type ? () => E.quote(conversion()) : conversion;
    }
    if (annotation?.isDynamic) return undefined;
    const natural =
      this.parameterTypes && isImplicitReference(delegateTypeOf([], Types.void), type) ? this.natural() : undefined;
    return natural && (() => E.convert(natural, type));
  }

  #failed(): undefined {
    if (this.fault) throw this.fault;
  }

  #convert(delegate: Type, checksModifiers: boolean, given: Annotation): Conversion | undefined {
    const invoke = invokeMethodOf(delegate);
    const { parameterTypes } = invoke;
    const { syntax } = this;
    const { body } = syntax;
    if (
      !sameItems(this.parameterTypes ?? parameterTypes, parameterTypes) ||
      (this.returnType ?? invoke.returnType) !== invoke.returnType
    )
      return undefined;
    if (checksModifiers && !this.#passesAs(directionsOf(invoke), parameterTypes.length)) return undefined;
    const outputs = this.#attempt(() =>
      outputsOf(syntax, invoke.returnType, returnsReadOnly(invoke) ? readOnlyReference : given),
    );
    if (!outputs) return undefined;
    const { returnType, returnAnnotation } = outputs;

    // An expression means the same whatever it is converted to, unless its value goes unused.
    const binding =
      body.kind === "block" || returnType.isVoid
        ? this.#bind(parameterTypes, outputs)
        : this.#bind(parameterTypes, null);
    if (!binding) return undefined;
    this.outer.binder.spend(0.1, syntax);
    const { parameters, scope, prologue, statements, results } = binding;
    const finish = (content: Expression) => {
      const scoped = scope.variables.length > 0 ? E.block(scope.variables, [...prologue, content]) : content;
      const value = returnType.isByRef ? referentOf(scoped).reference : scoped;
      return located(E.lambda(delegate, wholeBody(syntax, invoke.returnType, value, parameters), parameters), syntax);
    };
    if (statements) return () => finish(statements);
    const result = present(results[0]);
    const isAllowed = returnType.isVoid
      ? body.kind === "throw" || isStatementExpression(body as Syntax)
      : implicitConversion(result, returnType, returnAnnotation);
    if (!isAllowed)
      return (
        this.#attempt(() =>
          returnType.isVoid
            ? fail(body, "Only a call, an assignment, ++, -- or new can be a statement.")
            : convert(result, returnType, body),
        ) && undefined
      );
    return () => {
      const content =
        returnType.isVoid && result.kind !== "flexible" ? result : convert(result, returnType, body, returnAnnotation);
      return finish(withDebugInfo(content, body, scope.binder));
    };
  }

  /** Whether the delegate's `count` parameters, and its result if the lambda states one, are passed as the lambda's are. */
  #passesAs(directions: readonly Direction[], count: number): boolean {
    if (this.syntax.takesAny) return !directions.includes("out");
    return sameItems(this.returnType ? directions : directions.slice(0, count), writtenDirections(this.syntax));
  }

  #bind(types: readonly Type[], outputs: Outputs | null): Binding | undefined {
    const { returnType, returnAnnotation } = outputs ?? {};
    if (types.length !== this.syntax.parameters.length && !this.syntax.takesAny) return undefined;
    const given = this.parameterTypes ? this.statedAnnotations : this.parameterAnnotations;
    const annotations = [...types.map((_, index) => given[index]), returnAnnotation];
    const key = `${types.map(({ id }) => id)} ${returnType?.id} ${JSON.stringify(annotations, (field, value) => (field === "parameters" ? value?.length : value))}`;
    return (
      getOrAdd(this.#bindings, key, () => this.#attempt(() => this.#bindBody(types, outputs, annotations)) ?? null) ??
      undefined
    );
  }

  /** `annotations` are those of the parameters, and last the result's. */
  #bindBody(types: readonly Type[], outputs: Outputs | null, annotations: readonly Annotation[]): Binding {
    const returnType = outputs?.returnType ?? null;
    const { syntax, outer } = this;
    const returnLabel = returnType && E.label(carriedAs(returnType, annotations.at(-1)), "return");
    const body: Body = {
      outer: outer.context.body,
      isStatic: syntax.isStatic,
      isAsync: syntax.isAsync,
      item: outputs?.item,
      returnLabel,
      returnType,
      returnAnnotation: annotations.at(-1),
      results: [],
    };
    const scope = outer.nested({ body, isChecked: outer.context.isChecked });
    const hasDiscards = syntax.parameters.filter(({ name }) => name.text === "_").length > 1;
    const prologue: Expression[] = [];
    const parameters = types.map((type, index) => {
      const written = syntax.parameters[index];
      const parameter = annotated(E.parameter(type, written?.name.text), annotations[index]);
      if (!written || (hasDiscards && written.name.text === "_")) return parameter;
      if (written.modifier === "out") outParameters.add(parameter);
      if (written.isScoped || written.isParams) scopedVariables.add(parameter);
      if (written.modifier && syntax.repointed?.has(written.name.text))
        prologue.push(carryParameter(parameter, written, scope));
      else defineParameter(parameter, written, scope);
      return parameter;
    });
    const head = { parameters, scope, prologue };
    if (syntax.body.kind !== "block")
      return { ...head, results: [bindOrThrow(syntax.body, returnType ? scope.with({ unused: syntax.body }) : scope)] };
    const block = scope.binder.statement(syntax.body, scope);
    if (!returnLabel) return { ...head, results: body.results };
    if (!returnLabel.type.isVoid && canComplete(block, syntax))
      fail(
        { start: syntax.body.end - 1, end: syntax.body.end },
        "The end of this lambda can be reached without returning a value.",
      );
    return {
      ...head,
      results: body.results,
      statements: E.block(block, E.label(returnLabel, returnLabel.type.isVoid ? null : E.default(returnLabel.type))),
    };
  }

  #attempt<T>(bind: () => T): T | undefined {
    try {
      return bind();
    } catch (error) {
      if (!(error instanceof Fault) || error.isFinal) throw error;
      this.fault ??= error;
      return undefined;
    }
  }
}

function defineParameter(parameter: ParameterExpression, { name, modifier, ranges }: Parameter, scope: Scope): void {
  if (ranges?.some(({ path }) => path.length === 0)) rangeVariables.add(parameter);
  else scope.define(name, parameter, modifier === "in");
  for (const range of ranges ?? []) {
    if (scope.find(range.name.text)?.body === scope.context.body?.outer)
      fail(range.name, `The name ${range.name.text} is already used for something else in this scope.`);
    const member = (owner: Expression, text: string) =>
      instanceMember(owner, impliedName(text, name), scope) as Expression;
    const read = () => {
      scope.binder.spend(range.path.length / 2, range.name);
      return range.path.reduce(member, parameter);
    };
    // A long query has many variables, of which each clause uses few.
    scope.define(range.name, range.path.length > 0 ? lazy(read) : parameter, true);
  }
}
