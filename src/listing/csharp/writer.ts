import type { Expression } from "../../expressions/expression.ts";
import type { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { Environment } from "../../expressions/scopes.ts";
import { getOrAdd } from "../../support/collections.ts";
import type { Steps } from "../../support/steps.ts";
import { withoutByRef } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { type Code, castTo, endsInJump, loosely, primary, referenceTo, type Statement } from "./code.ts";
import { isPlace } from "./facts.ts";
import { nullReference, widened } from "./literals.ts";
import { isNameable, type Names, nameFor } from "./names.ts";
import type { Survey } from "./survey.ts";

/** Work on one node. It yields `writer.value` or `writer.into` for each child, so that deep trees need no stack. */
export type Writing<Result> = Generator<Steps<Code>, Result, Code>;

/** Where a node's value goes. */
export type Sink =
  | { readonly kind: "discard"; readonly endsLambda?: boolean }
  | { readonly kind: "return"; readonly type: Type }
  | { readonly kind: "assign"; readonly type: Type; readonly name: string };

export const discard: Sink = { kind: "discard" };

export interface Variable {
  name: string;
  /** Whether it keeps the value that it is declared with. */
  isFixed?: boolean;
  /** Set until the variable is declared. Its block is told when it is first used. */
  onFirstUse?: (() => void) | undefined;
}

export interface Label {
  /** Where the value of a jump goes. */
  readonly sink: Sink;
  /** Given when a `goto` first needs one. */
  name?: string;
  isPlaced?: boolean;
}

/** What belongs to the lambda that is being written. */
export class Frame {
  readonly labels = new Map<LabelTarget, Label>();
  /** Declarations that go before all its statements. */
  readonly prologue: Statement[] = [];
  /** The labels that `break` and `continue` now reach. */
  breaksTo: Label | undefined;
  continuesTo: Label | undefined;
  /** Whether C# would infer the right type from its `return` statements; undefined while it has none. */
  returnsExactly: boolean | undefined;
  hasYielded = false;

  constructor(readonly coroutine?: CoroutineExpression) {}
}

/** A variable of a type with a longer name is declared with `var`. */
const longestSpeltType = 30;

interface Dispatch {
  value(node: Expression, writer: Writer): Steps<Code>;
  into(node: Expression, writer: Writer, sink: Sink): Steps<Code>;
}

/** The state of printing one tree. */
export class Writer {
  statements: Statement[] = [];
  frame = new Frame();
  /** C# has less syntax for a lambda that becomes a tree. */
  quoteDepth = 0;
  readonly variables = new Environment<Variable>();
  readonly #free = new Map<ParameterExpression, Variable>();

  constructor(
    readonly names: Names,
    readonly survey: Survey,
    private readonly dispatch: Dispatch,
  ) {}

  /** Writes the statements that the node needs first, and gives the expression for its value. */
  value(node: Expression): Steps<Code> {
    return this.dispatch.value(node, this);
  }

  /** Writes the node as statements. */
  into(node: Expression, sink: Sink): Steps<Code> {
    return this.dispatch.into(node, this, sink);
  }

  emit(kind: Statement["kind"], text: string, alwaysJumps = false): void {
    if (kind !== "jump" || !this.hasJumped) this.statements.push({ kind, text, alwaysJumps });
  }

  get hasJumped(): boolean {
    return endsInJump(this.statements);
  }

  /** Collects the statements that follow. The function that it returns stops that, and gives them. */
  divert(): () => Statement[] {
    const outer = this.statements;
    this.statements = [];
    return () => {
      const inner = this.statements;
      this.statements = outer;
      return inner;
    };
  }

  *statementsOf(node: Expression, sink: Sink): Writing<Statement[]> {
    const finish = this.divert();
    yield this.into(node, sink);
    return finish();
  }

  append(statements: readonly Statement[]): void {
    for (const each of statements) this.statements.push(each);
  }

  /** Gives each variable a name, until `variables.leave`. */
  enter(variables: readonly ParameterExpression[]): Variable[] {
    const entered = variables.map(
      (each): Variable => ({
        name: this.names.fresh(each.name, this.survey.counters.has(each) ? "i" : nameFor(each.type)),
      }),
    );
    this.variables.enter(variables, (_, index) => entered[index] as Variable);
    return entered;
  }

  use(node: ParameterExpression): Code {
    const variable = this.variables.get(node) ?? getOrAdd(this.#free, node, () => this.#nameFree(node));
    variable.onFirstUse?.();
    variable.onFirstUse = undefined;
    return primary(variable.name, { isVariable: true, isStable: variable.isFixed ?? !this.survey.mayChange(node) });
  }

  #nameFree({ name, type }: ParameterExpression): Variable {
    let spelt = name ?? nameFor(type);
    while ([...this.#free.values()].some((each) => each.name === spelt)) spelt += "_";
    return { name: this.names.external(spelt) };
  }

  declare(declared: Type, name: string, value: Code, isReference = false): void {
    const [type, isByRef] = [withoutByRef(declared), isReference || declared.isByRef];
    if (isByRef && this.frame.coroutine)
      this.names.remark("A ref local here must not last across an await or a yield.");
    const isSpelt = isNameable(type) && (value.loose || this.names.type(type).length <= longestSpeltType);
    const [typeName, { text }] = isSpelt ? [this.names.type(type), loosely(value)] : ["var", value];
    this.emit("declaration", isByRef ? `ref ${typeName} ${name} = ref ${value.text}` : `${typeName} ${name} = ${text}`);
  }

  /** Declares a variable for branches to assign. */
  resultVariable(type: Type, name = this.names.fresh(nameFor(type))): Sink & { kind: "assign" } {
    if (type.isByRef) this.declare(type, name, nullReference(withoutByRef(type), this.names));
    else this.emit("declaration", `${this.names.type(type)} ${name}`);
    return { kind: "assign", type, name };
  }

  /** The code with the type of a place that the tree lets it go to. */
  upcast(code: Code, from: Type, to: Type): Code {
    return from === to || !isNameable(to) ? code : widened(code, to, this.names);
  }

  cast(code: Code, type: Type): Code {
    return castTo(this.names.type(type), code);
  }

  deliver(code: Code, type: Type, sink: Sink): void {
    if (sink.kind === "discard") {
      this.#evaluate(code);
      return;
    }
    const given = sink.type.isByRef ? referenceTo(code) : fitted(code, type, sink.type);
    if (sink.kind === "assign") {
      if (!this.hasJumped) this.emit("expression", `${sink.name} = ${given.text}`);
    } else if (!this.hasJumped) {
      this.frame.returnsExactly = (this.frame.returnsExactly ?? true) && given === code && type === sink.type;
      this.emit("jump", `return ${given.text}`);
    }
  }

  #evaluate(code: Code): void {
    if (code.isStable || code.isVariable) return;
    if (code.inChecked?.isStatement) this.emit("compound", `checked { ${code.inChecked.text}; }`);
    else this.emit("expression", code.isStatement ? (code.asStatement ?? code.text) : `_ = ${code.text}`);
  }

  /**
   * The code of operands, which run in order: where one needs statements, those before it are kept in variables.
   * `addressed` says of which the place matters, and not the value.
   */
  *operands(nodes: readonly Expression[], addressed: readonly unknown[] = []): Writing<Code[]> {
    const codes: Code[] = [];
    let kept = 0;
    for (const node of nodes) {
      const start = this.statements.length;
      const code = yield this.value(node);
      if (this.statements.length > start && kept < codes.length) {
        const finish = this.divert();
        for (; kept < codes.length; kept++)
          codes[kept] = this.#keep(codes[kept] as Code, nodes[kept] as Expression, Boolean(addressed[kept]));
        this.insert(start, finish());
      }
      codes.push(code);
    }
    return codes;
  }

  insert(index: number, statements: readonly Statement[]): void {
    if (statements.length > 0) this.append([...statements, ...this.statements.splice(index)]);
  }

  #keep(code: Code, node: Expression, isAddressed: boolean): Code {
    const isByRef = isAddressed && isPlace(node);
    if (isByRef ? code.isVariable : code.isStable) return code;
    const name = this.names.fresh(nameFor(node.type));
    this.declare(node.type, name, code, isByRef);
    return primary(name, { isVariable: true, isStable: true });
  }
}

/** The shortest code for a place of a known type. */
export function fitted(code: Code, type: Type, placeType: Type): Code {
  return type === placeType ? loosely(code) : code;
}
