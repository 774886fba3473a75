import type { Expression, NodeOfKind } from "../../../expressions/expression.ts";
import { AwaitExpression, CoroutineExpression, YieldExpression } from "../../../expressions/nodes/coroutines.ts";
import { DereferenceExpression } from "../../../expressions/nodes/dereference.ts";
import { ForEachExpression, getEnumeratorOf, UsingExpression } from "../../../expressions/nodes/statements.ts";
import { childrenOf, type Step, walk } from "../../../expressions/traversal.ts";
import { isReferenceType, withoutByRef, withoutNullable } from "../../../types/assignability.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import { ancestry } from "../../../types/lookup.ts";
import type { Member, MethodBase, MethodInfo } from "../../../types/members.ts";
import { Type } from "../../../types/type.ts";
import { fail, type Span } from "../../source.ts";
import { isReadOnlyReference } from "../calls/overloads.ts";
import { dynamicUseOf } from "../dynamic/call-sites.ts";
import { delegatePartsOf } from "../operators/delegates.ts";
import { spanOf } from "../positions.ts";
import type { Sandbox } from "./sandbox.ts";

/**
 * Refuses a finished tree unless each type and member in it is allowed. It asks nothing of how the tree was made, so no
 * route through the binder can pass it by. Whatever the binder adds is held to the same list as what the text names.
 */
export function checkTree(tree: Expression, sandbox: Sandbox, span: Span): void {
  const check = new TreeCheck(sandbox, span);
  walk(tree, (node) => check.visit(node));
}

const enumeratorPattern = ["GetEnumerator", "MoveNext", "Current", "Dispose"];

const isOperator = ({ isSpecialName, name }: MethodInfo) => isSpecialName && name.startsWith("op_");

const isStaticSubscription = ({ isStatic, isSpecialName, name }: MethodInfo) =>
  isStatic && isSpecialName && /^(add|remove)_/.test(name);

/** What `new T()` becomes. It only calls a public constructor that takes nothing. */
const isNewOfTypeArgument = ({ declaringType, name, genericArguments, parameterTypes }: MethodInfo) =>
  declaringType.coreName === "Activator" &&
  name === "CreateInstance" &&
  genericArguments.length === 1 &&
  parameterTypes.length === 0;

const defaultConstructorOf = (type: Type) =>
  type.getConstructors().find(({ parameterTypes }) => parameterTypes.length === 0) ?? null;

class TreeCheck {
  readonly #seen = new Set<Expression>();
  /** Set among the nodes that a foreach reduces to, none of which is the text's own. */
  #enumerator: Type | undefined;

  constructor(
    readonly sandbox: Sandbox,
    /** Of the nearest node that has one. */
    private span: Span,
  ) {}

  visit(node: Expression): readonly Step[] {
    if (this.#seen.has(node)) return [];
    this.#seen.add(node);
    const outer = this.span;
    this.span = spanOf(node) ?? outer;
    const inside = this.#check(node);
    this.#checkTypes([node.type]);
    return [...inside, () => (this.span = outer)];
  }

  /** Checks what a node names beside its own type, and returns what is left to check inside it. */
  #check(node: Expression): readonly Step[] {
    const delegate = delegatePartsOf(node);
    if (delegate) return this.#delegating(delegate.method, delegate.operands.map(beforeUpcast));
    switch (node.kind) {
      case "conditional":
      case "debugInfo":
      case "default":
      case "newArray":
      case "parameter":
      case "throw":
      case "label":
      case "loop":
      case "goto":
        return childrenOf(node);
      case "constant":
        return this.#naming(node, [node.valueType, ...(node.value instanceof Type ? [node.value] : [])]);
      case "typeBinary":
        return this.#naming(node, [node.typeOperand]);
      case "block":
        return [...node.variables, ...node.expressions];
      case "lambda":
        return this.#naming(node, [node.returnType, ...node.parameters.map(({ type }) => type)]);
      case "try":
        return this.#naming(
          node,
          node.handlers.map(({ test }) => test),
        );
      case "switch":
        return this.#using(node, node.comparison, null);
      case "member":
        return this.#using(node, node.member, node.expression);
      case "index":
        return this.#using(node, node.indexer, node.object);
      case "new":
        return this.#calling(node, node.constructorInfo, null);
      case "invocation":
        return this.#calling(node, invokeMethodOf(node.expression.type), node.expression);
      case "methodCall":
        if (isStaticSubscription(node.method))
          fail(this.span, `Changing the static event of ${node.method} is not allowed here.`);
        if (isNewOfTypeArgument(node.method)) return this.#using(node, defaultConstructorOf(node.type), null);
        if (!isOperator(node.method)) return this.#calling(node, node.method, node.object);
        if (node.object) this.sandbox.checkWrite(node.object, this.span);
        return this.#operating(node, node.method);
      case "unary":
      case "binary":
        if (node.nodeType.includes("Assign"))
          this.sandbox.checkWrite(node.kind === "unary" ? node.operand : node.left, this.span);
        return node.method ? this.#operating(node, node.method) : childrenOf(node);
      case "extension":
        if (node instanceof CoroutineExpression && node.type.isVoid)
          fail(
            this.span,
            "An async function that returns void is not allowed here: its exception would end the whole program.",
          );
        if (node instanceof AwaitExpression) return this.#using(node, node.method, null);
        // The awaiters and enumerators that these use stay where the text cannot name them.
        if (node instanceof CoroutineExpression || node instanceof YieldExpression) return childrenOf(node);
        if (node instanceof UsingExpression && node.isAsync) return childrenOf(node);
        if (node instanceof ForEachExpression && node.isAsync) return [node.variable, ...childrenOf(node)];
        if (node instanceof ForEachExpression) return this.#enumerating(node);
        if (node instanceof DereferenceExpression) return childrenOf(node);
        return node.isIntrinsic ? this.#refuse(node) : [node.reduceAndCheck()];
      case "dynamic":
        return fail(
          this.span,
          `${dynamicUseOf(node) ?? "This"} depends on a dynamic value. C# binds that at run time, which is not allowed here. Cast the value to object first, as in (int)(object)value.`,
        );
      case "listInit":
        for (const { addMethod } of node.initializers) this.sandbox.checkMember(addMethod, node.type, this.span);
        return childrenOf(node);
      case "memberInit":
        for (const { kind, member } of node.bindings) {
          if (kind !== "memberAssignment" || member.isStatic) this.#refuse(node);
          this.sandbox.checkMember(member, node.type, this.span);
        }
        return childrenOf(node);
      // No text becomes one.
      case "runtimeVariables":
        return this.#refuse(node);
    }
  }

  /** Delegates are made and combined through reflection's types, which go no further. */
  #delegating(method: MethodInfo | undefined, operands: readonly Expression[]): readonly Step[] {
    if (method)
      this.sandbox.checkMember(method, (!method.isStatic && operands[0]?.type) || method.declaringType, this.span);
    return operands;
  }

  #refuse(node: Expression): never {
    return fail(this.span, `A ${node.nodeType} node is not allowed here.`);
  }

  #checkTypes(types: readonly Type[]): void {
    for (const type of types) if (type !== this.#enumerator) this.sandbox.checkType(type, this.span);
  }

  #naming(node: Expression, types: readonly Type[]): readonly Step[] {
    this.#checkTypes(types);
    return childrenOf(node);
  }

  #using(node: Expression, member: Member | null, instance: Expression | null): readonly Step[] {
    if (member && !(this.#enumerator && enumeratorPattern.includes(member.name)))
      this.sandbox.checkMember(member, instance?.type ?? this.sandbox.heirOf(member), this.span);
    return childrenOf(node);
  }

  #calling(
    node: NodeOfKind<"new" | "invocation" | "methodCall">,
    method: (Member & MethodBase) | null,
    instance: Expression | null,
  ): readonly Step[] {
    for (const [index, argument] of node.arguments.entries()) {
      const parameter = method?.parameterTypes[index]?.isByRef ? method.getParameters()[index] : undefined;
      if (parameter && !isReadOnlyReference(parameter)) this.sandbox.checkWrite(argument, this.span);
    }
    return this.#using(node, method, instance);
  }

  /**
   * A type has the operators and conversions of its base classes, as a record has its base's `==`. They take the
   * allowed values as a base class or an interface, which goes no further than the operator.
   */
  #operating(node: Expression, method: MethodInfo): readonly Step[] {
    const operands = childrenOf(node).map(beforeUpcast);
    const values = operands.filter((each) => each.kind !== "constant" || each.value !== null);
    const supertypes = values
      .map(({ type }) => withoutNullable(type))
      .flatMap((type) => [...ancestry(type), ...type.getInterfaces()]);
    const isOfOperand = (type: Type) => supertypes.includes(type);
    if (!isOfOperand(method.declaringType)) this.#checkTypes([method.declaringType]);
    this.#checkTypes([method.returnType, ...method.parameterTypes.filter((type) => !isOfOperand(withoutByRef(type)))]);
    return values;
  }

  /** Allowing a collection allows a foreach over it. Its enumerator stays in a variable that the text cannot name. */
  #enumerating(node: ForEachExpression): readonly Step[] {
    const enumerator = getEnumeratorOf(node.collection.type)?.returnType;
    return [
      node.variable,
      ...childrenOf(node),
      () => (this.#enumerator = enumerator),
      node.reduceAndCheck(),
      () => (this.#enumerator = undefined),
    ];
  }
}

function beforeUpcast(operand: Expression): Expression {
  let node = operand;
  for (;;) {
    const isWrapper =
      (node.kind === "block" && node.variables.length === 0) || (node.nodeType === "Convert" && !node.method);
    const [inner, other] = isWrapper ? childrenOf(node) : [];
    if (!inner || other || !isReferenceType(node.type) || !node.type.isAssignableFrom(inner.type)) return node;
    node = inner;
  }
}
