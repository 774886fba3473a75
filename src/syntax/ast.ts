import type { Direction } from "../types/delegates.ts";
import type { Types } from "../types/well-known.ts";
import type { Span } from "./source.ts";

export interface Name extends Span {
  readonly text: string;
  /** Each is null in the `List<>` of a typeof. */
  readonly typeArguments: readonly (TypeSyntax | null)[];
}

export type TypeSyntax = Span &
  (
    | { readonly kind: "keyword"; readonly type: keyof typeof Types }
    | { readonly kind: "named"; readonly names: readonly Name[]; readonly isGlobal: boolean }
    | { readonly kind: "nullable"; readonly element: TypeSyntax }
    | { readonly kind: "array"; readonly element: TypeSyntax; readonly rank: number }
    | {
        readonly kind: "tuple";
        readonly elements: readonly { readonly type: TypeSyntax; readonly name: string | null }[];
      }
  );

export type Modifier = Direction;

export interface Argument {
  readonly name: Name | null;
  readonly modifier: Modifier;
  readonly value: Syntax;
}

export interface Parameter {
  /** Whether it is marked `[EnumeratorCancellation]`. */
  readonly takesCancellation?: boolean;
  readonly name: Name;
  readonly modifier: Modifier;
  readonly type: TypeSyntax | null;
  readonly isParams?: boolean;
  readonly isScoped?: boolean;
  readonly defaultValue?: Syntax | null;
  /** In the lambdas that a query becomes: the range variables that this stands for, and the members that lead to each. */
  readonly ranges?: readonly RangeVariable[];
}

export interface RangeVariable {
  readonly name: Name;
  readonly path: readonly string[];
}

/** How a result or a local refers to a variable, if it does. */
export type RefKind = "ref" | "readonly" | null;

/** What lambdas and local functions have in common. */
export interface FunctionSyntax extends Span {
  /** The types of those on the function and on its parameters. */
  readonly attributes: readonly TypeSyntax[];
  readonly isStatic: boolean;
  readonly isAsync?: boolean;
  /** Whether it has a yield statement. */
  readonly isIterator?: boolean;
  /** The names that stand before a `= ref` in it. */
  readonly repointed?: ReadonlySet<string>;
  readonly refKind: RefKind;
  readonly returnType: TypeSyntax | null;
  readonly parameters: readonly Parameter[];
  readonly body: Syntax | StatementOf<"block">;
}

export interface TypeParameter {
  readonly name: Name;
  readonly constraints: readonly (TypeSyntax | "class" | "struct" | "unmanaged" | "new" | "allows ref struct")[];
}

/** What stands between the braces after `new`. A target is a name, or the arguments of an indexer. */
export type Initializer = { readonly target: Name | readonly Argument[] | null; readonly value: Syntax };

/** `names` is the `A.B` of `A.B: pattern`. */
export interface Subpattern {
  readonly names: readonly Name[];
  readonly pattern: Pattern;
}

export type Pattern = Span &
  (
    | { readonly kind: "not" | "parenthesized"; readonly pattern: Pattern }
    | { readonly kind: "and" | "or"; readonly patterns: readonly Pattern[] }
    | { readonly kind: "discard" }
    | { readonly kind: "var"; readonly name: Name }
    /** A bare name may also turn out to be a constant. */
    | { readonly kind: "type"; readonly type: TypeSyntax; readonly name: Name | null }
    | { readonly kind: "constant"; readonly value: Syntax }
    | { readonly kind: "relational"; readonly operator: string; readonly value: Syntax }
    | {
        readonly kind: "recursive";
        readonly type: TypeSyntax | null;
        readonly positional: readonly Subpattern[] | null;
        readonly properties: readonly Subpattern[];
        readonly name: Name | null;
      }
    | { readonly kind: "list"; readonly items: readonly Pattern[]; readonly name: Name | null }
    | { readonly kind: "slice"; readonly pattern: Pattern | null }
  );

/** A label of a switch statement, or the head of an arm of a switch expression. */
export interface Case {
  readonly pattern: Pattern;
  readonly guard: Syntax | null;
}

/** A variable and what it ranges over, as `from` and `join` have them. */
export interface QuerySource {
  readonly type: TypeSyntax | null;
  readonly name: Name;
  readonly source: Syntax;
}

export type Clause = Span &
  (
    | ({ readonly kind: "from" } & QuerySource)
    | ({
        readonly kind: "join";
        readonly outerKey: Syntax;
        readonly innerKey: Syntax;
        readonly into: Name | null;
      } & QuerySource)
    | { readonly kind: "let"; readonly name: Name; readonly value: Syntax }
    | { readonly kind: "where" | "select"; readonly value: Syntax }
    | { readonly kind: "orderby"; readonly keys: readonly { readonly value: Syntax; readonly isDescending: boolean }[] }
    | { readonly kind: "group"; readonly value: Syntax; readonly key: Syntax }
    | { readonly kind: "into"; readonly name: Name }
  );

/** An expression. */
export type Syntax = Span &
  (
    | {
        readonly kind: "literal";
        readonly value: string | number | bigint | boolean;
        readonly type: keyof typeof Types | "utf8";
      }
    | {
        readonly kind: "interpolated";
        readonly parts: readonly (string | { value: Syntax; width: Syntax | null; format: string | null })[];
      }
    /** `receiver` stands for what comes before a `?.`. */
    | { readonly kind: "null" | "receiver" | "global" }
    | { readonly kind: "default"; readonly type: TypeSyntax | null }
    | { readonly kind: "type" | "typeof" | "sizeof"; readonly type: TypeSyntax }
    | { readonly kind: "name"; readonly name: Name }
    | { readonly kind: "member"; readonly target: Syntax; readonly name: Name }
    | { readonly kind: "call" | "element"; readonly target: Syntax; readonly arguments: readonly Argument[] }
    | { readonly kind: "conditionalAccess"; readonly target: Syntax; readonly access: Syntax }
    | { readonly kind: "parenthesized" | "throw" | "checked" | "unchecked"; readonly operand: Syntax }
    | { readonly kind: "ref" | "fromEnd"; readonly operand: Syntax }
    | { readonly kind: "range"; readonly from: Syntax | null; readonly to: Syntax | null }
    | {
        readonly kind: "switch";
        readonly value: Syntax;
        readonly arms: readonly (Case & { readonly result: Syntax })[];
      }
    | { readonly kind: "with"; readonly operand: Syntax; readonly initializer: SyntaxOf<"braces"> }
    | { readonly kind: "anonymous"; readonly members: readonly { readonly name: Name; readonly value: Syntax }[] }
    | { readonly kind: "collection"; readonly items: readonly { readonly isSpread: boolean; readonly value: Syntax }[] }
    | { readonly kind: "query"; readonly first: QuerySource; readonly clauses: readonly Clause[] }
    | { readonly kind: "await"; readonly operand: Syntax }
    | { readonly kind: "unary" | "postfix"; readonly operator: string; readonly operand: Syntax }
    | {
        readonly kind: "binary" | "assignment";
        readonly operator: string;
        readonly left: Syntax;
        readonly right: Syntax;
      }
    | { readonly kind: "conditional"; readonly test: Syntax; readonly ifTrue: Syntax; readonly ifFalse: Syntax }
    | { readonly kind: "cast" | "as"; readonly type: TypeSyntax; readonly operand: Syntax }
    | { readonly kind: "is"; readonly operand: Syntax; readonly pattern: Pattern }
    | { readonly kind: "tuple"; readonly elements: readonly Argument[] }
    | { readonly kind: "braces"; readonly items: readonly Initializer[] }
    | {
        readonly kind: "new";
        readonly type: TypeSyntax | null;
        readonly arguments: readonly Argument[];
        readonly initializer: SyntaxOf<"braces"> | null;
      }
    | {
        readonly kind: "newArray";
        readonly element: TypeSyntax | null;
        readonly rank: number;
        readonly lengths: readonly Syntax[];
        readonly initializer: SyntaxOf<"braces"> | null;
      }
    /** The `var x` of an out argument or of a deconstruction. `var (a, b)` is read as `(var a, var b)`. */
    | { readonly kind: "declaration"; readonly type: TypeSyntax; readonly name: Name }
    /** `takesAny` is for a `delegate { }` without a list of parameters. */
    | ({ readonly kind: "lambda"; readonly takesAny?: boolean } & FunctionSyntax)
  );

export interface Declarator {
  readonly name: Name;
  readonly value: Syntax | null;
}

export interface Catch extends Span {
  readonly type: TypeSyntax | null;
  readonly name: Name | null;
  readonly filter: Syntax | null;
  readonly body: Statement;
}

/** A null label is `default`. */
export interface Section extends Span {
  readonly labels: readonly (Case | null)[];
  readonly statements: readonly Statement[];
}

export type Statement = Span &
  (
    | { readonly kind: "block"; readonly statements: readonly Statement[] }
    | { readonly kind: "checkedBlock"; readonly isChecked: boolean; readonly body: Statement }
    | { readonly kind: "expression"; readonly value: Syntax }
    | {
        readonly kind: "locals";
        /** Of an `await using`. */
        readonly isAsync?: boolean;
        readonly modifier: "const" | "using" | null;
        readonly refKind: RefKind;
        readonly isScoped: boolean;
        readonly type: TypeSyntax;
        readonly declarators: readonly Declarator[];
      }
    | ({
        readonly kind: "function";
        readonly name: Name;
        readonly typeParameters: readonly TypeParameter[];
      } & FunctionSyntax)
    | { readonly kind: "label"; readonly name: Name }
    | { readonly kind: "goto"; readonly name: Name }
    /** A null value is `default`. */
    | { readonly kind: "gotoCase"; readonly value: Syntax | null }
    | { readonly kind: "lock"; readonly value: Syntax; readonly body: Statement }
    | { readonly kind: "if"; readonly test: Syntax; readonly ifTrue: Statement; readonly ifFalse: Statement | null }
    | { readonly kind: "switchStatement"; readonly value: Syntax; readonly sections: readonly Section[] }
    /** A while loop is a `for` with only a test. */
    | {
        readonly kind: "for";
        readonly initializers: readonly Statement[];
        readonly test: Syntax | null;
        readonly steps: readonly Statement[];
        readonly body: Statement;
      }
    | { readonly kind: "do"; readonly test: Syntax; readonly body: Statement }
    | {
        readonly kind: "foreach";
        readonly isAsync?: boolean;
        readonly refKind: RefKind;
        readonly variable: SyntaxOf<"declaration" | "tuple">;
        readonly collection: Syntax;
        readonly body: Statement;
      }
    | { readonly kind: "break" | "continue" }
    | { readonly kind: "yield"; readonly value: Syntax | null }
    | { readonly kind: "return" | "throwStatement"; readonly value: Syntax | null }
    | {
        readonly kind: "try";
        readonly body: Statement;
        readonly catches: readonly Catch[];
        readonly finally: Statement | null;
      }
    | {
        readonly kind: "using";
        readonly isAsync?: boolean;
        readonly resource: Syntax | StatementOf<"locals">;
        readonly body: Statement;
      }
  );

type Having<Node, Kind> = Node extends { readonly kind: infer Kinds } ? (Kind extends Kinds ? Node : never) : never;
export type SyntaxOf<Kind extends Syntax["kind"]> = Having<Syntax, Kind>;
export type PatternOf<Kind extends Pattern["kind"]> = Having<Pattern, Kind>;
export type ClauseOf<Kind extends Clause["kind"]> = Having<Clause, Kind>;
export type StatementOf<Kind extends Statement["kind"]> = Having<Statement, Kind>;

export interface Using extends Span {
  readonly kind: "using";
  readonly isStatic: boolean;
  readonly alias: string | null;
  readonly target: TypeSyntax;
}

/** A name that the text implies, such as the `Add` of an initializer. */
export const impliedName = (text: string, { start, end }: Span): Name => ({ start, end, text, typeArguments: [] });

export const plainArgument = (value: Syntax): Argument => ({ name: null, modifier: null, value });

/** The name that a tuple's element or an anonymous type's member takes from its value. */
export function projectedName(value: Syntax): Name | undefined {
  if (value.kind === "conditionalAccess") return projectedName(value.access);
  return value.kind === "name" || value.kind === "member" ? value.name : undefined;
}
