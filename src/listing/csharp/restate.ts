import { Optimizer } from "../../compiler/optimize/rules.ts";
import { reduceInitializer } from "../../compiler/reduce/assignments.ts";
import { inlinedLambdaOf, reduceCall, reduceInvocation } from "../../compiler/reduce/calls.ts";
import { convert, reduceTypeTest } from "../../compiler/reduce/conversions.ts";
import { reduceSwitch } from "../../compiler/reduce/switches.ts";
import { assign, call, member, Prelude, sequence } from "../../compiler/trees/build.ts";
import { Borrow } from "../../compiler/trees/intrinsics.ts";
import { addressedOperands } from "../../compiler/trees/operands.ts";
import { rebuild } from "../../compiler/trees/rebuild.ts";
import { Expression as E, type Expression, type NodeOfKind } from "../../expressions/expression.ts";
import type { ExtensionExpression } from "../../expressions/nodes/extension.ts";
import type { ElementInit, MemberBinding } from "../../expressions/nodes/initializers.ts";
import { IndexExpression, typeOfMember } from "../../expressions/nodes/member.ts";
import { ReferenceAssignExpression } from "../../expressions/nodes/references.ts";
import { childrenOf, reducedChildrenOf, someNode } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { run, type Steps } from "../../support/steps.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { canChangeInPlace } from "../../types/purity.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { hasTupleLiteral } from "./creation.ts";
import { operationOf } from "./dynamic.ts";
import { flattened } from "./entries.ts";
import { factsOf, isEmpty, isPlace, needsStatements, rangeOf } from "./facts.ts";
import { formOf } from "./forms.ts";
import { asIdiom } from "./idioms.ts";
import { asLoop } from "./loop-idioms.ts";
import { asUnlimitedSpan, withOutsAssigned } from "./references.ts";
import { copyAsPlace, restateBinary, restateOperatorCall, restateUnary, withHeldOperand } from "./restate-operators.ts";
import type { Survey } from "./survey.ts";

/**
 * Rewrites each node that C# cannot say, or would give another meaning, in nodes that it can.
 * Most rewrites are the compiler's own reductions, so the two cannot disagree.
 */
export function restate(tree: Expression, survey: Survey): Expression {
  const done = new Map<Expression, Expression>();

  function* visit(node: Expression): Steps<Expression> {
    const result = done.get(node) ?? (yield rewrite(node));
    done.set(node, result).set(result, result);
    return result;
  }

  function* rewrite(node: Expression): Steps<Expression> {
    if (mustReduce(node)) return yield visit(node.reduceAndCheck());
    const loop = asLoop(node, survey);
    if (loop) return yield visit(loop);
    const children: Expression[] = [];
    for (const child of childrenOf(node)) children.push(yield visit(child));
    const isInitializer = node.kind === "memberInit" || node.kind === "listInit";
    if (
      isInitializer &&
      !(children[0]?.kind === "new" && !children.slice(1).some(needsStatements) && fitsInitializer(node))
    )
      return yield visit(reduceInitializer(node));
    const rebuilt = rebuild(node, children);
    // A loop's test may have come to need statements.
    if (mustReduce(rebuilt)) return yield visit(rebuilt.reduceAndCheck());
    const restated = asIdiom(rebuilt) ?? restateNode(rebuilt, survey);
    return restated === rebuilt ? rebuilt : yield visit(restated);
  }
  return run(visit(tree));
}

function mustReduce(node: Expression): node is Expression & Pick<ExtensionExpression, "reduceAndCheck"> {
  const form = formOf(node);
  return node.kind === "extension" && !node.isIntrinsic && (!form || form.fits?.(node) === false);
}

function restateNode(node: Expression, survey: Survey): Expression {
  const method = node.kind === "binary" || node.kind === "methodCall" ? node.method : null;
  // C# ignores the operators of MulticastDelegate, and would compare references.
  if (method?.declaringType.coreName === "MulticastDelegate" && method.name.startsWith("op_"))
    return call(null, frameworkType("System.Delegate").getMethod(method.name), ...childrenOf(node));
  switch (node.kind) {
    case "binary":
      return restateBinary(node, survey);
    case "unary":
      return restateUnary(node);
    case "typeBinary": {
      const isPlain = (type: Type) => !type.isVoid && !type.isByRefLike && !type.isGenericTypeDefinition;
      const fits = node.nodeType === "TypeIs" && isPlain(node.expression.type) && isPlain(node.typeOperand);
      return fits ? node : reduceTypeTest(node);
    }
    case "methodCall":
      return node.method.isSpecialName || node.object?.type.isArray ? restateSpecialCall(node) : withPlaces(node);
    case "invocation":
      return restateInvocation(node);
    case "dynamic":
      return operationOf(node) ? node : restateDynamic(node);
    case "new":
      return asUnlimitedSpan(node) ?? withPlaces(node);
    case "lambda":
      return withOutsAssigned(node);
    case "newArray":
      return node.nodeType === "NewArrayBounds" ? restateBounds(node) : node;
    case "block":
      return withoutEmptyStatements(node);
    case "switch":
      if (!fitsSwitch(node)) return reduceSwitch(node, new Optimizer(false));
      return survey.isEntered(node) ? flattened(node) : node;
    case "conditional":
    case "loop":
      return survey.isEntered(node) ? flattened(node) : node;
    default:
      if (node instanceof ReferenceAssignExpression) return new Borrow(node.variable, node.place);
      return node instanceof Borrow ? restateBorrow(node) : withPlaces(node);
  }
}

function restateBorrow(node: Borrow): Expression {
  const { variable, place } = node;
  if (isPlace(place) && place.type === variable.type) return node;
  const prelude = new Prelude();
  // The copy must live as long as the variable, which it does because blocks get no braces.
  return new Borrow(variable, prelude.finish(prelude.copy(place, variable.type), variable.type, true));
}

/** A by-ref argument must be a variable, and a struct that the tree copies must not be one. */
function withPlaces(node: Expression): Expression {
  const addressed = addressedOperands(node);
  if (!addressed.some(Boolean)) return node;
  const writtenBack = node.kind === "member" || node.kind === "index" ? node : reduceCall(node);
  if (writtenBack !== node) return writtenBack;
  const hasReceiver = node.kind === "member" || ("object" in node && node.object !== null);
  const children = childrenOf(node).map((child, index) => {
    const type = addressed[index];
    if (!type || (isPlace(child) && child.type === type)) return child;
    if (index > 0 || !hasReceiver) return copyAsPlace(child, type);
    const passesOn = child.kind === "block" || (child.kind === "unary" && child.operand.type === type);
    return passesOn && canChangeInPlace(type) ? copyAsPlace(child) : child;
  });
  return rebuild(node, children);
}

/** C# cannot call an accessor or an operator by its name. */
function restateSpecialCall(node: NodeOfKind<"methodCall">): Expression {
  const { object, method, arguments: args } = node;
  if (method.name.startsWith("op_")) return restateOperatorCall(node);
  const property = method.declaringType.declared.properties.find(
    ({ getMethod, setMethod }) => getMethod === method || setMethod === method,
  );
  const isElement = method.declaringType.isArray && (method.name === "Get" || method.name === "Set");
  if (!property && !isElement) return withPlaces(node);
  const indexes = node.type.isVoid ? args.slice(0, -1) : args;
  const type = property?.propertyType ?? present(method.declaringType.elementType);
  const place =
    property && indexes.length === 0
      ? member(object, property)
      : new IndexExpression(object, property ?? null, indexes, type);
  return node.type.isVoid ? sequence(Types.void, [], [assign(place, present(args.at(-1)))]) : place;
}

function restateInvocation(node: NodeOfKind<"invocation">): Expression {
  const lambda = inlinedLambdaOf(node);
  if (!lambda) return reduceInvocation(node);
  const isParameter = (each: Expression) => each.kind === "parameter" && lambda.parameters.includes(each);
  if (!node.arguments.some((each) => someNode(each, isParameter, reducedChildrenOf)))
    return reduceInvocation(node.update(lambda, node.arguments));
  // The parameters would hide what the arguments mean by them, so the arguments go through others first.
  const others = lambda.parameters.map(({ declaredType }) => E.parameter(declaredType));
  return reduceInvocation(node.update(E.lambda(lambda.type, E.invoke(lambda, others), others), node.arguments));
}

function restateDynamic({ delegateType, binder, arguments: args }: NodeOfKind<"dynamic">): Expression {
  const siteType = frameworkType("System.Runtime.CompilerServices.CallSite`1").makeGenericType(delegateType);
  const site = E.variable(siteType, "site");
  const create = assign(site, call(null, siteType.getMethod("Create", [binder.type]), binder));
  const invoke = call(member(site, siteType.getField("Target")), invokeMethodOf(delegateType), site, ...args);
  return sequence(invoke.type, [site], [create, invoke]);
}

function restateBounds(node: NodeOfKind<"newArray">): Expression {
  const lengths = node.expressions.map((length) => {
    if (length.type !== Types.int32) return convert(length, Types.int32, true);
    const { isConstant, integer = -1n } = factsOf(length);
    return isConstant && integer < 0n ? withHeldOperand(length, (held) => held) : length;
  });
  return rebuild(node, lengths);
}

function withoutEmptyStatements(node: NodeOfKind<"block">): Expression {
  return node.expressions.some(isEmpty)
    ? sequence(
        node.type,
        node.variables,
        node.expressions.filter((each) => !isEmpty(each)),
      )
    : node;
}

function fitsSwitch({ switchValue: { type }, cases, comparison }: NodeOfKind<"switch">): boolean {
  const isLiteral = (test: Expression) =>
    test.type === type &&
    (test.kind === "default" || (test.kind === "constant" && (test.value === null || typeof test.value !== "object")));
  const comparesStrings = comparison?.declaringType === Types.string && comparison.name === "op_Equality";
  const isPlain = comparison
    ? comparesStrings && type === Types.string
    : rangeOf(type) !== undefined || withoutNullable(type) === Types.boolean;
  return isPlain && cases.length > 0 && cases.every(({ testValues }) => testValues.every(isLiteral));
}

function fitsInitializer(node: NodeOfKind<"memberInit" | "listInit">): boolean {
  const { constructorInfo, type } = node.newExpression;
  if (
    type.isNullable ||
    hasTupleLiteral(type) ||
    (!constructorInfo && type.declared.constructors.some((each) => each.parameterTypes.length === 0))
  )
    return false;
  return node.kind === "listInit" ? fitsElements(type, node.initializers) : fitsBindings(node.bindings);
}

function fitsElements(type: Type, initializers: readonly ElementInit[]): boolean {
  const isPlainAdd = ({ addMethod }: ElementInit) =>
    addMethod.name === "Add" &&
    addMethod.declaringType.isInterface === type.isInterface &&
    addMethod.parameterTypes.length > 0;
  return frameworkType("System.Collections.IEnumerable").isAssignableFrom(type) && initializers.every(isPlainAdd);
}

function fitsBindings(bindings: readonly MemberBinding[]): boolean {
  const fits = (binding: MemberBinding) => {
    const { member } = binding;
    const type = typeOfMember(member);
    if (member.isStatic) return false;
    if (binding.kind === "memberAssignment") return true;
    if (type.isValueType && (member.memberType === "Property" || member.isInitOnly)) return false;
    return binding.kind === "memberListBinding"
      ? fitsElements(type, binding.initializers)
      : fitsBindings(binding.bindings);
  };
  return new Set(bindings.map(({ member }) => member.name)).size === bindings.length && bindings.every(fits);
}
