import type { Expression } from "../../expressions/expression.ts";
import type { SymbolDocumentInfo } from "../../expressions/nodes/debug-info.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { type ParameterExpression, variable } from "../../expressions/nodes/parameter.ts";
import { isStaticClass } from "../../types/assignability.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { Name, Statement, Syntax } from "../ast.ts";
import { fail, type Source, type Span } from "../source.ts";
import { type Annotation, annotated } from "./names/annotations.ts";
import type { Imports } from "./names/imports.ts";
import type { Operand } from "./operand.ts";
import type { Sandbox } from "./sandbox/sandbox.ts";

/** What holds for a whole text. The two functions are handed in, so that no part of the binder imports the whole. */
export interface Binder {
  readonly source: Source;
  readonly imports: Imports;
  /** Null for trusted text. */
  readonly sandbox: Sandbox | null;
  /** Given if statements should carry DebugInfo nodes. */
  readonly document: SymbolDocumentInfo | null;
  /** The object whose members a formula can name. */
  readonly row: ParameterExpression | null;
  /** Whether an overload can be used on the framework that the text is for. */
  isAvailable(method: MethodInfo): boolean;
  expression(syntax: Syntax, scope: Scope): Operand;
  statement(statement: Statement, scope: Scope): Expression;
}

/** One binding of one lambda's body. */
export interface Body {
  readonly outer: Body | null;
  readonly isStatic: boolean;
  /** Where a return goes; null while the type of the result is being inferred. */
  readonly returnLabel: LabelTarget | null;
  readonly returnAnnotation?: Annotation;
  /** What its returns gave, before conversion. */
  readonly results: Operand[];
}

export interface Local {
  /** A variable, or the value of a constant. */
  readonly node: Expression;
  readonly body: Body | null;
  readonly isReadOnly: boolean;
}

/** What the code around an expression or statement decides about it. */
export interface Context {
  readonly body: Body | null;
  /** Undefined outside both `checked` and `unchecked`: constants are then checked, and nothing else. */
  readonly isChecked?: boolean | undefined;
  readonly breakLabel?: LabelTarget | undefined;
  readonly continueLabel?: LabelTarget | undefined;
  readonly inCatch?: boolean | undefined;
  readonly inFinally?: boolean | undefined;
  /** What a `receiver` node stands for. */
  readonly receiver?: Expression | undefined;
  /** The expression that stands as a statement. A dynamic call and `x++` mean something else when their value is unused. */
  readonly unused?: Syntax | undefined;
}

/** The names of one pair of braces. */
class Declarations {
  readonly locals = new Map<string, Local>();
  readonly variables: ParameterExpression[] = [];
  /** C# lets a name mean one thing throughout a scope, before its declaration too. */
  readonly usedInside = new Set<string>();

  constructor(
    readonly outer: Declarations | null,
    readonly body: Body | null,
  ) {}
}

export class Scope {
  constructor(
    readonly binder: Binder,
    readonly context: Context = { body: null },
    private readonly declarations = new Declarations(null, null),
  ) {}

  /** The variables declared so far, for the block that will hold them. */
  get variables(): readonly ParameterExpression[] {
    return this.declarations.variables;
  }

  /** The same declarations in another context. */
  with(changes: Partial<Context>): Scope {
    return new Scope(this.binder, { ...this.context, ...changes }, this.declarations);
  }

  nested(context: Context = this.context): Scope {
    return new Scope(this.binder, context, new Declarations(this.declarations, context.body));
  }

  bind(syntax: Syntax): Operand {
    return this.binder.expression(syntax, this);
  }

  find(name: string): Local | undefined {
    for (let each: Declarations | null = this.declarations; each; each = each.outer) {
      const local = each.locals.get(name);
      if (local) return local;
    }
    return undefined;
  }

  get names(): string[] {
    const names: string[] = [];
    for (let each: Declarations | null = this.declarations; each; each = each.outer) names.push(...each.locals.keys());
    return names;
  }

  declare(name: Name, type: Type, annotation?: Annotation, isReadOnly = false): ParameterExpression {
    if (type.isVoid) fail(name, "A variable cannot be void.");
    const declared = annotated(variable(type, name.text), annotation);
    this.declarations.variables.push(declared);
    this.define(name, declared, isReadOnly);
    return declared;
  }

  /** Gives a name to a parameter or a constant. A lambda's names may hide those outside it, but not each other. */
  define({ text, ...span }: Span & { text: string }, node: Expression, isReadOnly: boolean): void {
    const { declarations } = this;
    if (isStaticClass(node.type)) fail(span, `A variable cannot have the type ${node.type}.`);
    const clash = () => fail(span, `The name ${text} is already used for something else in this scope.`);
    if (declarations.usedInside.has(text)) clash();
    for (let each: Declarations | null = declarations; each?.body === declarations.body; each = each.outer) {
      if (each.locals.has(text)) clash();
      each.usedInside.add(text);
    }
    declarations.locals.set(text, { node, body: declarations.body, isReadOnly });
  }

  /** Notes that a name has meant something from outside, so that no scope between can go on to declare it. */
  noteUse(text: string): void {
    for (let each: Declarations | null = this.declarations; each?.body && !each.locals.has(text); each = each.outer)
      each.usedInside.add(text);
  }
}
