import { fromParams, none, type Params, sameItems } from "../../support/collections.ts";
import { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { refuse, requireBoolean, requireReadable, typeOfBranches, typeToKeep } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe, mapAll } from "../node.ts";
import { empty } from "./constant.ts";
import { type ParameterExpression, requireVariables } from "./parameter.ts";
import { ReferenceAssignExpression } from "./references.ts";

/** Statements in order. Its value is the last one's, and its variables are new each time it is entered. */
export class BlockExpression extends ExpressionNode {
  readonly kind = "block";
  readonly nodeType = "Block";

  /** @internal */
  constructor(
    readonly type: Type,
    /** Those that it declares. Each hides an outer declaration of the same object. */
    readonly variables: readonly ParameterExpression[],
    /** The statements. The last gives the value, unless the block is void. */
    readonly expressions: readonly Expression[],
    /** Whether the factory took the type from the last expression. */
    readonly inferred: boolean = false,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(variables: readonly ParameterExpression[], expressions: readonly Expression[]): BlockExpression {
    if (sameItems(variables, this.variables) && sameItems(expressions, this.expressions)) return this;
    return makeBlock(typeToKeep(this, expressions.slice(-1)), [...variables], [...expressions]);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapAll(this.variables, mapper.variable), mapAll(this.expressions, mapper.node));
  }
}

type BlockContent = Params<Expression> | [variables: readonly ParameterExpression[] | null, ...Params<Expression>];

/** Has the type of its last statement. An array that more arguments follow holds the variables. */
export function block(...content: BlockContent): BlockExpression;
/** Has the given type, which the last statement must fit. Void drops its value. */
export function block(type: Type, ...content: BlockContent): BlockExpression;
export function block(...given: unknown[]): BlockExpression {
  const type = given[0] instanceof Type ? (given.shift() as Type) : null;
  const hasVariables = given.length > 1 && (given[0] === null || Array.isArray(given[0]));
  const variables = hasVariables ? [...((given.shift() as ParameterExpression[] | null) ?? none)] : none;
  return makeBlock(type, variables, fromParams(given as Expression[]));
}

export function makeBlock(
  stated: Type | null,
  variables: readonly ParameterExpression[],
  expressions: readonly Expression[],
): BlockExpression {
  requireVariables("block", variables);
  const byRef = variables.find((each) => each.isByRef && !expressions.some((node) => binds(node, each)));
  if (byRef)
    refuse(
      "block",
      `the variable ${byRef.name} is a by-ref, so one of the block's own statements must be an Expression.referenceAssign of it.`,
    );
  for (const node of expressions) requireReadable("block", node);
  return new BlockExpression(
    typeOfBranches("block", stated, [expressions.at(-1) ?? empty()]),
    variables,
    expressions,
    !stated,
  );
}

const binds = (node: Expression, variable: Expression) =>
  node instanceof ReferenceAssignExpression && node.variable === variable;

/** `test ? ifTrue : ifFalse`, or an `if` when its type is void. */
export class ConditionalExpression extends ExpressionNode {
  readonly kind = "conditional";
  readonly nodeType = "Conditional";

  /** @internal */
  constructor(
    /** A Boolean that is not nullable. */
    readonly test: Expression,
    /** It is evaluated only if the test holds. */
    readonly ifTrue: Expression,
    /** Of an `if` without an `else`, the empty statement. */
    readonly ifFalse: Expression,
    readonly type: Type,
    /** Whether the factory took the type from the branches. */
    readonly inferred: boolean = false,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(test: Expression, ifTrue: Expression, ifFalse: Expression): ConditionalExpression {
    if (test === this.test && ifTrue === this.ifTrue && ifFalse === this.ifFalse) return this;
    return condition(test, ifTrue, ifFalse, typeToKeep(this, [ifTrue, ifFalse]));
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.test), mapper.node(this.ifTrue), mapper.node(this.ifFalse));
  }
}

export function condition(
  test: Expression,
  ifTrue: Expression,
  ifFalse: Expression,
  type?: Maybe<Type>,
): ConditionalExpression {
  requireBoolean("condition", "the test", test);
  const branches = [requireReadable("condition", ifTrue), requireReadable("condition", ifFalse)];
  return new ConditionalExpression(test, ifTrue, ifFalse, typeOfBranches("condition", type ?? null, branches), !type);
}

export function ifThen(test: Expression, ifTrue: Expression): ConditionalExpression {
  return condition(test, ifTrue, empty(), Types.void);
}

export function ifThenElse(test: Expression, ifTrue: Expression, ifFalse: Expression): ConditionalExpression {
  return condition(test, ifTrue, ifFalse, Types.void);
}
