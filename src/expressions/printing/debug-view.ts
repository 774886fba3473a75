import { present } from "../../support/errors.ts";
import { reflectionName } from "../../types/type-names.ts";
import { symbolOf } from "../binary-operators.ts";
import type { Expression, NodeOfKind } from "../expression.ts";
import type { ElementInit, MemberBinding } from "../nodes/initializers.ts";
import type { LabelTarget } from "../nodes/jumps.ts";
import type { LambdaExpression } from "../nodes/lambda.ts";
import type { DataMember } from "../nodes/member.ts";
import type { ParameterExpression } from "../nodes/parameter.ts";
import type { CatchBlock } from "../nodes/try.ts";
import type { UnaryType } from "../nodes/unary.ts";
import { reducedChildrenOf } from "../traversal.ts";
import {
  indented,
  mayBreak,
  newLine,
  Page,
  type Piece,
  requirePrintable,
  separated,
  space,
  spaceOrBreak,
} from "./page.ts";
import { needsParentheses } from "./precedence.ts";
import { valueText } from "./value-text.ts";

/** The full form that .NET's DebugView gives. An inner lambda is named where it stands, and written out at the end. */
export function debugViewOf(tree: Expression): string {
  requirePrintable(tree);
  const lambdas = new Set<LambdaExpression>();
  const page = new Page((node) => {
    if (node.kind === "lambda") lambdas.add(node);
    return layOut(node);
  });
  let text = page.render(tree.kind === "lambda" ? definition(tree) : tree);
  for (const each of lambdas) text = page.render([() => page.endLine(), () => page.endLine(), definition(each)]);
  return text;
}

function definition(lambda: LambdaExpression): Piece {
  return [layOut(lambda), declarations(lambda.parameters), space, "{", body(lambda.body), "}"];
}

function layOut(node: Expression): Piece {
  switch (node.kind) {
    case "binary":
      return binary(node);
    case "block": {
      const stated = node.type !== (node.expressions.at(-1) ?? node).type && `<${reflectionName(node.type)}>`;
      return [".Block", stated, declarations(node.variables), " ", list("{}", node.expressions, ";")];
    }
    case "conditional": {
      const { test } = node;
      const isSimple = test.kind === "binary" && test.left.kind !== "binary" && test.right.kind !== "binary";
      return [".If (", isSimple ? test : body(test), ") {", body(node.ifTrue), "} .Else {", body(node.ifFalse), "}"];
    }
    case "constant":
      return constantText(node);
    case "debugInfo":
      return `.DebugInfo(${node.document.fileName}: ${node.startLine}, ${node.startColumn} - ${node.endLine}, ${node.endColumn})`;
    case "default":
      return `.Default(${reflectionName(node.type)})`;
    case "dynamic":
      return [".Dynamic", space, node.binder, list("()", node.arguments)];
    case "extension":
      return [
        node.storedAs ? `.${node.storedAs}` : `.Extension<${node.constructor.name}>`,
        space,
        "{",
        body(separated(reducedChildrenOf(node), newLine)),
        "}",
      ];
    case "goto":
      return [`.${node.gotoKind}`, space, labelName(node.target), space, "{", space, node.value, space, "}"];
    case "index":
      return [
        node.indexer ? member(node, node.object, node.indexer) : operand(node, present(node.object)),
        list("[]", node.arguments),
      ];
    case "invocation":
      return [".Invoke ", operand(node, node.expression), list("()", node.arguments)];
    case "label":
      return [".Label", body(node.defaultValue), labelMark(node.target)];
    case "lambda":
      return [".Lambda ", nameOf(node, "#Lambda"), `<${reflectionName(node.type)}>`];
    case "listInit":
      return [node.newExpression, list("{}", node.initializers.map(element))];
    case "loop":
      return [
        ".Loop",
        space,
        labelMark(node.continueLabel),
        " {",
        body(node.body),
        "}",
        node.breakLabel && ["", newLine, labelMark(node.breakLabel)],
      ];
    case "member":
      return member(node, node.expression, node.member);
    case "memberInit":
      return [node.newExpression, list("{}", node.bindings.map(binding))];
    case "methodCall":
      return [".Call ", member(node, node.object, node.method), list("()", node.arguments)];
    case "new":
      return [`.New ${reflectionName(node.type)}`, list("()", node.arguments)];
    case "newArray":
      return node.nodeType === "NewArrayInit"
        ? [`.NewArray ${reflectionName(node.type)}`, space, list("{}", node.expressions)]
        : [`.NewArray ${reflectionName(present(node.type.elementType))}`, list("[]", node.expressions)];
    case "parameter":
      return ["$", nameOf(node, "var")];
    case "runtimeVariables":
      return [".RuntimeVariables", list("()", node.variables)];
    case "switch": {
      const cases = node.cases.map((each) => [
        each.testValues.map((test) => [".Case (", test, "):", newLine]),
        indented(body(each.body)),
      ]);
      return [
        ".Switch (",
        node.switchValue,
        ") {",
        newLine,
        cases,
        node.defaultBody && [".Default:", indented(body(node.defaultBody))],
        "}",
      ];
    }
    case "throw":
      return node.operand ? [".Throw", space, operand(node, node.operand)] : ".Rethrow";
    case "try": {
      const last = [
        node.finally && ["} .Finally {", body(node.finally)],
        node.fault && ["} .Fault {", body(node.fault)],
      ];
      return [".Try {", body(node.body), node.handlers.map(handler), last, "}"];
    }
    case "typeBinary":
      return [
        operand(node, node.expression),
        space,
        node.nodeType === "TypeIs" ? ".Is" : ".TypeEqual",
        space,
        reflectionName(node.typeOperand),
      ];
    case "unary":
      return unary(node);
  }
}

function body(content: Piece): Piece {
  return [newLine, indented(content), newLine];
}

function list(brackets: "()" | "[]" | "{}", items: readonly Piece[], separator = ","): Piece {
  const isTall = brackets === "{}";
  const content =
    items.length > 0 && indented((isTall || items.length > 1) && newLine, separated(items, [separator, newLine]));
  return [brackets.charAt(0), content, isTall && newLine, brackets.charAt(1), mayBreak];
}

function declarations(variables: readonly ParameterExpression[]): Piece {
  return list(
    "()",
    variables.map((each) => [`${reflectionName(each.declaredType)} `, each]),
  );
}

function operand(parent: Expression, child: Expression, after: Piece = null): Piece {
  return needsParentheses(parent, child) ? ["(", child, ")", after] : child;
}

function member(
  parent: Expression,
  instance: Expression | null,
  { declaringType, name }: Pick<DataMember, "declaringType" | "name">,
): Piece {
  return [instance ? operand(parent, instance) : reflectionName(declaringType), `.${name}`];
}

function binary(node: NodeOfKind<"binary">): Piece {
  const { nodeType, left, right } = node;
  if (nodeType === "ArrayIndex") return [operand(node, left), "[", right, "]"];
  const before = nodeType === "AndAlso" || nodeType === "OrElse" ? spaceOrBreak : space;
  const symbol = (nodeType.endsWith("Checked") ? "#" : "") + symbolOf(nodeType);
  return [operand(node, left, mayBreak), before, symbol, spaceOrBreak, operand(node, right, mayBreak)];
}

const prefixes: Partial<Record<UnaryType, string>> = {
  OnesComplement: "~",
  Negate: "-",
  NegateChecked: "#-",
  UnaryPlus: "+",
  Quote: "'",
  PreIncrementAssign: "++",
  PreDecrementAssign: "--",
};

const suffixes: Partial<Record<UnaryType, string>> = {
  ArrayLength: ".Length",
  PostIncrementAssign: "++",
  PostDecrementAssign: "--",
};

function unary(node: NodeOfKind<"unary">): Piece {
  const { nodeType, type } = node;
  const value = operand(node, node.operand);
  const suffix = suffixes[nodeType];
  if (suffix) return [value, suffix];
  if (nodeType === "TypeAs") return [value, space, ".As", spaceOrBreak, reflectionName(type)];
  if (nodeType === "Convert" || nodeType === "ConvertChecked")
    return [`${nodeType === "Convert" ? "" : "#"}(${reflectionName(type)})`, value];
  return [
    nodeType === "Not" ? (type.coreName === "Boolean" ? "!" : "~") : (prefixes[nodeType] ?? `.${nodeType}`),
    value,
  ];
}

/** What goes around a constant of each type that has a literal. */
const literalForms: Partial<Record<string, readonly [string, string]>> = {
  String: ['"', '"'],
  Char: ["'", "'"],
  Boolean: ["", ""],
  Int32: ["", ""],
  UInt32: ["", "U"],
  Int64: ["", "L"],
  UInt64: ["", "UL"],
  Single: ["", "F"],
  Double: ["", "D"],
  Decimal: ["", "M"],
};

function constantText({ value, valueType, type }: NodeOfKind<"constant">): string {
  if (value === null) return "null";
  const [before, after] = literalForms[type.coreName ?? ""] ?? [`.Constant<${reflectionName(type)}>(`, ")"];
  return before + valueText(value, valueType) + after;
}

function nameOf(thing: { name: string | null }, series: string): Piece {
  const { name } = thing;
  if (!name) return (page) => `${series}${page.numberOf(series, thing) + 1}`;
  return /\s/.test(name) ? `'${name}'` : name;
}

function labelName(target: LabelTarget): Piece {
  return nameOf(target, "#Label");
}

function labelMark(target: LabelTarget | null): Piece {
  return target && [".LabelTarget ", labelName(target), ":"];
}

function handler({ test, variable, filter, body: content }: CatchBlock): Piece {
  return [
    `} .Catch (${reflectionName(test)}`,
    variable && [space, variable],
    filter && [") .If (", mayBreak, filter],
    ") {",
    body(content),
  ];
}

function element({ arguments: args }: ElementInit): Piece {
  return args.length === 1 ? [...args] : list("{}", args);
}

function binding(part: MemberBinding): Piece {
  const value =
    part.kind === "memberAssignment"
      ? part.expression
      : list("{}", part.kind === "memberListBinding" ? part.initializers.map(element) : part.bindings.map(binding));
  return [part.member.name, space, "=", space, value];
}
