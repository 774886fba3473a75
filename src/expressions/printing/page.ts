import { ExpressionError } from "../../support/errors.ts";
import type { Expression } from "../expression.ts";
import { fold, largestTree } from "../traversal.ts";

/** What separates two pieces of text. Where several meet, the widest wins. */
class Gap {
  constructor(
    readonly width: 0 | 1 | 2,
    /** Whether it becomes a new line when the line is already long. */
    readonly breaks: boolean,
  ) {}
}

export const space = new Gap(1, false);
export const newLine = new Gap(2, false);
export const mayBreak = new Gap(0, true);
export const spaceOrBreak = new Gap(1, true);

/** Text, a gap, a node to be laid out in turn, or a function that is called when its place is reached. */
export type Piece = string | Gap | Expression | Piece[] | ((page: Page) => Piece) | null | false;

const longLine = 120;
const indentWidth = 4;

export function requirePrintable(tree: Expression): void {
  if (fold<number>(tree, (_, sizes) => sizes.reduce((sum, each) => sum + each, 1)) <= largestTree) return;
  throw new ExpressionError(
    `A tree of over ${largestTree} nodes cannot be printed, a shared node counting each time it is used.`,
  );
}

export function indented(...pieces: Piece[]): Piece {
  return [(page) => page.indent(indentWidth), pieces, (page) => page.indent(-indentWidth)];
}

export function separated(pieces: readonly Piece[], separator: Piece): Piece {
  return pieces.map((piece, index) => [index > 0 && separator, piece]);
}

/** Renders pieces with a stack of its own, so a tree of any depth prints. */
export class Page {
  #text = "";
  #column = 0;
  #margin = 0;
  #gap = 0;
  #mayBreak = false;
  readonly #numbers = new Map<string, Map<object, number>>();

  constructor(readonly layOut: (node: Expression) => Piece) {}

  render(root: Piece): string {
    const pending = [root];
    while (pending.length > 0) {
      const piece = pending.pop();
      if (typeof piece === "string") this.#write(piece);
      else if (typeof piece === "function") pending.push(piece(this));
      else if (piece instanceof Gap) this.#widenGap(piece);
      else if (Array.isArray(piece)) for (const part of piece.toReversed()) pending.push(part);
      else if (piece) pending.push(this.layOut(piece));
    }
    return this.#text;
  }

  indent(columns: number): Piece {
    this.#margin += columns;
    return null;
  }

  /** Ends the line at once, whatever gap is waiting. */
  endLine(): Piece {
    this.#text += "\n";
    this.#column = 0;
    return null;
  }

  /** Numbers the nameless things of a series from 0, in the order that they are printed. */
  numberOf(series: string, thing: object): number {
    const numbers = this.#numbers.get(series) ?? new Map<object, number>();
    this.#numbers.set(series, numbers);
    if (!numbers.has(thing)) numbers.set(thing, numbers.size);
    return numbers.get(thing) ?? 0;
  }

  #write(text: string): void {
    const startsLine = this.#gap === newLine.width || (this.#mayBreak && this.#column > longLine + this.#margin);
    if (startsLine) this.endLine();
    const padded = " ".repeat(startsLine ? this.#margin : this.#gap) + text;
    this.#text += padded;
    this.#column += padded.length;
    this.#gap = 0;
    this.#mayBreak = false;
  }

  #widenGap({ width, breaks }: Gap): void {
    this.#gap = Math.max(this.#gap, width);
    this.#mayBreak ||= breaks;
  }
}
