import { braced, indented } from "./layout.ts";

/** How tightly an expression binds, from the loosest. */
// biome-ignore format: a list
export const Level = {
  assignment: 0, conditional: 1, coalesce: 2, orElse: 3, andAlso: 4, or: 5, xor: 6, and: 7, equality: 8, relational: 9,
  shift: 10, additive: 11, multiplicative: 12, prefix: 13, cast: 14, primary: 15,
} as const;

/** A C# expression, to which C# gives exactly the type of its node. */
export interface Code {
  readonly text: string;
  readonly level: number;
  /** Whether it has no effect, and gives the same value whenever it runs. */
  readonly isStable?: boolean;
  readonly isVariable?: boolean;
  /** Whether C# lets it stand as a statement. */
  readonly isStatement?: boolean;
  /** How people write it when its value is not used: `i++` for `++i`. */
  readonly asStatement?: string;
  /** Whether it is `a < b`, which before a comma can be read as the start of type arguments. */
  readonly isLessThan?: boolean;
  /** A shorter form for a place that converts it to its type: `null` for `(string)null`. */
  readonly loose?: Code;
  /** What is inside its `checked( )`. */
  readonly inChecked?: Code;
  readonly negation?: Code;
  /** The text without its group, for a longer chain of the same operators or calls to go on from. */
  readonly chain?: string;
}

export const primary = (text: string, more: Partial<Code> = {}): Code => ({ text, level: Level.primary, ...more });

/** The text, in parentheses if it binds less tightly than `level`. */
export const at = (level: number, code: Code) => (code.level < level ? `(${code.text})` : code.text);

export const loosely = (code: Code) => code.loose ?? code;

export function castTo(typeName: string, code: Code): Code {
  return { text: `(${typeName})${at(Level.cast, code)}`, level: Level.cast, isStable: code.isStable ?? false };
}

export function negated(code: Code): Code {
  return code.negation ?? { text: `!${at(Level.cast, code)}`, level: Level.prefix, negation: code };
}

export interface Statement {
  /** An expression or a declaration has no semicolon yet, so that it can go in the head of a `for`. */
  readonly text: string;
  readonly kind: "expression" | "declaration" | "jump" | "label" | "if" | "compound";
  /** Whether every way through it ends in a jump. */
  readonly alwaysJumps?: boolean;
}

export function endsInJump(statements: readonly Statement[]): boolean {
  const last = statements.at(-1);
  return last?.kind === "jump" || last?.alwaysJumps === true;
}

export function linesOf(statements: readonly Statement[]): string[] {
  return statements.map(({ text, kind }, index) => {
    if (kind === "label") return index === statements.length - 1 ? `${text}: ;` : `${text}:`;
    return kind === "if" || kind === "compound" ? text : `${text};`;
  });
}

export const blockOf = (statements: readonly Statement[]) => `\n${braced(linesOf(statements))}`;

/** What follows an `if` or a loop's head. One simple statement needs no braces. */
export function bodyOf(statements: readonly Statement[]): string {
  const kind = statements.length === 1 && statements[0]?.kind;
  return kind === "expression" || kind === "jump" ? indented(linesOf(statements)) : blockOf(statements);
}
