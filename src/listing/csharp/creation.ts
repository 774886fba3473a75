import { addressedOperands } from "../../compiler/trees/operands.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { ElementInit, MemberBinding } from "../../expressions/nodes/initializers.ts";
import { typeOfMember } from "../../expressions/nodes/member.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { argumentTexts, methodsNamed } from "./calls.ts";
import { type Code, Level, primary } from "./code.ts";
import { bracedList, commaList } from "./layout.ts";
import { defaultCode, widened } from "./literals.ts";
import { isNameable, spelling } from "./names.ts";
import { remarkOnWriting } from "./places.ts";
import { fitted, type Writer, type Writing } from "./writer.ts";

export const hasTupleLiteral = ({ coreName }: Type) => /^ValueTuple`[2-7]$/.test(coreName ?? "");

export function* newCode(node: NodeOfKind<"new">, writer: Writer): Writing<Code> {
  const { constructorInfo, arguments: args, type } = node;
  const { names } = writer;
  if (!constructorInfo) return defaultCode(type, names);
  const codes = yield* writer.operands(args, addressedOperands(node));
  if (type.isNullable) return widened(present(codes[0]), type, names);
  if (hasTupleLiteral(type) && writer.quoteDepth === 0) {
    const items = codes.map((code, index) =>
      itemText(writer.upcast(code, present(args[index]).type, present(type.genericArguments[index]))),
    );
    return primary(`(${commaList(items)})`);
  }
  if (type.name.includes("AnonymousType") && !isNameable(type)) {
    const members = constructorInfo.getParameters().map(({ name }, index) => {
      const [member, { text }] = [spelling(name), present(codes[index])];
      return /^[\w.]+$/.test(text) && text.split(".").at(-1) === member ? text : `${member} = ${text}`;
    });
    return primary(`new${bracedList(members)}`);
  }
  names.member(constructorInfo);
  const texts = argumentTexts(constructorInfo, type.declared.constructors, args, codes, writer);
  return primary(`new ${names.type(type)}(${commaList(texts)})`, { isStatement: true });
}

export function* newArrayCode(node: NodeOfKind<"newArray">, writer: Writer): Writing<Code> {
  const { expressions, type } = node;
  const codes = yield* writer.operands(expressions);
  const element = present(type.elementType);
  if (node.nodeType === "NewArrayInit") {
    const isTyped = isNameable(type);
    const items = codes.map((code, index) =>
      itemText(isTyped ? fitted(code, present(expressions[index]).type, element) : code),
    );
    return primary(`new${isTyped ? ` ${writer.names.type(type)}` : "[]"}${bracedList(items)}`);
  }
  let innermost = element;
  while (innermost.isArray) innermost = present(innermost.elementType);
  const name = writer.names.type(innermost);
  const brackets = writer.names.type(element).slice(name.length);
  return { text: `new ${name}[${commaList(codes.map(({ text }) => text))}]${brackets}`, level: Level.cast };
}

const itemText = ({ text, isLessThan }: Code) => (isLessThan ? `(${text})` : text);

export function* initializerCode(node: NodeOfKind<"memberInit" | "listInit">, writer: Writer): Writing<Code> {
  const { newExpression, type } = node;
  const start =
    newExpression.arguments.length > 0 ? (yield writer.value(newExpression)).text : `new ${writer.names.type(type)}`;
  if (newExpression.constructorInfo) writer.names.member(newExpression.constructorInfo);
  const list =
    node.kind === "listInit"
      ? yield* elements(type, node.initializers, writer)
      : yield* bindings(node.bindings, writer);
  return primary(start + list, { isStatement: true });
}

function* elements(type: Type, initializers: readonly ElementInit[], writer: Writer): Writing<string> {
  const items: string[] = [];
  for (const { addMethod, arguments: args } of initializers) {
    writer.names.member(addMethod);
    const codes = yield* writer.operands(args);
    const texts = argumentTexts(addMethod, methodsNamed(type, "Add"), args, codes, writer);
    const isPlain = codes.length === 1 && present(codes[0]).level > Level.relational;
    items.push(isPlain ? present(texts[0]) : `{ ${commaList(texts)} }`);
  }
  return bracedList(items);
}

function* bindings(list: readonly MemberBinding[], writer: Writer): Writing<string> {
  const items: string[] = [];
  for (const binding of list) {
    const [name, type] = [writer.names.member(binding.member), typeOfMember(binding.member)];
    if (binding.kind === "memberListBinding")
      items.push(`${name} =${yield* elements(type, binding.initializers, writer)}`);
    else if (binding.kind === "memberMemberBinding")
      items.push(`${name} =${yield* bindings(binding.bindings, writer)}`);
    else {
      const value: Expression = binding.expression;
      remarkOnWriting(binding.member, true, writer.names);
      items.push(`${name} = ${fitted(yield writer.value(value), value.type, type).text}`);
    }
  }
  return bracedList(items);
}
