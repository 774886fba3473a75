import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";

/** A `Where` or a `Select`. */
export interface Stage {
  readonly name: "Where" | "Select";
  readonly lambda: LambdaExpression;
  /** Of the items that come out of it. */
  readonly type: Type;
}

/** A call of System.Linq.Enumerable that draws an array's items through some stages. */
export interface Query {
  readonly array: Expression;
  readonly stages: readonly Stage[];
  readonly call: NodeOfKind<"methodCall">;
}

/** A longer query would nest too deep to be worth a loop of its own. */
const mostStages = 32;

export function isEnumerableCall(node: Expression): node is NodeOfKind<"methodCall"> {
  if (node.kind !== "methodCall") return false;
  const { declaringType } = node.method;
  return declaringType.isShared && declaringType.definition?.fullName === "System.Linq.Enumerable";
}

/** Undefined unless the call's source is an array, behind nothing but stages whose lambdas can be inlined. */
export function queryOf(call: NodeOfKind<"methodCall">): Query | undefined {
  const stages: Stage[] = [];
  for (let consumer = call; stages.length <= mostStages; ) {
    const source = withoutUpcast(present(consumer.arguments[0]));
    if (source.type.shape.kind === "vector") {
      const fits = isReferenceAssignable(itemTypeOf(consumer.method.parameterTypes[0]), source.type.shape.element);
      return fits ? { array: source, stages, call } : undefined;
    }
    if (!isEnumerableCall(source)) break;
    const { name } = source.method;
    if (name !== "Where" && name !== "Select") break;
    const lambda = callbackOf(source, 1, 1);
    if (!lambda) break;
    stages.unshift({ name, lambda, type: itemTypeOf(source.type) });
    consumer = source;
  }
  return undefined;
}

/** The lambda that is given for a delegate parameter, if it can be inlined. */
export function callbackOf(
  call: NodeOfKind<"methodCall">,
  position: number,
  arity: number,
): LambdaExpression | undefined {
  const argument = call.arguments[position];
  // An item's type can be a delegate too, so the parameter is taken as it is declared.
  if (argument?.kind !== "lambda" || !call.method.data.signature.parameterTypes[position]?.isDelegate) return undefined;
  return argument.parameters.length === arity && !argument.tailCall && !holdsTry(argument) ? argument : undefined;
}

function itemTypeOf(sequence: Type | undefined): Type {
  return present(sequence?.genericArguments[0]);
}

function withoutUpcast(node: Expression): Expression {
  return node.nodeType === "Convert" && node.type.isAssignableFrom(node.operand.type) ? node.operand : node;
}

/** The query might be in a filter, which cannot hold a try. */
function holdsTry({ body }: LambdaExpression): boolean {
  let found = false;
  walk(body, (node) => {
    found ||= node.kind === "try";
    return found || node.kind === "lambda" ? none : childrenOf(node);
  });
  return found;
}
