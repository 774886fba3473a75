import { hiddenLine } from "../../spec/flags.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { refuse, requireInstance } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { ExpressionNode, type Maybe } from "../node.ts";

/** A source file. Its three optional details are GUIDs, as text. */
export class SymbolDocumentInfo {
  /** @internal */
  constructor(
    /** As stack traces show it, and as a debugger looks for it. */
    readonly fileName: string,
    /** The GUID of its language, which a PDB records. */
    readonly language: string | null,
    /** A GUID that the tree keeps. A portable PDB has no place for it. */
    readonly languageVendor: string | null,
    /** A GUID that the tree keeps. A portable PDB has no place for it. */
    readonly documentType: string | null,
  ) {}
}

export function symbolDocument(
  fileName: string,
  language?: Maybe<string>,
  languageVendor?: Maybe<string>,
  documentType?: Maybe<string>,
): SymbolDocumentInfo {
  if (typeof fileName !== "string") refuse("symbolDocument", "a document needs a file name.");
  const other = [language, languageVendor, documentType].find(
    (each) => each != null && !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(each),
  );
  if (other != null) refuse("symbolDocument", `"${other}" is not a GUID.`);
  return new SymbolDocumentInfo(fileName, language ?? null, languageVendor ?? null, documentType ?? null);
}

/** Says which source text the code after it came from. Lines and columns count from 1. */
export class DebugInfoExpression extends ExpressionNode {
  readonly kind = "debugInfo";
  readonly nodeType = "DebugInfo";
  readonly type: Type = Types.void;

  /** @internal */
  constructor(
    /** The file that the lines are in. */
    readonly document: SymbolDocumentInfo,
    /** From 1; 0xfeefee if the node `isClear`. */
    readonly startLine: number,
    /** Of the first character, from 1. */
    readonly startColumn: number,
    /** That of the last character. */
    readonly endLine: number,
    /** Just past the last character. */
    readonly endColumn: number,
  ) {
    super();
  }

  /** Whether the code after it has no source. */
  get isClear(): boolean {
    return this.startLine === hiddenLine && this.startColumn === 0;
  }

  mapChildren(): Expression {
    return this;
  }
}

export function debugInfo(
  document: SymbolDocumentInfo,
  startLine: number,
  startColumn: number,
  endLine: number,
  endColumn: number,
): DebugInfoExpression {
  requireInstance("debugInfo", document, SymbolDocumentInfo, "a document from Expression.symbolDocument");
  const node = new DebugInfoExpression(document, startLine, startColumn, endLine, endColumn);
  const isSpan = [startLine, startColumn, endLine, endColumn].every((each) => each === (each | 0) && each >= 1);
  const isOrdered = startLine < endLine || (startLine === endLine && startColumn <= endColumn);
  if (!isOrdered || !(isSpan || node.isClear))
    refuse("debugInfo", "lines and columns count from 1, and the end cannot come before the start.");
  return node;
}

export function clearDebugInfo(document: SymbolDocumentInfo): DebugInfoExpression {
  return debugInfo(document, hiddenLine, 0, hiddenLine, 0);
}
