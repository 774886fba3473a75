import type { Types } from "../../types/well-known.ts";
import type { Span } from "../source.ts";

export type Token = Span &
  (
    | { readonly kind: "keyword" | "symbol" | "end"; readonly text: string }
    /** One that is written with `@` or in backticks is only ever a name. */
    | { readonly kind: "word"; readonly text: string; readonly isQuoted: boolean }
    | {
        readonly kind: "literal";
        readonly text: "";
        readonly value: string | number | bigint;
        readonly type: keyof typeof Types | "utf8";
      }
    | { readonly kind: "interpolated"; readonly text: ""; readonly parts: readonly (string | Hole)[] }
    /** What could not be read. It is reported when the parser reaches it, so that other lambdas are still read. */
    | { readonly kind: "error"; readonly text: ""; readonly message: string }
  );

/** The `{value,width:format}` of an interpolated string. */
export interface Hole {
  /** The value and its width, then an end token. */
  readonly tokens: readonly Token[];
  readonly format: string | null;
}

// biome-ignore format: a list
export const keywords: ReadonlySet<string> = new Set(`
  abstract as base bool break byte case catch char checked class const continue decimal default delegate do double else
  enum event explicit extern false finally fixed float for foreach goto if implicit in int interface internal is lock long
  namespace new null object operator out override params private protected public readonly ref return sbyte sealed short
  sizeof stackalloc static string struct switch this throw true try typeof uint ulong unchecked unsafe ushort using
  virtual void volatile while`.trim().split(/\s+/));
