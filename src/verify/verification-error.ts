import { offsetText } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { IlexError } from "../support/errors.ts";
import { printable } from "../support/text.ts";

const linesAround = 12;
const apology = "This is a bug in Ilex, which compiled a tree wrongly and has written nothing. Please report it.";

/** Where in a body a rule was broken. */
export interface Site {
  readonly body: MethodBody;
  /** Of the instruction. */
  readonly index: number;
  /** The types on the stack before it, from the bottom; null if the rule is not about the stack's flow. */
  readonly stack: readonly string[] | null;
  /** Whether Ilex wrote the body, from a sound tree. */
  readonly isIlexBug: boolean;
}

/** A method's IL is not valid. The message shows the stack, and marks the instruction in a listing. */
export class VerificationError extends IlexError {
  override name = "VerificationError";
  /** Of the instruction at fault; null if the body could not be read. */
  readonly offset: number | null;

  /** @internal */
  constructor(
    /** The name of the method at fault, after that of its type. */
    readonly method: string,
    /** The rule that was broken, without the place, the stack or the listing. */
    readonly reason: string,
    site?: Site,
  ) {
    const offset = site?.body.instructions[site.index]?.offset ?? null;
    const heading = `Invalid IL in ${method}${offset === null ? "" : ` at ${offsetText(offset)}`}: ${reason}`;
    const stack = site?.stack ? [`Stack: ${site.stack.join(", ") || "empty"}`] : [];
    const blame = site?.isIlexBug ? [apology] : [];
    super([...blame, heading, ...stack, ...(site ? markedListing(site) : [])].map(printable).join("\n"));
    this.offset = offset;
  }
}

function markedListing({ body: { instructions }, index }: Site): string[] {
  const [first, end] = [Math.max(0, index - linesAround), index + linesAround];
  const lines = instructions
    .slice(first, end)
    .map((instruction, at) => `${first + at === index ? ">" : " "} ${instruction}`);
  return [...(first > 0 ? ["  ..."] : []), ...lines, ...(end < instructions.length ? ["  ..."] : [])];
}

/** Thrown by a rule. The verifier adds where. */
export class Violation {
  constructor(
    readonly reason: string,
    /** Whether a user's tree can cause it, however well it is compiled. */
    readonly isUsersFault = false,
  ) {}
}

export function violate(reason: string): never {
  throw new Violation(reason);
}
