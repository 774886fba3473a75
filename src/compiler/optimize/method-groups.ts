import type { Expression } from "../../expressions/expression.ts";
import { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf, fold } from "../../expressions/traversal.ts";
import { none, sameItems } from "../../support/collections.ts";
import { isReferenceType } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { MethodInfo } from "../../types/members.ts";
import { call, choose, defaultOf, isNotNull, isNullReference, Prelude } from "../trees/build.ts";
import { NewDelegate } from "../trees/intrinsics.ts";
import { isMemberOf } from "../trees/library.ts";
import { rebuild } from "../trees/rebuild.ts";
import { isEnumerableCall, takesDelegateAt } from "./queries/query.ts";

/**
 * C# puts a method group in a tree as `(D)method.CreateDelegate(typeof(D), target)`, which is reflection on every run.
 * This makes the delegate directly. LINQ only ever calls one, so there a static method gets a lambda, which can be inlined.
 */
export function bindMethodGroups(tree: Expression): Expression | undefined {
  const unquoted = (node: Expression) => (node.nodeType === "Quote" ? none : childrenOf(node));
  const bound = fold<Expression>(
    tree,
    (original, children) => {
      const node = children.length > 0 ? rebuild(original, children) : original;
      if (!isEnumerableCall(node)) return direct(node) ?? node;
      return rebuild(
        node,
        node.arguments.map((each, position) => (takesDelegateAt(node, position) ? asLambda(each) : each)),
      );
    },
    unquoted,
    false,
  );
  return bound === tree ? undefined : bound;
}

function direct(node: Expression): Expression | undefined {
  if (node.nodeType !== "Convert" || node.method || node.operand.kind !== "methodCall") return undefined;
  const { object, method: create, arguments: args } = node.operand;
  const [named, target] = args;
  const method = object?.kind === "constant" ? object.value : undefined;
  const isGroup = create.name === "CreateDelegate" && isMemberOf(create, "System.Reflection.MethodInfo");
  if (!isGroup || !(method instanceof MethodInfo) || named?.kind !== "constant" || named.value !== node.type || !target)
    return undefined;
  if (!node.type.isDelegate || node.type.isAbstract || !fitsExactly(method, invokeMethodOf(node.type)))
    return undefined;
  if (method.isStatic) {
    return isNullReference(target) ? new NewDelegate(node.type, defaultOf(target.type), method) : undefined;
  }
  const instance = target.nodeType === "Convert" && !target.method ? target.operand : target;
  const isOwn =
    isReferenceType(instance.type) &&
    !instance.type.isGenericParameter &&
    method.declaringType.isAssignableFrom(instance.type);
  if (!isOwn || (method.isVirtual && !method.isFinal)) return undefined;
  // Reflection binds a null, where a delegate's constructor throws.
  const prelude = new Prelude();
  const held = prelude.copy(instance);
  const reflected = rebuild(node, [rebuild(node.operand, [node.operand.object as Expression, named, held])]);
  return prelude.finish(choose(isNotNull(held), new NewDelegate(node.type, held, method), reflected));
}

function fitsExactly(method: MethodInfo, invoke: MethodInfo): boolean {
  const isOpen = [method.declaringType, ...method.genericArguments].some((each) => each.containsGenericParameters);
  return (
    !isOpen &&
    !method.isAbstract &&
    !method.isVarArg &&
    method.returnType === invoke.returnType &&
    sameItems(method.parameterTypes, invoke.parameterTypes)
  );
}

function asLambda(node: Expression): Expression {
  if (!(node instanceof NewDelegate) || !node.method.isStatic) return node;
  const parameters = node.method.parameterTypes.map((type) => new ParameterExpression(type, null, false));
  return new LambdaExpression(node.type, call(null, node.method, ...parameters), parameters, null, false, false);
}
