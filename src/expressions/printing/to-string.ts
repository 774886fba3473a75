import { present } from "../../support/errors.ts";
import { hasAttribute } from "../../types/member-data.ts";
import { reflectionName } from "../../types/type-names.ts";
import { symbolOf } from "../binary-operators.ts";
import type { Expression, NodeOfKind } from "../expression.ts";
import type { ElementInit, MemberBinding } from "../nodes/initializers.ts";
import type { LabelTarget } from "../nodes/jumps.ts";
import type { UnaryType } from "../nodes/unary.ts";
import { childrenOf } from "../traversal.ts";
import { isBoolean } from "../type-rules.ts";
import { Page, type Piece, requirePrintable, separated } from "./page.ts";
import { memberText, valueText } from "./value-text.ts";

/** The one-line form of .NET's ToString, which leaves out what is inside statements. */
export function textOf(tree: Expression): string {
  requirePrintable(tree);
  return new Page(layOut).render(tree);
}

const list = (open: string, items: readonly Piece[], close: string): Piece => [open, separated(items, ", "), close];

function layOut(node: Expression): Piece {
  switch (node.kind) {
    case "binary":
      return node.nodeType === "ArrayIndex"
        ? [node.left, "[", node.right, "]"]
        : ["(", node.left, ` ${binarySymbol(node)} `, node.right, ")"];
    case "block":
      return ["{", node.variables.map((each) => ["var ", each, ";"]), " ... }"];
    case "conditional":
      return list("IIF(", [node.test, node.ifTrue, node.ifFalse], ")");
    case "constant":
      return constantText(node);
    case "debugInfo":
      return `<DebugInfo(${node.document.fileName}: ${node.startLine}, ${node.startColumn}, ${node.endLine}, ${node.endColumn})>`;
    case "default":
      return `default(${node.type.name})`;
    case "dynamic":
      return "[Dynamic]";
    case "extension":
      if (node.storedAs) return list(`${node.storedAs}(`, childrenOf(node), ")");
      return hasOwnText(node) ? node.toString() : `[${node.constructor.name}]`;
    case "goto":
      return [`${node.gotoKind.toLowerCase()} `, labelName(node.target), node.value && [" (", node.value, ")"]];
    case "index":
      return [
        node.object ?? present(node.indexer).declaringType.name,
        node.indexer && `.${node.indexer.name}`,
        list("[", node.arguments, "]"),
      ];
    case "invocation":
      return list("Invoke(", [node.expression, ...node.arguments], ")");
    case "label":
      return ["{ ... } ", labelName(node.target), ":"];
    case "lambda":
      return [node.parameters.length === 1 ? [...node.parameters] : list("(", node.parameters, ")"), " => ", node.body];
    case "listInit":
      return [node.newExpression, list(" {", node.initializers.map(element), "}")];
    case "loop":
      return "loop { ... }";
    case "member":
      return [node.expression ?? node.member.declaringType.name, `.${node.member.name}`];
    case "memberInit": {
      const isAnonymous = node.newExpression.arguments.length === 0 && node.type.name.includes("<");
      return [isAnonymous ? "new" : node.newExpression, list(" {", node.bindings.map(binding), "}")];
    }
    case "methodCall": {
      const isExtension = hasAttribute(node.method.data, "System.Runtime.CompilerServices.ExtensionAttribute");
      const [receiver, ...args] = isExtension ? node.arguments : [node.object, ...node.arguments];
      return [!!receiver && [receiver, "."], list(`${node.method.name}(`, args, ")")];
    }
    case "new":
      return list(
        `new ${node.type.name}(`,
        node.arguments.map((each, index) => [!!node.members && `${node.members[index]?.name} = `, each]),
        ")",
      );
    case "newArray":
      return node.nodeType === "NewArrayInit"
        ? list("new [] {", node.expressions, "}")
        : list(`new ${reflectionName(node.type)}(`, node.expressions, ")");
    case "parameter":
      return [node.isByRef && "ref ", node.name || ((page) => `Param_${page.numberOf("nameless", node)}`)];
    case "runtimeVariables":
      return list("(", node.variables, ")");
    case "switch":
      return ["switch (", node.switchValue, ") { ... }"];
    case "throw":
      return ["throw(", node.operand, ")"];
    case "try":
      return "try { ... }";
    case "typeBinary":
      return ["(", node.expression, ` ${node.nodeType === "TypeIs" ? "Is" : "TypeEqual"} ${node.typeOperand.name})`];
    case "unary": {
      const [before, after] = unaryForms[node.nodeType] ?? [`${node.nodeType}(`, ")"];
      return [before, node.operand, after.replace("T", () => node.type.name)];
    }
  }
}

/** What goes before and after the operand, with T for the type. The others print as calls. */
const unaryForms: Partial<Record<UnaryType, readonly [string, string]>> = {
  Negate: ["-", ""],
  NegateChecked: ["-", ""],
  UnaryPlus: ["+", ""],
  OnesComplement: ["~(", ")"],
  Convert: ["Convert(", ", T)"],
  ConvertChecked: ["ConvertChecked(", ", T)"],
  TypeAs: ["(", " As T)"],
  Quote: ["", ""],
  PreIncrementAssign: ["++", ""],
  PreDecrementAssign: ["--", ""],
  PostIncrementAssign: ["", "++"],
  PostDecrementAssign: ["", "--"],
};

const logicalSymbols: Partial<Record<string, string>> = { And: "And", Or: "Or", AndAssign: "&&=", OrAssign: "||=" };

function binarySymbol({ nodeType, type }: NodeOfKind<"binary">): string {
  if (nodeType === "AndAlso" || nodeType === "OrElse") return nodeType;
  return (isBoolean(type) && logicalSymbols[nodeType]) || symbolOf(nodeType);
}

function constantText({ value, valueType }: NodeOfKind<"constant">): string {
  if (value === null) return "null";
  const text = valueText(value, valueType);
  if (valueType.coreName === "String" && typeof value === "string") return `"${text}"`;
  return text === reflectionName(valueType) ? `value(${text})` : text;
}

/** Whether a subclass overrides toString, which the base class implements by coming here. */
function hasOwnText(node: object): boolean {
  const owners: object[] = [];
  for (let each: object | null = node; each; each = Object.getPrototypeOf(each))
    if (Object.hasOwn(each, "toString")) owners.push(each);
  return owners.length > 2;
}

function labelName(target: LabelTarget): Piece {
  return target.name || ((page) => `UnnamedLabel_${page.numberOf("nameless", target)}`);
}

function element({ addMethod, arguments: args }: ElementInit): Piece {
  return list(`${memberText(addMethod)}(`, args, ")");
}

function binding(part: MemberBinding): Piece {
  const name = `${part.member.name} = `;
  if (part.kind === "memberAssignment") return [name, part.expression];
  return list(
    `${name}{`,
    part.kind === "memberListBinding" ? part.initializers.map(element) : part.bindings.map(binding),
    "}",
  );
}
