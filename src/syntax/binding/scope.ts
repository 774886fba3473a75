import type { Expression } from "../../expressions/expression.ts";
import type { SymbolDocumentInfo } from "../../expressions/nodes/debug-info.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { type ParameterExpression, variable } from "../../expressions/nodes/parameter.ts";
import { isStaticClass } from "../../types/assignability.ts";
import type { ConstructorInfo, MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { Name, Statement, Syntax } from "../ast.ts";
import { fail, type Source, type Span } from "../source.ts";
import type { LocalFunction } from "./functions/local-functions.ts";
import { type Annotation, annotated } from "./names/annotations.ts";
import type { Imports } from "./names/imports.ts";
import type { Spelling } from "./names/spelling.ts";
import type { Operand } from "./operand.ts";
import type { Site } from "./operators/constants.ts";
import type { Sandbox } from "./sandbox/sandbox.ts";

/** What holds for a whole text. The last two functions are handed in, so that no part of the binder imports the whole. */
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
  isAvailable(method: MethodInfo | ConstructorInfo): boolean;
  readonly spelling: Spelling;
  /** Whether assignment is refused. */
  readonly isReadOnly: boolean;
  /**
   * A method becomes a delegate as a lambda that calls it, which is quick, but equals no other. So a lambda that turns
   * out to compare, remove or look into delegates is bound again, with real ones.
   */
  readonly delegates: { areCompared: boolean; areWrapped: boolean };
  /** Counts work that the length of the text does not bound. */
  spend(steps: number, span: Span): void;
  /** Refuses a type that is too large, or that the sandbox does not allow. */
  admit(type: Type, span: Span): void;
  expression(syntax: Syntax, scope: Scope): Operand;
  statement(statement: Statement, scope: Scope): Expression;
}

/** One binding of one lambda's body. */
export interface Body {
  readonly outer: Body | null;
  readonly isStatic: boolean;
  readonly isAsync?: boolean | undefined;
  /** What an iterator yields. */
  readonly item?: { readonly type: Type; readonly annotation: Annotation } | undefined;
  /** Where a return goes; null while the type of the result is being inferred. */
  readonly returnLabel: LabelTarget | null;
  /** That of the label, unless the result is a reference. */
  readonly returnType?: Type | null;
  readonly returnAnnotation?: Annotation;
  /** What its returns gave, before conversion. */
  readonly results: Operand[];
}

export interface Local {
  /** A variable, the value of a constant, what a ref local refers to, a function, or how to read a query's variable. */
  readonly node: Expression | LocalFunction | (() => Expression);
  readonly body: Body | null;
  readonly isReadOnly: boolean;
}

/** A label of the text, and what a jump to it must agree with. */
export interface Destination {
  readonly target: LabelTarget;
  readonly inFinally: Context["inFinally"];
  /** Whether a jump from the statement that is being bound would cross a using declaration. */
  crossesUsing(): boolean;
}

/** What the code around an expression or statement decides about it. */
export interface Context {
  readonly body: Body | null;
  /** Undefined outside both `checked` and `unchecked`: constants are then checked, and nothing else. */
  readonly isChecked?: boolean | undefined;
  readonly breakLabel?: LabelTarget | undefined;
  readonly continueLabel?: LabelTarget | undefined;
  readonly inCatch?: boolean | undefined;
  /** The finally block that this is in. */
  readonly inFinally?: Span | undefined;
  /** Where a `goto case` goes. Null is for `default`. */
  readonly caseLabel?: ((value: Syntax | null, span: Span) => LabelTarget) | undefined;
  /** The name of the member that is being assigned, and so need not be readable. */
  readonly written?: Span | undefined;
  /** What a `receiver` node stands for. */
  readonly receiver?: Expression | undefined;
  /** The expression that stands as a statement. A dynamic call and `x++` mean something else when their value is unused. */
  readonly unused?: Syntax | undefined;
}

/** The names of one pair of braces. */
class Declarations {
  readonly locals = new Map<string, Local>();
  readonly variables: ParameterExpression[] = [];
  readonly labels = new Map<string, Destination>();
  readonly typeParameters = new Map<string, Type>();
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
    /** Where new names go. */
    private readonly home = declarations,
  ) {}

  /** The variables declared so far, for the block that will hold them. */
  get variables(): readonly ParameterExpression[] {
    return this.declarations.variables;
  }

  get declaresNothing(): boolean {
    return this.declarations.locals.size === 0;
  }

  /** The same declarations in another context. */
  with(changes: Partial<Context>): Scope {
    return new Scope(this.binder, { ...this.context, ...changes }, this.declarations, this.home);
  }

  nested(context: Context = this.context): Scope {
    return new Scope(this.binder, context, new Declarations(this.declarations, context.body));
  }

  /** The same names, but new ones go to a scope further out. */
  declaringIn({ declarations }: Scope): Scope {
    return new Scope(this.binder, this.context, this.declarations, declarations);
  }

  bind(syntax: Syntax): Operand {
    return this.binder.expression(syntax, this);
  }

  siteAt(span: Span): Site {
    return { span, isChecked: this.context.isChecked, binder: this.binder };
  }

  #nearest<T>(find: (declarations: Declarations) => T | undefined): T | undefined {
    for (let each: Declarations | null = this.declarations; each; each = each.outer) {
      const found = find(each);
      if (found) return found;
    }
    return undefined;
  }

  find(name: string): Local | undefined {
    return this.#nearest(({ locals }) => locals.get(name));
  }

  /** A jump cannot leave its lambda. */
  findLabel(name: string): Destination | undefined {
    return this.#nearest(({ labels, body }) => (body === this.context.body ? labels.get(name) : undefined));
  }

  findTypeParameter(name: string): Type | undefined {
    return this.#nearest(({ typeParameters }) => typeParameters.get(name));
  }

  get names(): string[] {
    const names: string[] = [];
    this.#nearest(({ locals }) => void names.push(...locals.keys()));
    return names;
  }

  defineLabel(name: Name, destination: Destination): void {
    if (this.findLabel(name.text)) fail(name, `There is already a label ${name.text}.`);
    this.declarations.labels.set(name.text, destination);
  }

  defineTypeParameter(name: Name, type: Type): void {
    const { typeParameters } = this.declarations;
    if (typeParameters.size === typeParameters.set(name.text, type).size)
      fail(name, `There is already a type parameter ${name.text}.`);
  }

  /** Adds a variable that the text cannot name. */
  adopt(hidden: ParameterExpression): ParameterExpression {
    this.declarations.variables.push(hidden);
    return hidden;
  }

  declare(name: Name, type: Type, annotation?: Annotation, isReadOnly = false): ParameterExpression {
    if (type.isVoid) fail(name, "A variable cannot be void.");
    const declared = this.adopt(annotated(variable(type, name.text), annotation));
    this.define(name, declared, isReadOnly);
    return declared;
  }

  /** Gives a name to a parameter or a constant. A lambda's names may hide those outside it, but not each other. */
  define({ text, ...span }: Span & { text: string }, node: Local["node"], isReadOnly: boolean): void {
    const { declarations } = this;
    if ("type" in node && isStaticClass(node.type)) fail(span, `A variable cannot have the type ${node.type}.`);
    const clash = () => fail(span, `The name ${text} is already used for something else in this scope.`);
    if (declarations.usedInside.has(text)) clash();
    for (let each: Declarations | null = declarations; each?.body === declarations.body; each = each.outer) {
      if (each.locals.has(text)) clash();
      each.usedInside.add(text);
    }
    this.home.locals.set(text, { node, body: declarations.body, isReadOnly });
  }

  /** Notes that a name has meant something from outside, so that no scope between can go on to declare it. */
  noteUse(text: string): void {
    for (let each: Declarations | null = this.declarations; each?.body && !each.locals.has(text); each = each.outer)
      each.usedInside.add(text);
  }
}
