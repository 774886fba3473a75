import type { Target } from "../../emit/target.ts";
import { Expression as E, type Expression } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { ExpressionError, LookupError } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { TypeUniverse } from "../../types/universe.ts";
import type { Statement, Syntax } from "../ast.ts";
import { Fault, fail, type Source, type Span } from "../source.ts";
import { bindExpression } from "./expressions.ts";
import { Imports } from "./names/imports.ts";
import { Spelling } from "./names/spelling.ts";
import { checkedSizeOf } from "./names/type-sizes.ts";
import type { Operand } from "./operand.ts";
import { located } from "./positions.ts";
import { Sandbox } from "./sandbox/sandbox.ts";
import type { Binder, Scope } from "./scope.ts";
import { bindStatement } from "./statements/statements.ts";

/** What C# text can name, and what errors call it. */
export interface TextOptions {
  /** Where the types that the text names are, if they are not all the framework's. */
  readonly types?: TypeUniverse;
  /** Namespaces to have in scope, beyond those of C#'s implicit usings. */
  readonly usings?: readonly string[];
  /** Types that the text may use, beyond primitives, strings, Math, dates, collections and LINQ. */
  readonly allow?: readonly Type[];
  /** Lets the text use every public type, and so do anything that the process can. */
  readonly trusted?: boolean;
  /** Refuses assignment, so that `Active = true` is not taken for a test. */
  readonly readOnly?: boolean;
  /** Makes integer overflow throw, outside `unchecked`. */
  readonly checked?: boolean;
  /** Lets a name differ in case from what it means, unless it could then mean two things. */
  readonly ignoreCase?: boolean;
  /** What errors and stack traces call the text. */
  readonly fileName?: string;
  /** Adds DebugInfo nodes. Compile with `debug` too, and stack traces point into the text. */
  readonly debug?: boolean;
  /** @internal The overloads that this lacks are hidden. */
  readonly target?: Target;
}

/** Each nested lambda can be bound for each overload around it, so a short text could otherwise take for ever. */
const stepsForAnyText = 100_000;
const stepsPerCharacter = 20;
const stepsPerStatement = 0.25;
const partsPerStep = 20;

export class TextBinder implements Binder {
  readonly imports: Imports;
  readonly sandbox: Sandbox | null;
  readonly document: Binder["document"];
  readonly isAvailable: Binder["isAvailable"];
  readonly spelling: Spelling;
  readonly isReadOnly: boolean;
  readonly delegates = { areCompared: false, areWrapped: false };
  #stepsLeft: number;

  /** `given` are the types that the caller hands to the text, which it may therefore use. */
  constructor(
    readonly source: Source,
    options: TextOptions,
    given: readonly Type[],
    readonly row: ParameterExpression | null,
  ) {
    const allowed = [...(options.allow ?? []), ...given];
    this.imports = importsOf(options, given);
    this.spelling = new Spelling(options.ignoreCase ?? false);
    this.isReadOnly = options.readOnly ?? false;
    this.sandbox = options.trusted ? null : new Sandbox(allowed);
    this.document = options.debug ? E.symbolDocument(source.fileName) : null;
    this.isAvailable = (method) => options.target?.has(method) ?? true;
    this.#stepsLeft = stepsForAnyText + stepsPerCharacter * source.text.length;
  }

  spend(steps: number, span: Span): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft >= 0) return;
    const advice = "Give the inner lambdas' parameters their types, or split up the patterns.";
    throw new Fault(span, `This takes too much work to understand. ${advice}`, true);
  }

  admit(type: Type, span: Span): void {
    this.spend((checkedSizeOf(type, span) - 1) / partsPerStep, span);
    this.sandbox?.checkType(type, span);
  }

  expression(syntax: Syntax, scope: Scope): Operand {
    this.spend(1, syntax);
    const operand = atSpan(syntax, () => bindExpression(syntax, scope));
    if (operand.type) this.admit(operand.type, syntax);
    return operand.kind === "flexible" ? operand : located(operand, syntax);
  }

  statement(statement: Statement, scope: Scope): Expression {
    this.spend(stepsPerStatement, statement);
    return atSpan(statement, () => bindStatement(statement, scope));
  }
}

export function importsOf({ types, allow = [], usings = [] }: TextOptions, given: readonly Type[]): Imports {
  const imports = new Imports(types ?? new TypeUniverse(), [...allow, ...given]);
  for (const namespace of usings) imports.namespaces.add(namespace);
  return imports;
}

/** What the type system or a factory refuses is a mistake in the text too. */
export function atSpan<T>(span: Span, bind: () => T): T {
  try {
    return bind();
  } catch (error) {
    if (!(error instanceof ExpressionError || error instanceof LookupError)) throw error;
    return fail(
      span,
      error.message.replace(/^Expression\.\w+: (.)/, (_, first: string) => first.toUpperCase()),
    );
  }
}
