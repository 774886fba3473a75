import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { present } from "../../support/errors.ts";
import { isPlainValue } from "../../types/purity.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { call, defaultOf, int32, literal, Prelude } from "../trees/build.ts";
import { callOn, construct, methodOf } from "../trees/library.ts";
import { concatOf, listedArguments, unboxed } from "./concat.ts";

interface Hole {
  readonly index: number;
  readonly width: number;
  readonly format: string | undefined;
}

/**
 * Does what C# does for an interpolated string: `string.Format("{0,3}!", n)` becomes calls of an interpolated string handler,
 * which parse and box nothing. Undefined where the two could differ, as they can for a type that formats itself.
 */
export function expandFormat(node: NodeOfKind<"methodCall">): Expression | undefined {
  const start = node.method.parameterTypes[0] === Types.string ? 0 : 1;
  const [provider, text] = [node.arguments[start - 1], node.arguments[start]];
  if (text?.kind !== "constant" || (provider && !isInvariantCulture(provider))) return undefined;
  const values = listedArguments(node, start + 1, Types.object)?.map(unboxed);
  const pieces = values?.every(({ type }) => isPlainValue(type)) && piecesOf(text.value as string);
  if (!values || !pieces) return undefined;
  const holes = pieces.filter((piece) => typeof piece !== "string");
  if (holes.some(({ index }) => index >= values.length)) return undefined;

  const prelude = new Prelude();
  const held = values.map((value) => prelude.hold(value));
  const valueAt = ({ index }: Hole) => present(held[index]);
  const words = (piece: string) => literal(piece, Types.string);
  if (pieces.length > 1 && holes.every((hole) => valueAt(hole).type === Types.string && hole.width === 0))
    return prelude.finish(concatOf(pieces.map((piece) => (typeof piece === "string" ? words(piece) : valueAt(piece)))));

  const length = pieces.reduce((sum, piece) => sum + (typeof piece === "string" ? piece.length : 0), 0);
  const handlerType = frameworkType("System.Runtime.CompilerServices.DefaultInterpolatedStringHandler");
  const handler = prelude.copy(
    construct(handlerType, int32(length), int32(holes.length), ...(provider ? [provider] : [])),
  );
  for (const piece of pieces)
    prelude.run(
      typeof piece === "string"
        ? callOn(handler, "AppendLiteral", words(piece))
        : append(handler, valueAt(piece), piece),
    );
  return prelude.finish(callOn(handler, "ToStringAndClear"));
}

function append(handler: Expression, value: Expression, { width, format }: Hole): Expression {
  const specifier = format === undefined ? defaultOf(Types.string) : literal(format, Types.string);
  const args = width !== 0 ? [value, int32(width), specifier] : format === undefined ? [value] : [value, specifier];
  // A string has an overload of its own, and ignores any format.
  if (value.type === Types.string && width === 0) return callOn(handler, "AppendFormatted", value);
  return call(handler, methodOf(handler.type, "AppendFormatted", args, [value.type]), ...args);
}

function isInvariantCulture(node: Expression): boolean {
  const culture = frameworkType("System.Globalization.CultureInfo");
  const value = node.nodeType === "Convert" ? node.operand : node;
  return value.kind === "member" && value.member.declaringType === culture && value.member.name === "InvariantCulture";
}

/** Undefined unless the format is of the plainest form, which every version of .NET reads alike. */
export function piecesOf(format: string): (string | Hole)[] | undefined {
  const piece = /((?:[^{}]|\{\{|\}\})+)|\{(\d{1,5})(?:,(-?\d{1,5}))?(?::([^{}]+))?\}/y;
  const pieces: (string | Hole)[] = [];
  while (piece.lastIndex < format.length) {
    const [whole, text, index, width = 0, specifier] = piece.exec(format) ?? [];
    if (whole === undefined) return undefined;
    pieces.push(
      text?.replace(/([{}])\1/g, "$1") ?? { index: Number(index), width: Number(width) | 0, format: specifier },
    );
  }
  return pieces;
}
