import { binaryOperators, isCompoundAssignment, symbolOf } from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { convertsImplicitly, isBoolean, isNumeric } from "../../expressions/type-rules.ts";
import { present } from "../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../../types/assignability.ts";
import { ancestry } from "../../types/lookup.ts";
import { isPlainValue } from "../../types/purity.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { at, type Code, Level, loosely, negated, primary } from "./code.ts";
import { factsOf, isChecked, isPlainNumber, throwExpressionIn } from "./facts.ts";
import { grouped, spaceOrBreak } from "./layout.ts";
import { nullCode, widened } from "./literals.ts";
import { isNameable } from "./names.ts";
import { placeThen } from "./places.ts";
import { fitted, type Writer, type Writing } from "./writer.ts";

// biome-ignore format: a table
const levels = new Map<string, number>([
  ["||", Level.orElse], ["&&", Level.andAlso], ["|", Level.or], ["^", Level.xor], ["&", Level.and],
  ["==", Level.equality], ["!=", Level.equality],
  ["<", Level.relational], ["<=", Level.relational], [">", Level.relational], [">=", Level.relational],
  ["<<", Level.shift], [">>", Level.shift], [">>>", Level.shift], ["+", Level.additive], ["-", Level.additive],
  ["*", Level.multiplicative], ["/", Level.multiplicative], ["%", Level.multiplicative],
]);

/** The loosest operand that needs no parentheses. People write more of them than C# needs. */
function operandLevel(level: number): number {
  if (level === Level.orElse) return Level.equality;
  if (level === Level.andAlso) return Level.equality;
  if (level === Level.equality || level === Level.relational) return Level.shift;
  return level < Level.additive ? Level.prefix : level + 1;
}

export function infix(symbol: string, left: Code, right: Code): Code {
  const level = present(levels.get(symbol));
  const least = operandLevel(level);
  const goesOn = left.level === level && least !== Level.shift;
  const start = goesOn ? (left.chain ?? left.text) : at(least, left);
  const chain = `${start}${spaceOrBreak}${symbol} ${at(least, right)}`;
  return { text: grouped(chain), level, chain, isLessThan: symbol === "<" };
}

const prefix = (symbol: string, operand: Code): Code => ({
  text: symbol + at(Level.cast, operand),
  level: Level.prefix,
});

const checked = (code: Code) => primary(`checked(${code.text})`, { inChecked: code });

/** An operand as it stands inside `checked`, which reaches all the text in it. */
function shielded(code: Code, node: Expression): Code {
  if (code.inChecked) return code.inChecked;
  return factsOf(node).wraps && !code.isVariable ? primary(`unchecked(${code.text})`) : code;
}

function* operandsOf(node: Expression, operands: readonly Expression[], writer: Writer): Writing<Code[]> {
  const codes = yield* writer.operands(operands);
  return isChecked(node) ? codes.map((code, index) => shielded(code, present(operands[index]))) : codes;
}

/** C# does the arithmetic of small integers in `int`. */
function finished(code: Code, node: Expression, writer: Writer): Code {
  const isSmall = /^(S?Byte|U?Int16|Char)$/.test(withoutNullable(node.type).coreName ?? "");
  const isBuiltIn = !("method" in node && node.method);
  const typed = isSmall && isBuiltIn ? writer.cast(code, node.type) : code;
  return isChecked(node) ? checked(typed) : typed;
}

export function* binaryCode(node: NodeOfKind<"binary">, writer: Writer): Writing<Code> {
  const { nodeType, left, right } = node;
  if (nodeType === "Assign" || isCompoundAssignment(nodeType)) return yield* assignmentCode(node, writer);
  if (nodeType === "Coalesce") {
    const first = yield writer.value(left);
    const second = yield* valueOrThrow(right, node, writer);
    const text = `${at(Level.prefix, first)}${spaceOrBreak}?? ${at(Level.coalesce, second)}`;
    return { text: grouped(text), level: Level.coalesce };
  }
  const symbol = symbolOf(nodeType);
  let [first, second] = (yield* operandsOf(node, [left, right], writer)) as [Code, Code];
  const isEquality = symbol === "==" || symbol === "!=";
  if (isEquality && !node.method && [left, right].some(({ type }) => hasOwnEquality(type, first, second))) {
    first = asObject(first, left.type, writer);
    second = asObject(second, right.type, writer);
  }
  if (second.loose === nullCode && isEquality && !isOverloaded(left.type)) second = nullCode;
  else if (widensOperand(node) && !/<<|>>/.test(symbol)) {
    if (isWidened(second)) second = withoutWideningCast(second, right);
    else if (isWidened(first) && !left.type.isEnum) first = withoutWideningCast(first, left);
    else if (second.loose !== nullCode) second = loosely(second);
  }
  const code = finished(infix(symbol, first, second), node, writer);
  const isBuiltIn = !node.method || node.method.declaringType.isShared;
  return isEquality && isBuiltIn ? { ...code, negation: infix(symbol === "==" ? "!=" : "==", first, second) } : code;
}

/** Whether C# would widen one operand to suit the other, and find the same operator. */
function widensOperand({ left, right, method, type }: NodeOfKind<"binary">): boolean {
  if (left.type === right.type && isPlainNumber(withoutNullable(left.type))) return true;
  if (left.type.isEnum) return type === Types.boolean && right.kind === "constant";
  return method !== null && left.type.isNullable && right.type.isNullable && isPlainValue(method.declaringType);
}

const isWidened = ({ loose, level }: Code) => loose !== undefined && loose !== nullCode && level === Level.cast;

/** Two widenings can round twice, so only one is left out, beside one that merely makes a nullable. */
function withoutWideningCast(code: Code, node: Expression): Code {
  const inner = loosely(code);
  const wraps = node.nodeType === "Convert" && node.type.isNullable && node.operand.type === withoutNullable(node.type);
  return wraps && isPlainNumber(node.operand.type) && isWidened(inner) ? loosely(inner) : inner;
}

const equalitiesOf = (type: Type) =>
  ancestry(type).flatMap((owner) => owner.declared.methods.filter(({ name }) => name === "op_Equality"));

const isOverloaded = (type: Type) => equalitiesOf(withoutNullable(type)).length > 1;

/** Whether C#'s `==` might not compare references. */
function hasOwnEquality(type: Type, ...operands: Code[]): boolean {
  if (type.isValueType || type === Types.object) return false;
  const isAgainstNull = operands.some(({ loose }) => loose === nullCode);
  if (type === Types.string || type.isDelegate) return !isAgainstNull;
  return equalitiesOf(type).length > 0 || (type.isInterface && !isAgainstNull);
}

function asObject(code: Code, type: Type, writer: Writer): Code {
  return writer.upcast(code.loose === nullCode ? nullCode : code, type, Types.object);
}

function* assignmentCode(node: NodeOfKind<"binary">, writer: Writer): Writing<Code> {
  const { left, right, nodeType } = node;
  const [place, given] = yield* placeThen(left, right, writer);
  const value = isChecked(node) ? shielded(given, right) : given;
  const isLoose =
    nodeType === "Assign" ||
    (isPlainNumber(withoutNullable(left.type)) && value.loose !== nullCode && !/Shift/.test(nodeType));
  const text = `${place.text} ${symbolOf(nodeType)} ${(isLoose ? fitted(value, right.type, left.type) : value).text}`;
  const code = { text, level: Level.assignment, isStatement: true };
  return isChecked(node) ? checked(code) : code;
}

function* valueOrThrow(operand: Expression, parent: Expression, writer: Writer): Writing<Code> {
  const thrown = throwExpressionIn(parent);
  if (operand !== thrown) return writer.upcast(yield writer.value(operand), operand.type, parent.type);
  return { text: yield* throwText(thrown, writer), level: Level.coalesce };
}

export function* throwText({ operand }: NodeOfKind<"throw">, writer: Writer): Writing<string> {
  if (!operand) return "throw";
  const code = yield writer.value(operand);
  if (Types.exception.isAssignableFrom(operand.type))
    return `throw ${at(Level.coalesce, operand.nodeType === "Convert" && !operand.method ? loosely(code) : code)}`;
  writer.names.remark("The tree can throw an object that is not an exception.");
  return `throw ${writer.cast(asObject(code, operand.type, writer), Types.exception).text}`;
}

export function* conditionalCode(node: NodeOfKind<"conditional">, writer: Writer): Writing<Code> {
  const test = yield writer.value(node.test);
  let ifTrue = yield* valueOrThrow(node.ifTrue, node, writer);
  let ifFalse = yield* valueOrThrow(node.ifFalse, node, writer);
  if (node.type.isByRef) return primary(`(${at(Level.orElse, test)} ? ref ${ifTrue.text} : ref ${ifFalse.text})`);
  if (ifFalse.loose === nullCode && node.ifTrue.kind !== "throw") ifFalse = nullCode;
  else if (ifTrue.loose === nullCode && node.ifFalse.kind !== "throw") ifTrue = nullCode;
  const last = ifFalse.level === Level.conditional ? (ifFalse.chain ?? ifFalse.text) : at(Level.coalesce, ifFalse);
  const [head, rest] = [at(Level.orElse, test), `? ${at(Level.coalesce, ifTrue)}${spaceOrBreak}: ${last}`];
  const chain = `${head} ${rest}`;
  const text = grouped(ifFalse.level === Level.conditional ? chain : head + spaceOrBreak + rest);
  return { text, level: Level.conditional, chain };
}

export function* unaryCode(node: NodeOfKind<"unary">, writer: Writer): Writing<Code> {
  const { nodeType, operand, type } = node;
  const { names } = writer;
  const step = /^(Pre|Post)(In|De)crement/.exec(nodeType);
  if (step) {
    const [[place], symbol] = [yield* placeThen(operand, null, writer), step[2] === "In" ? "++" : "--"];
    const postfix = primary(place.text + symbol, { isStatement: true });
    return step[1] === "Pre" ? { ...prefix(symbol, place), isStatement: true, asStatement: postfix.text } : postfix;
  }
  const code = present((yield* operandsOf(node, [operand], writer))[0]);
  switch (nodeType) {
    case "Convert":
    case "ConvertChecked":
      return conversionCode(node, code, writer);
    case "ArrayLength":
      return primary(`${at(Level.primary, code)}.Length`);
    case "TypeAs": {
      const source =
        isRelated(operand.type, type) && !operand.type.isValueType ? code : asObject(code, operand.type, writer);
      return { text: `${at(Level.prefix, source)} as ${names.type(type)}`, level: Level.coalesce };
    }
    case "Unbox":
      if (type.isNullable) return writer.cast(code, type);
      return primary(
        `${names.type(frameworkType("System.Runtime.CompilerServices.Unsafe"))}.Unbox<${names.type(type)}>(${code.text})`,
      );
    case "Not":
    case "OnesComplement":
      if (type === Types.boolean) return negated(code);
      return finished(prefix(isBoolean(type) ? "!" : "~", code), node, writer);
    default:
      return finished(prefix(nodeType === "UnaryPlus" ? "+" : "-", code), node, writer);
  }
}

function isRelated(source: Type, target: Type): boolean {
  const [from, to] = [withoutNullable(source), withoutNullable(target)];
  return from.isAssignableFrom(to) || to.isAssignableFrom(from);
}

function conversionCode(node: NodeOfKind<"unary">, code: Code, writer: Writer): Code {
  const { method, type, operand } = node;
  const source = operand.type;
  if (source === type || !isNameable(type)) return code;
  if (convertsByItself(source, type)) return widened(code, type, writer.names);
  const isDirect = method || (source.isValueType && type.isValueType) || isRelated(source, type);
  const cast = { ...writer.cast(isDirect ? code : asObject(code, source, writer), type), isStable: false };
  return isChecked(node) ? checked(cast) : cast;
}

/** Whether C# has an implicit conversion, which runs none of the user's code. */
function convertsByItself(source: Type, target: Type): boolean {
  if (!target.isValueType)
    return !target.isArray && !target.isInterface
      ? target.isAssignableFrom(withoutNullable(source))
      : source.getInterfaces().includes(target);
  const [from, to] = [withoutNullable(source), withoutNullable(target)];
  if (source.isNullable && !target.isNullable) return false;
  const isNumber = isNumeric(from) && (isNumeric(to) || to === Types.decimal) && to !== Types.char;
  return from === to || (isNumber && convertsImplicitly(from, to));
}

export function* typeTestCode({ expression, typeOperand }: NodeOfKind<"typeBinary">, writer: Writer): Writing<Code> {
  const code = yield writer.value(expression);
  const tested = at(Level.prefix, typeOperand.isArray ? asObject(code, expression.type, writer) : code);
  return { text: `${tested} is ${writer.names.type(withoutNullable(typeOperand))}`, level: Level.equality };
}

const operatorSymbols = new Map<string, string>([
  ...Object.values(binaryOperators)
    .filter(({ family }) => family !== "logical" && family !== "power")
    .map(({ method, symbol }) => [method, symbol] as const),
  ["op_UnsignedRightShift", ">>>"],
  ["op_UnaryNegation", "-"],
  ["op_UnaryPlus", "+"],
  ["op_LogicalNot", "!"],
  ["op_OnesComplement", "~"],
]);

/** A call of one of C# 14's operators that change their receiver, such as `op_AdditionAssignment`. */
export function inPlaceOperatorCode(name: string, receiver: Code, operand: string | undefined): Code | undefined {
  const [, isCheckedToo, operator = ""] = /^op_(Checked)?(\w+)Assignment$/.exec(name) ?? [];
  const step = operator === "Increment" ? "++" : operator === "Decrement" && "--";
  const symbol = operatorSymbols.get(`op_${operator.replace("Multiplication", "Multiply")}`);
  const text = step ? step + receiver.text : symbol && `${receiver.text} ${symbol}= ${operand}`;
  const code = text ? { text, level: Level.assignment, isStatement: true } : undefined;
  return code && isCheckedToo ? checked(code) : code;
}

/** A call of an operator's method, which C# makes only through the operator. */
export function* operatorCallCode(node: NodeOfKind<"methodCall">, writer: Writer): Writing<Code> {
  const { method, arguments: args } = node;
  const codes = (yield* operandsOf(node, args, writer)).map((code, index) =>
    writer.upcast(code, present(args[index]).type, withoutByRef(present(method.parameterTypes[index]))),
  );
  const [first = nullCode, second] = codes;
  const name = method.name.replace("Checked", "");
  const symbol = operatorSymbols.get(name);
  let code: Code;
  if (symbol) code = second ? infix(symbol, first, second) : prefix(symbol, first);
  else if (name === "op_Implicit" || name === "op_Explicit")
    code = { ...writer.cast(first, node.type), isStable: false };
  else if (name === "op_True") code = { text: `${at(Level.orElse, first)} ? true : false`, level: Level.conditional };
  else {
    writer.names.remark(`C# cannot call ${method} by itself.`);
    const owner = writer.names.type(method.declaringType);
    return primary(`${owner}.${writer.names.member(method)}(${codes.map((each) => loosely(each).text).join(", ")})`);
  }
  return isChecked(node) ? checked(code) : code;
}
