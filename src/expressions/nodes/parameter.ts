import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { withoutByRef } from "../../types/assignability.ts";
import { Type } from "../../types/type.ts";
import { frameworkType } from "../../types/well-known.ts";
import { refuse, requireInstance, requireType } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe, mapAll } from "../node.ts";

/** A parameter or a variable. Its identity is the object; the name is only for people. */
export class ParameterExpression extends ExpressionNode {
  readonly kind = "parameter";
  readonly nodeType = "Parameter";

  /** @internal */
  constructor(
    /** Of a by-ref parameter, the type that it refers to. */
    readonly type: Type,
    /** Only for people: two variables may share one. */
    readonly name: string | null,
    /** Whether it stands for a variable elsewhere, as a `ref`, `in` or `out` parameter does. */
    readonly isByRef: boolean,
  ) {
    super();
  }

  /** @internal The type as a signature has it. */
  get declaredType(): Type {
    return this.isByRef ? this.type.makeByRefType() : this.type;
  }

  mapChildren(): Expression {
    return this;
  }
}

export function parameter(type: Type, name?: Maybe<string>): ParameterExpression {
  const { isByRef } = requireInstance<Type>("parameter", type, Type, "a type");
  return new ParameterExpression(requireValueType("parameter", withoutByRef(type)), name ?? null, isByRef);
}

export function variable(type: Type, name?: Maybe<string>): ParameterExpression {
  return new ParameterExpression(requireValueType("variable", type), name ?? null, false);
}

function requireValueType(factory: string, type: Type): Type {
  return requireType(factory, type).isVoid ? refuse(factory, "a variable cannot be void.") : type;
}

export function requireVariables(factory: string, variables: readonly ParameterExpression[]): void {
  for (const each of variables) requireInstance(factory, each, ParameterExpression, "a parameter or variable");
  if (variables.length < 2 || new Set(variables).size === variables.length) return;
  refuse(factory, `${variables.find((each, index) => variables.indexOf(each) < index)} is declared twice.`);
}

/** Gives code that runs later a way to read and write variables. */
export class RuntimeVariablesExpression extends ExpressionNode {
  readonly kind = "runtimeVariables";
  readonly nodeType = "RuntimeVariables";
  readonly type: Type = frameworkType("System.Runtime.CompilerServices.IRuntimeVariables");

  /** @internal */
  constructor(
    /** In the order that the list indexes them. */
    readonly variables: readonly ParameterExpression[],
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(variables: readonly ParameterExpression[]): RuntimeVariablesExpression {
    return sameItems(variables, this.variables) ? this : runtimeVariables(variables);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapAll<Expression>(this.variables, mapper.node) as ParameterExpression[]);
  }
}

export function runtimeVariables(...variables: Params<ParameterExpression>): RuntimeVariablesExpression {
  const list = fromParams(variables);
  for (const each of list) requireInstance("runtimeVariables", each, ParameterExpression, "a parameter or variable");
  return new RuntimeVariablesExpression(list);
}
