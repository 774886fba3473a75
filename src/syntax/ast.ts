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
  readonly name: Name;
  readonly modifier: Modifier;
  readonly type: TypeSyntax | null;
}

/** What stands between the braces after `new`. A target is a name, or the arguments of an indexer. */
export type Initializer = { readonly target: Name | readonly Argument[] | null; readonly value: Syntax };

export type Pattern = Span &
  (
    | { readonly kind: "not"; readonly pattern: Pattern }
    /** A bare name may also turn out to be a constant. */
    | { readonly kind: "type"; readonly type: TypeSyntax; readonly name: Name | null }
    | { readonly kind: "constant"; readonly value: Syntax }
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
    /** The `var x` of an out argument. */
    | { readonly kind: "declaration"; readonly type: TypeSyntax; readonly name: Name }
    | {
        readonly kind: "lambda";
        readonly parameters: readonly Parameter[];
        readonly returnType: TypeSyntax | null;
        readonly isStatic: boolean;
        readonly body: Syntax | StatementOf<"block">;
      }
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
  readonly labels: readonly (Syntax | null)[];
  readonly statements: readonly Statement[];
}

export type Statement = Span &
  (
    | { readonly kind: "block"; readonly statements: readonly Statement[] }
    | { readonly kind: "checkedBlock"; readonly isChecked: boolean; readonly body: Statement }
    | { readonly kind: "expression"; readonly value: Syntax }
    | {
        readonly kind: "locals";
        readonly modifier: "const" | "using" | null;
        readonly type: TypeSyntax;
        readonly declarators: readonly Declarator[];
      }
    | { readonly kind: "if"; readonly test: Syntax; readonly ifTrue: Statement; readonly ifFalse: Statement | null }
    | { readonly kind: "switch"; readonly value: Syntax; readonly sections: readonly Section[] }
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
        readonly type: TypeSyntax;
        readonly name: Name;
        readonly collection: Syntax;
        readonly body: Statement;
      }
    | { readonly kind: "break" | "continue" }
    | { readonly kind: "return" | "throwStatement"; readonly value: Syntax | null }
    | {
        readonly kind: "try";
        readonly body: Statement;
        readonly catches: readonly Catch[];
        readonly finally: Statement | null;
      }
    | { readonly kind: "using"; readonly resource: Syntax | StatementOf<"locals">; readonly body: Statement }
  );

type Having<Node, Kind> = Node extends { readonly kind: infer Kinds } ? (Kind extends Kinds ? Node : never) : never;
export type SyntaxOf<Kind extends Syntax["kind"]> = Having<Syntax, Kind>;
export type StatementOf<Kind extends Statement["kind"]> = Having<Statement, Kind>;

export interface Using extends Span {
  readonly kind: "using";
  readonly isStatic: boolean;
  readonly alias: string | null;
  readonly target: TypeSyntax;
}
