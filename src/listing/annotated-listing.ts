import { methodListing } from "../cil/listing.ts";
import { type CompileOptions, compile } from "../compiler/compile.ts";
import { traceOrigins } from "../compiler/trees/origins.ts";
import type { Expression } from "../expressions/expression.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { fold, reducedChildrenOf } from "../expressions/traversal.ts";
import { present } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { spanOf } from "../syntax/binding/positions.ts";

const widestPiece = 36;
const mostNodesInPiece = 30;

/** A lambda's IL, with the piece of its text, or else of its tree, beside the instructions that each became. */
export function annotatedListing(
  name: string,
  lambda: LambdaExpression,
  text: string | undefined,
  options: CompileOptions = {},
): string {
  const pieces = text === undefined ? piecesOfTree(lambda) : piecesOfText(lambda, text);
  const { methods } = traceOrigins(
    lambda,
    (node) => pieces.has(node),
    () => compile(new Map([[name, lambda]]), options),
  );
  const width = [...pieces.values()].reduce((most, { length }) => Math.max(most, length), 0);
  const listings = present(methods[0]).parts.map((method) => {
    let previous: unknown;
    return methodListing(method, present(method.body), (instruction) => {
      const piece = instruction?.origin === previous ? undefined : pieces.get(instruction?.origin);
      previous = instruction?.origin;
      return `${(piece ?? "").padEnd(width)} | `;
    });
  });
  return listings.join("\n\n");
}

function shortened(piece: string): string {
  const line = printable(piece.slice(0, 10 * widestPiece).replace(/\s+/g, " "));
  return line.length > widestPiece ? `${line.slice(0, widestPiece - 3)}...` : line;
}

function piecesOfText(lambda: LambdaExpression, text: string): Map<unknown, string> {
  const pieces = new Map<unknown, string>();
  const note = (node: Expression) => {
    const span = spanOf(node);
    if (span && node.kind !== "constant") pieces.set(node, shortened(text.slice(span.start, span.end)));
  };
  fold(lambda, note, reducedChildrenOf);
  return pieces;
}

function piecesOfTree(lambda: LambdaExpression): Map<unknown, string> {
  const pieces = new Map<unknown, string>();
  const note = (node: Expression, sizes: readonly number[]) => {
    const size = sizes.reduce((total, each) => total + each, 1);
    if (sizes.length > 0) pieces.set(node, size > mostNodesInPiece ? node.nodeType : shortened(String(node)));
    return size;
  };
  fold(lambda, note, reducedChildrenOf);
  return pieces;
}
