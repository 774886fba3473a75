import {
  type CompiledAssembly,
  compile,
  type Expression,
  parseLambda,
  parseLambdaFile,
  type SourceError,
  toCSharp,
} from "../src/api.ts";
import { methodListing } from "../src/cil/listing.ts";
import { traceOrigins } from "../src/compiler/trees/origins.ts";
import { Expression as E } from "../src/expressions/expression.ts";
import { optimizedCSharp } from "../src/listing/csharp/optimized.ts";
import { asLambdaFile } from "../src/listing/lambda-files.ts";
import { present } from "../src/support/errors.ts";
import { spanOf } from "../src/syntax/binding/positions.ts";
import { startsWithDeclaration } from "../src/syntax/parsing/parser.ts";
import type { Span } from "../src/syntax/source.ts";
import type { Shown } from "./address.ts";

export interface IlLine {
  readonly text: string;
  /** The piece of the source that the instruction came from. */
  readonly span?: Span | undefined;
}

export interface Analysis {
  readonly csharp: string;
  readonly il: readonly IlLine[];
  readonly assembly: CompiledAssembly;
}

/** Nothing runs in the page, so the text may use any type. */
const textOptions = { trusted: true, fileName: "text" };

export function analyse({ text, optimize }: Shown): Analysis {
  const isFile = startsWithDeclaration(text) ?? false;
  const lambdas = isFile ? parseLambdaFile(text, textOptions) : new Map([["Run", parseLambda(text, textOptions)]]);
  const assembly = traceOrigins(
    E.block([], [...lambdas.values()]),
    (node) => spanOf(node) !== undefined,
    () => compile(lambdas, { optimize }),
  );
  const printed = [...lambdas].map(([name, lambda]) => ({
    name,
    csharp: (optimize ? optimizedCSharp : toCSharp)(lambda),
  }));
  return { csharp: isFile ? asLambdaFile(printed) : present(printed[0]).csharp, il: linesOf(assembly), assembly };
}

function linesOf({ methods }: CompiledAssembly): IlLine[] {
  return methods
    .flatMap(({ parts }) => parts)
    .flatMap((method) => {
      // Every line but the heading is asked for its margin.
      const spans: (Span | undefined)[] = [undefined];
      const listing = methodListing(method, present(method.body), (instruction) => {
        spans.push(instruction?.origin ? spanOf(instruction.origin as Expression) : undefined);
        return "";
      });
      return [...listing.split("\n").map((text, index) => ({ text, span: spans[index] })), { text: " " }];
    });
}

/** The smallest piece of source that holds the selection, and that some instruction came from. */
export function pieceAround(il: readonly IlLine[], selection: Span): Span | undefined {
  let smallest: Span | undefined;
  for (const { span } of il) {
    if (span && holds(span, selection) && !(smallest && lengthOf(smallest) <= lengthOf(span))) smallest = span;
  }
  return smallest;
}

const lengthOf = ({ start, end }: Span) => end - start;
export const holds = (outer: Span, inner: Span) => outer.start <= inner.start && inner.end <= outer.end;

/** Where each mistake is. The message has its width, in the marks under the line that it quotes. */
export function mistakesOf({ diagnostics, message }: SourceError, text: string): (Span & { message: string })[] {
  const endings = [...text.matchAll(/[\n\u0085\u2028\u2029]/g)];
  const marks = [...message.matchAll(/^ *(\^~*)$/gm)];
  return diagnostics.map(({ line, column, message }, index) => {
    const start = Math.min((endings[line - 2]?.index ?? -1) + column, text.length);
    return { start, end: Math.min(start + (marks[index]?.[1]?.length ?? 1), text.length), message };
  });
}
