import { Expression as E, type Expression, type NodeOfKind } from "../../../expressions/expression.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { fold } from "../../../expressions/traversal.ts";
import { MemberAttributes } from "../../../spec/flags.ts";
import { getOrAdd, lazy, none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { run, type Steps } from "../../../support/steps.ts";
import { delegateTypeOf, invokeMethodOf } from "../../../types/delegates.ts";
import { synthesizedMethod } from "../../../types/member-data.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { StatementOf } from "../../ast.ts";
import { fail, unsupported } from "../../source.ts";
import { functionVariables } from "../analysis/facts.ts";
import { invoked } from "../calls/invocations.ts";
import { standIn } from "../calls/stand-ins.ts";
import { convert } from "../conversions/conversions.ts";
import { boundLambda } from "../finish.ts";
import { composite, declaredAs } from "../names/annotations.ts";
import { annotationIn } from "../names/type-names.ts";
import { checkedSizeOf } from "../names/type-sizes.ts";
import { located } from "../positions.ts";
import type { Scope } from "../scope.ts";
import { instantiate } from "./instantiate.ts";
import { UnboundLambda } from "./lambdas.ts";
import { statedResult, statedTypes, writtenDirections } from "./signatures.ts";
import { checkUnmanaged, isKnownIn, substitution, withTypeParameters } from "./type-parameters.ts";

/** A local function for some type arguments, and the variable that holds its lambda. */
export interface Instance {
  readonly owner: LocalFunction;
  readonly typeArguments: readonly Type[];
  readonly variable: ParameterExpression;
}

const instances = new WeakMap<Expression, Instance>();

/** Each instance of a generic function is a copy, and one that calls itself with ever larger types has no end of them. */
const mostInstances = 100;

/**
 * A function is a lambda in a variable, which is assigned as its block is entered. Its head is bound when it is first
 * needed, and its body where it stands. A generic one is bound once, as C# binds it, and then copied for each use.
 */
export class LocalFunction {
  readonly #instances = new Map<string, Instance>();
  readonly #lambdas = new Map<Instance, LambdaExpression>();
  #template: LambdaExpression | undefined;

  constructor(
    readonly syntax: StatementOf<"function">,
    private readonly scope: Scope,
  ) {
    if (syntax.parameters.some(({ type }) => !type)) fail(syntax.name, "The parameters of a function need types.");
    scope.define(syntax.name, this, true);
  }

  /** Inside the function, its type parameters are unlike any other's. */
  readonly #inside = lazy(() => {
    const { scope, parameters } = withTypeParameters(this.syntax.typeParameters, this.scope, true);
    const lambda = new UnboundLambda(this.syntax, scope);
    const type = delegateTypeOf(
      present(lambda.parameterTypes),
      present(lambda.returnType),
      writtenDirections(this.syntax),
    );
    return { parameters, lambda, type, scope };
  });

  readonly #method = lazy(() => {
    const { syntax } = this;
    const { lambda, type } = this.#inside();
    const { scope, parameters } = withTypeParameters(syntax.typeParameters, this.scope, false);
    const data = synthesizedMethod(
      syntax.name.text,
      MemberAttributes.Public | MemberAttributes.Static,
      present(statedResult(syntax, scope)),
      present(statedTypes(syntax, scope)),
    );
    const details = {
      signature: { ...data.signature, header: 0, genericArity: parameters.length },
      genericParameters: parameters,
      parameters: lambda.parameterData.map((each, index) =>
        declaredAs(each, annotationIn(present(syntax.parameters[index]).type)),
      ),
      result: declaredAs(
        { name: "", attributes: 0, customAttributes: none, ...invokeMethodOf(type).data.result },
        annotationIn(syntax.returnType),
      ),
      customAttributes: lambda.attributes,
    };
    return standIn(Types.object, { ...data, ...details }, (types, args, span) => {
      checkUnmanaged(parameters, types, span);
      return invoked(this.#instance(types).variable, args);
    });
  });

  /** What calls choose and convert their arguments by. */
  get method(): MethodInfo {
    return this.#method();
  }

  bindBody(): LambdaExpression {
    const { syntax } = this;
    const { type, parameters, scope } = this.#inside();
    const annotation = composite([
      ...syntax.parameters.map((each) => annotationIn(each.type)),
      annotationIn(syntax.returnType),
    ]);
    const bind = () => convert(new UnboundLambda(syntax, scope), type, syntax.name, annotation);
    const bound = scope.context.body ? (bind() as LambdaExpression) : boundLambda(syntax, scope, bind);
    this.#template = located(E.lambda(type, bound.body, syntax.name.text, bound.parameters), syntax);
    // One that is never called is checked all the same.
    if (parameters.length === 0) this.#instance([]);
    return this.#template;
  }

  #instance(typeArguments: readonly Type[]): Instance {
    const { parameters, type } = this.#inside();
    return getOrAdd(this.#instances, `${typeArguments.map(({ id }) => id)}`, () => {
      for (const each of typeArguments) checkedSizeOf(each, this.syntax.name);
      if (this.#instances.size === mostInstances)
        unsupported(this.syntax.name, `a generic function with over ${mostInstances} sets of type arguments`);
      const variable = E.variable(substitution(parameters, typeArguments)(type), this.syntax.name.text);
      const instance = { owner: this, typeArguments, variable };
      instances.set(variable, instance);
      functionVariables.add(variable);
      return instance;
    });
  }

  /** Those whose type arguments are all known where the function is declared. The others are in other templates. */
  get closedInstances(): Instance[] {
    return [...this.#instances.values()].filter((each) =>
      each.typeArguments.every((type) => isKnownIn(type, this.scope)),
    );
  }

  lambdaOf(instance: Instance): LambdaExpression | undefined {
    const template = this.#template;
    if (!template || instance.typeArguments.length === 0) return template;
    return getOrAdd(this.#lambdas, instance, () => {
      const map = substitution(this.#inside().parameters, instance.typeArguments);
      const outerVariable = (variable: Expression) => {
        const other = instances.get(variable);
        return other ? other.owner.#instance(other.typeArguments.map(map)).variable : undefined;
      };
      return instantiate(template, map, outerVariable, this.syntax.name, this.scope.binder);
    });
  }
}

/**
 * The assignments that give some functions their lambdas, each after those that it calls. `roots` are the trees that
 * use them, if only what those need is wanted.
 */
export function definitionsOf(
  functions: readonly LocalFunction[],
  roots?: readonly Expression[],
): NodeOfKind<"binary">[] {
  const [definitions, seen] = [[] as NodeOfKind<"binary">[], new Set<Instance>()];
  const owners = new Set(functions);
  const usedIn = (tree: Expression) => {
    const used: Instance[] = [];
    fold(tree, (node) => instances.has(node) && used.push(present(instances.get(node))));
    return used.filter(({ owner }) => owners.has(owner));
  };
  function* define(instance: Instance): Steps {
    const lambda = seen.size < seen.add(instance).size && instance.owner.lambdaOf(instance);
    if (!lambda) return;
    for (const each of usedIn(lambda)) yield define(each);
    definitions.push(E.assign(instance.variable, lambda));
  }
  for (const each of roots?.flatMap(usedIn) ?? functions.flatMap((each) => each.closedInstances)) run(define(each));
  return definitions;
}
