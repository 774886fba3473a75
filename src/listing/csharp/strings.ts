import { listedArguments, unboxed } from "../../compiler/optimize/concat.ts";
import { piecesOf } from "../../compiler/optimize/format.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { present } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import type { MethodInfo } from "../../types/members.ts";
import { isPlainValue } from "../../types/purity.ts";
import { Types } from "../../types/well-known.ts";
import { at, type Code, Level, primary } from "./code.ts";
import type { Writer, Writing } from "./writer.ts";

// C# formats each part as it comes to it, so these are only for values that none of the user's code formats.

const isOfString = (method: MethodInfo | null, name: string) =>
  method?.declaringType === Types.string && method.name === name;

const canJoin = (left: Expression, right: Expression) =>
  isPlainValue(left.type) && isPlainValue(right.type) && [left.type, right.type].includes(Types.string);

/** Whether it is C#'s `+` of a string. */
export function concatenates({ method, left, right }: BinaryExpression): boolean {
  return isOfString(method, "Concat") && canJoin(left, right);
}

/** `(object)s + (object)n` and `s + n.ToString()` are `s + n`. */
export function asConcatenation({ nodeType, method, left, right, type }: BinaryExpression): Expression | undefined {
  if (nodeType !== "Add" || !isOfString(method, "Concat")) return undefined;
  const second = formattedIn(right);
  const first = canJoin(formattedIn(left), second) ? formattedIn(left) : left;
  const isShorter = (first !== left || second !== right) && canJoin(first, second);
  return isShorter ? new BinaryExpression(nodeType, first, second, type, method) : undefined;
}

function formattedIn(part: Expression): Expression {
  const isToString = part.kind === "methodCall" && part.method.name === "ToString" && part.arguments.length === 0;
  const value = isToString && part.object?.type.isValueType ? part.object : unboxed(part);
  return isPlainValue(value.type) ? value : part;
}

/** `string.Format("{0}!", n)` is `$"{n}!"`. Undefined for any other call. */
export function* interpolationCode(node: NodeOfKind<"methodCall">, writer: Writer): Writing<Code | undefined> {
  const [format] = node.arguments;
  if (!isOfString(node.method, "Format") || format?.kind !== "constant" || typeof format.value !== "string")
    return undefined;
  const [values, pieces] = [listedArguments(node, 1, Types.object)?.map(unboxed), piecesOf(format.value)];
  if (!values?.length || !pieces || !values.every(({ type }) => isPlainValue(type))) return undefined;
  const holes = pieces.filter((piece) => typeof piece !== "string");
  const takesEachInTurn = holes.length === values.length && holes.every(({ index }, position) => index === position);
  if (!takesEachInTurn || holes.some((hole) => /\s$/.test(hole.format ?? ""))) return undefined;
  const codes = yield* writer.operands(values);
  const escaped = (text: string) => quoted(text).slice(1, -1);
  const parts = pieces.map((piece) => {
    if (typeof piece === "string") return escaped(piece).replace(/[{}]/g, "$&$&");
    const code = present(codes[piece.index]);
    // A colon would start the format.
    const value = code.text.includes("::") ? `(${code.text})` : at(Level.coalesce, code);
    return `{${value}${piece.width ? `,${piece.width}` : ""}${piece.format ? `:${escaped(piece.format)}` : ""}}`;
  });
  return primary(`$"${parts.join("")}"`);
}
