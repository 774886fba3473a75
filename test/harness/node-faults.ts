// Passes build nodes without the factories, for speed. This asks the factories about such a node afterwards.
import { Expression as E, ExpressionError } from "ilex";
import { Borrow, NewDelegate, Scaffold, SpanItem } from "../../src/compiler/trees/intrinsics.ts";
import { requireFits } from "../../src/expressions/checks.ts";
import { BaseCallExpression } from "../../src/expressions/nodes/base-call.ts";
import { requireVariables } from "../../src/expressions/nodes/parameter.ts";
import { childrenOf } from "../../src/expressions/traversal.ts";
import { sameItems } from "../../src/support/collections.ts";
import { isReferenceAssignable } from "../../src/types/assignability.ts";
import { invokeMethodOf } from "../../src/types/delegates.ts";

/** Why no factory would make this node of its children, if none would. */
export function faultOf(node) {
  try {
    const made = remade(node);
    if (made === node) return undefined;
    if (made.type !== node.type) return `its type is ${node.type}, where the factory gives ${made.type}.`;
    if (made.method !== node.method) return `its method is ${node.method}, where the factory finds ${made.method}.`;
    return sameItems(childrenOf(made), childrenOf(node)) ? undefined : "the factory would quote one of its lambdas.";
  } catch (error) {
    if (error instanceof ExpressionError) return error.message;
    throw error;
  }
}

function remade(node) {
  switch (node.kind) {
    case "parameter":
    case "debugInfo":
      return node;
    case "constant":
      return constant(node);
    case "default":
      return E.default(node.type);
    case "binary":
      return binary(node);
    case "unary":
      return E.makeUnary(node.nodeType, node.operand, node.type, node.method);
    case "typeBinary":
      return (node.nodeType === "TypeIs" ? E.typeIs : E.typeEqual)(node.expression, node.typeOperand);
    case "member":
      return E.makeMemberAccess(node.expression, node.member);
    case "index":
      return E.makeIndex(node.object, node.indexer, node.arguments);
    case "methodCall":
      return E.call(node.object, node.method, node.arguments);
    case "invocation":
      return E.invoke(node.expression, node.arguments);
    case "lambda":
      return E.lambda(node.type, node.body, node.parameters);
    case "new":
      return node.constructorInfo ? E.new(node.constructorInfo, node.arguments) : E.new(node.type);
    case "newArray":
      return (node.nodeType === "NewArrayInit" ? E.newArrayInit : E.newArrayBounds)(
        node.type.elementType,
        node.expressions,
      );
    case "memberInit":
      return E.memberInit(node.newExpression, node.bindings);
    case "listInit":
      return E.listInit(node.newExpression, node.initializers);
    case "block":
      return block(node);
    case "conditional":
      return E.condition(node.test, node.ifTrue, node.ifFalse, node.type);
    case "switch": {
      const cases = node.cases.map(({ body, testValues }) => E.switchCase(body, testValues));
      return E.switch(node.type, node.switchValue, node.defaultBody, node.comparison, cases);
    }
    case "loop":
      return E.loop(node.body, node.breakLabel, node.continueLabel);
    case "label":
      return E.label(node.target, node.defaultValue);
    case "goto":
      return E.makeGoto(node.gotoKind, node.target, node.value, node.type);
    case "try": {
      const handlers = node.handlers.map((each) => E.makeCatchBlock(each.test, each.variable, each.body, each.filter));
      return E.makeTry(node.type, node.body, node.finally, node.fault, handlers);
    }
    case "throw":
      return E.throw(node.operand, node.type);
    case "dynamic":
      return E.makeDynamic(node.delegateType, node.binder, node.arguments);
    case "runtimeVariables":
      return E.runtimeVariables(node.variables);
    case "extension":
      return intrinsic(node);
    default:
      throw new Error(`The check of passes does not know a ${node.kind} node.`);
  }
}

function refuse(reason) {
  throw new ExpressionError(reason);
}

/** Passes make only literals, whose values must be as the factory would store them. */
function constant(node) {
  if (typeof node.value === "object" || node.type !== node.valueType) return node;
  const { value } = E.constant(node.value, node.type);
  return Object.is(value, node.value) ? node : refuse(`the ${typeof node.value} ${node.value} is not a ${node.type}.`);
}

function binary(node) {
  const { nodeType, left, right, method, conversion } = node;
  // An initializer may set a read-only field, and the factory knows nothing of a span's items.
  if (nodeType === "Assign" && (left.member?.isInitOnly || left instanceof SpanItem)) {
    requireFits("assign", "the value", left.type, right.type);
    return node.type === left.type ? node : refuse(`an assignment to a ${left.type} is not a ${node.type}.`);
  }
  const comparesReferences = !method && !left.type.isValueType && !right.type.isValueType;
  if (nodeType === "Equal" && comparesReferences) return E.referenceEqual(left, right);
  if (nodeType === "NotEqual" && comparesReferences) return E.referenceNotEqual(left, right);
  return E.makeBinary(nodeType, left, right, node.type.isNullable, method, conversion);
}

/** Only a pass's own block may declare by-refs. */
function block(node) {
  if (!(node instanceof Scaffold)) return E.block(node.type, node.variables, node.expressions);
  requireVariables("block", node.variables);
  return E.block(node.type, [], node.expressions);
}

function intrinsic(node) {
  if (node instanceof BaseCallExpression) return E.baseCall(node.object, node.method, node.arguments);
  if (node instanceof Borrow) {
    if (!node.variable.isByRef) refuse("only a by-ref can borrow a place.");
    requireFits("borrow", "the place", node.variable.type, node.place.type);
  }
  if (node instanceof NewDelegate) {
    const invoke = invokeMethodOf(node.type);
    const call = E.call(
      node.method.isStatic ? null : node.target,
      node.method,
      invoke.parameterTypes.map((type) => E.parameter(type)),
    );
    if (!isReferenceAssignable(invoke.returnType, call.type)) refuse(`${node.method} does not fit ${node.type}.`);
  }
  return node;
}
