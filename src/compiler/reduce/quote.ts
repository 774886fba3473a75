import type { AssemblyBuilder } from "../../emit/assembly-builder.ts";
import { Expression as E, type Expression, type NodeOfKind } from "../../expressions/expression.ts";
import type { ElementInit, MemberBinding } from "../../expressions/nodes/initializers.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf, fold, mapperOf } from "../../expressions/traversal.ts";
import { getOrAdd } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { Member } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { cast, Prelude } from "../trees/build.ts";
import { BoxOf } from "../trees/intrinsics.ts";
import { boxesOf, variableListConstructor } from "./variable-list.ts";

const linq = (name: string) => frameworkType(`System.Linq.Expressions.${name}`);
const reflection = (name: string) => frameworkType(`System.Reflection.${name}`);
const text = (value: string | null) => E.constant(value, Types.string);
const typeOf = (type: Type) => E.constant(type);
const info = (member: Member | null, className: string) => E.constant(member, reflection(className));

function factory(name: string, ...args: Expression[]): Expression {
  return E.call(
    linq("Expression").getMethod(
      name,
      args.map(({ type }) => type),
    ),
    args,
  );
}

/**
 * The code that builds a lambda again at run time, with System.Linq.Expressions' own factories.
 * A variable from outside the lambda becomes the Value of its StrongBox, as it does under Expression.Compile.
 */
export function quotation(lambda: Expression, assembly: AssemblyBuilder): Expression {
  const quoter = new Quoter(assembly);
  fold(lambda, (node) => node.mapChildren(quoter.declarations));
  const children = (node: Expression) => (node.kind === "dynamic" ? [...node.arguments] : childrenOf(node));
  return quoter.prelude.finish(fold<Expression>(lambda, (node) => quoter.quote(node), children));
}

class Quoter {
  readonly prelude = new Prelude();
  /** The code that gives each node and label. */
  readonly #code = new Map<Expression | LabelTarget, Expression>();

  readonly #declared = new Set<ParameterExpression>();

  constructor(readonly assembly: AssemblyBuilder) {}

  readonly declarations = mapperOf({
    variable: (variable) => {
      this.#declared.add(variable);
      this.#code.set(
        variable,
        this.prelude.copy(factory("Parameter", typeOf(variable.declaredType), text(variable.name))),
      );
      return variable;
    },
  });

  quote(node: Expression): Expression {
    return getOrAdd(this.#code, node, () => this.#build(node));
  }

  #node(node: Expression | null, className = "Expression"): Expression {
    return node ? cast(present(this.#code.get(node)), linq(className)) : E.default(linq(className));
  }

  #nodes(nodes: readonly Expression[], className = "Expression"): Expression {
    return E.newArrayInit(
      linq(className),
      nodes.map((node) => this.#node(node, className)),
    );
  }

  #variables(variables: readonly ParameterExpression[]): Expression {
    return this.#nodes(variables, "ParameterExpression");
  }

  #label(target: LabelTarget | null): Expression {
    if (!target) return E.default(linq("LabelTarget"));
    return getOrAdd(this.#code, target, () =>
      this.prelude.copy(factory("Label", typeOf(target.type), text(target.name))),
    );
  }

  #build(node: Expression): Expression {
    const type = typeOf(node.type);
    const nodeType = () => E.constant(node.nodeType, linq("ExpressionType"));
    switch (node.kind) {
      case "parameter":
        return factory("Field", factory("Constant", new BoxOf(node)), text("Value"));
      case "constant":
        return factory("Constant", cast(node, Types.object), type);
      case "default":
        return factory("Default", type);
      case "binary":
        return this.#binary(node, nodeType());
      case "unary":
        return factory("MakeUnary", nodeType(), this.#node(node.operand), type, info(node.method, "MethodInfo"));
      case "throw":
        return factory("Throw", this.#node(node.operand), type);
      case "typeBinary":
        return factory(node.nodeType, this.#node(node.expression), typeOf(node.typeOperand));
      case "member":
        return factory("MakeMemberAccess", this.#node(node.expression), info(node.member, "MemberInfo"));
      case "index":
        return factory(
          "MakeIndex",
          this.#node(node.object),
          info(node.indexer, "PropertyInfo"),
          this.#nodes(node.arguments),
        );
      case "methodCall":
        if (node.method.declaringType.isArray)
          return factory(
            "Call",
            this.#node(node.object),
            text(node.method.name),
            E.newArrayInit(Types.type),
            this.#nodes(node.arguments),
          );
        return factory("Call", this.#node(node.object), info(node.method, "MethodInfo"), this.#nodes(node.arguments));
      case "invocation":
        return factory("Invoke", this.#node(node.expression), this.#nodes(node.arguments));
      case "lambda": {
        const args = [
          this.#node(node.body),
          text(node.name),
          E.constant(node.tailCall),
          this.#variables(node.parameters),
        ];
        return E.call(
          linq("Expression").getMethod(
            "Lambda",
            args.map((each) => each.type),
            { typeArguments: [node.type] },
          ),
          args,
        );
      }
      case "new": {
        if (!node.constructorInfo) return factory("New", type);
        const members = node.members
          ? [
              E.newArrayInit(
                reflection("MemberInfo"),
                node.members.map((each) => E.constant(each)),
              ),
            ]
          : [];
        return factory("New", E.constant(node.constructorInfo), this.#nodes(node.arguments), ...members);
      }
      case "newArray":
        return factory(node.nodeType, typeOf(present(node.type.elementType)), this.#nodes(node.expressions));
      case "memberInit":
        return factory("MemberInit", this.#node(node.newExpression, "NewExpression"), this.#bindings(node.bindings));
      case "listInit":
        return factory("ListInit", this.#node(node.newExpression, "NewExpression"), this.#elements(node.initializers));
      case "block":
        return factory("Block", type, this.#variables(node.variables), this.#nodes(node.expressions));
      case "conditional":
        return factory("Condition", this.#node(node.test), this.#node(node.ifTrue), this.#node(node.ifFalse), type);
      case "switch": {
        const cases = E.newArrayInit(
          linq("SwitchCase"),
          node.cases.map((each) => factory("SwitchCase", this.#node(each.body), this.#nodes(each.testValues))),
        );
        return factory(
          "Switch",
          type,
          this.#node(node.switchValue),
          this.#node(node.defaultBody),
          info(node.comparison, "MethodInfo"),
          cases,
        );
      }
      case "loop":
        return factory("Loop", this.#node(node.body), this.#label(node.breakLabel), this.#label(node.continueLabel));
      case "label":
        return factory("Label", this.#label(node.target), this.#node(node.defaultValue));
      case "goto":
        return factory(
          "MakeGoto",
          E.constant(node.gotoKind, linq("GotoExpressionKind")),
          this.#label(node.target),
          this.#node(node.value),
          type,
        );
      case "try": {
        const handlers = node.handlers.map((each) =>
          factory(
            "MakeCatchBlock",
            typeOf(each.test),
            this.#node(each.variable, "ParameterExpression"),
            this.#node(each.body),
            this.#node(each.filter),
          ),
        );
        return factory(
          "MakeTry",
          type,
          this.#node(node.body),
          this.#node(node.finally),
          this.#node(node.fault),
          E.newArrayInit(linq("CatchBlock"), handlers),
        );
      }
      case "runtimeVariables":
        return this.#runtimeVariables(node);
      case "dynamic":
        return factory("MakeDynamic", typeOf(node.delegateType), node.binder, this.#nodes(node.arguments));
      case "debugInfo": {
        const span = [node.startLine, node.startColumn, node.endLine, node.endColumn].map((each) => E.constant(each));
        return factory("DebugInfo", factory("SymbolDocument", text(node.document.fileName)), ...span);
      }
      case "extension":
        return node.reduce();
    }
  }

  #binary(node: NodeOfKind<"binary">, nodeType: Expression): Expression {
    // Building the left operand first keeps the stack shallow along a chain.
    const prelude = new Prelude();
    const operands = [prelude.copy(this.#node(node.left)), this.#node(node.right)];
    if (node.byReference) return prelude.finish(factory(`Reference${node.nodeType}`, ...operands));
    const details = [
      E.constant(node.isLiftedToNull),
      info(node.method, "MethodInfo"),
      this.#node(node.conversion, "LambdaExpression"),
    ];
    return prelude.finish(factory("MakeBinary", nodeType, ...operands, ...details));
  }

  #runtimeVariables({ variables, type }: NodeOfKind<"runtimeVariables">): Expression {
    const isOwn = (variable: ParameterExpression) => this.#declared.has(variable);
    if (variables.every(isOwn)) return factory("RuntimeVariables", this.#variables(variables));
    // The lambda's own list keeps the positions, so any of its variables fills those that have a box.
    const filler = variables.find(isOwn);
    const own = factory(
      "RuntimeVariables",
      this.#variables(filler ? variables.map((each) => (isOwn(each) ? each : filler)) : []),
    );
    const boxes = factory("Constant", boxesOf(variables.map((each) => (isOwn(each) ? null : each))));
    const list = factory(
      "New",
      E.constant(variableListConstructor(this.assembly)),
      E.newArrayInit(linq("Expression"), boxes, own),
    );
    return factory("Convert", list, typeOf(type));
  }

  #elements(initializers: readonly ElementInit[]): Expression {
    return E.newArrayInit(
      linq("ElementInit"),
      initializers.map((each) => factory("ElementInit", E.constant(each.addMethod), this.#nodes(each.arguments))),
    );
  }

  #bindings(bindings: readonly MemberBinding[]): Expression {
    const quoted = bindings.map((binding) => {
      const member = info(binding.member, "MemberInfo");
      if (binding.kind === "memberAssignment") return factory("Bind", member, this.#node(binding.expression));
      if (binding.kind === "memberListBinding")
        return factory("ListBind", member, this.#elements(binding.initializers));
      return factory("MemberBind", member, this.#bindings(binding.bindings));
    });
    return E.newArrayInit(linq("MemberBinding"), quoted);
  }
}
