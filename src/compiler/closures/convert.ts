import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { CatchBlock } from "../../expressions/nodes/try.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { getOrAdd } from "../../support/collections.ts";
import { CompileError, present } from "../../support/errors.ts";
import { run, type Steps } from "../../support/steps.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { assign, create, member, sequence, wrapBody } from "../trees/build.ts";
import { BoxOf, Scaffold, Temporary } from "../trees/intrinsics.ts";
import { replacing } from "../trees/origins.ts";
import { rebuild } from "../trees/rebuild.ts";
import type { MethodTree } from "../unit/method-tree.ts";
import type { Unit } from "../unit/unit.ts";
import { type Captures, findCaptures, type Routine, type Scope } from "./captures.ts";
import { type Closure, defineClosures, hostOf } from "./closure-classes.ts";
import { newDelegate } from "./delegates.ts";

/** The method that code is going into. */
interface Frame {
  readonly routine: Routine | null;
  /** Its `this`, if that is a closure. */
  readonly host?: { readonly scope: Scope; readonly self: ParameterExpression } | undefined;
}

/** What a scope needs at its start: variables of the method to hold its closure and boxes, and code to fill them. */
interface Opening {
  readonly variables: ParameterExpression[];
  readonly statements: Expression[];
}

/**
 * Moves captured variables into closure classes, and lambdas into methods of those, as C# does.
 * The first method returned is the given one. None holds a lambda, and each uses only its own variables.
 */
export function convertClosures(root: MethodTree, unit: Unit): MethodTree[] {
  const slots = unit.slotHolder?.parameter;
  const whole = findCaptures(root.parameters, root.body, root.helper ? undefined : slots);
  const usesSlots = whole.slotsScope !== null && whole.slotsScope.captured.size > 0;
  const captures =
    !usesSlots || unit.optimizer.fires("slotDelegates") ? whole : findCaptures(root.parameters, root.body, undefined);
  const converter = new Converter(root, captures, unit);
  const body = run(converter.routineBody(root.parameters, root.body, { routine: null }));
  return [{ ...root, body }, ...converter.methods];
}

/** The factory lets a by-ref parameter be wider than the delegate's. Through it, anything could be stored in the caller's place. */
function requireExactReferences({ parameters, type }: NodeOfKind<"lambda">, unit: Unit): void {
  const passed = invokeMethodOf(type).parameterTypes;
  const wider = parameters.findIndex((each, index) => each.isByRef && each.declaredType !== passed[index]);
  if (wider < 0) return;
  const reason = `a lambda that takes ${parameters[wider]?.declaredType} cannot be a ${type}, which passes ${passed[wider]}.`;
  throw new CompileError(reason, unit.method.name, "ArgumentException");
}

class Converter {
  readonly methods: MethodTree[] = [];
  readonly #closures: ReadonlyMap<Scope, Closure>;
  readonly #localBoxes = new Map<ParameterExpression, ParameterExpression>();

  constructor(
    readonly root: MethodTree,
    readonly captures: Captures,
    readonly unit: Unit,
  ) {
    this.#closures = defineClosures(captures, unit);
  }

  *routineBody(parameters: readonly ParameterExpression[], body: Expression, frame: Frame): Steps<Expression> {
    const { variables, statements } = this.#open(parameters, true, frame);
    const code = yield this.#visit(body instanceof CoroutineExpression ? body.body : body, frame);
    return wrapBody(body, () =>
      statements.length === 0 ? code : sequence(code.type, variables, [...statements, code]),
    );
  }

  *#visit(node: Expression, frame: Frame): Steps<Expression> {
    if (node instanceof BoxOf) return this.#storage(node.variable, frame);
    if (node.kind === "parameter") return this.#place(node, frame);
    if (node.kind === "lambda") return replacing(node, yield this.#lambda(node, frame));
    const children: Expression[] = [];
    for (const child of childrenOf(node)) children.push(yield this.#visit(child, frame));
    const converted = rebuild(node, children);
    if (converted.kind === "try") return this.#try(converted, frame);
    if (converted.kind !== "block" || children.length === 0) return converted;
    const { variables, statements } = this.#open(converted.variables, false, frame);
    if (statements.length === 0) return converted;
    const staying = converted.variables.filter((variable) => !this.#isMoved(variable));
    return new Scaffold(converted.type, [...variables, ...staying], [...statements, ...converted.expressions]);
  }

  *#lambda(node: NodeOfKind<"lambda">, outer: Frame): Steps<Expression> {
    requireExactReferences(node, this.unit);
    const routine = present(this.captures.routines.get(node));
    const scope = hostOf(routine);
    const helper = scope ? this.#closure(scope).helper : this.unit.statics;
    const self = new ParameterExpression(helper.type, "this", false);
    const { builder, method } = helper.defineMethod(node.name || "lambda", false, node.returnType, node.parameters);
    const body = yield this.routineBody(node.parameters, node.body, { routine, host: scope && { scope, self } });
    this.methods.push({
      draft: builder.data,
      helper,
      parameters: [self, ...node.parameters],
      body,
      returnType: node.returnType,
      tailCall: node.tailCall,
    });
    const target = scope ? this.#reach(scope, outer) : create(helper.constructorInfo);
    const delegate = newDelegate(node.type, target, method, this.unit);
    if (scope === this.captures.slotsScope) return this.unit.cachedInSlots(delegate, target);
    if (scope || !this.unit.optimizer.fires("cachedDelegates")) return delegate;
    return this.unit.computeOnFirstUse(delegate, !outer.routine && !this.root.helper);
  }

  /** A catch's closure is made in its filter, and lasts through its body. */
  #try(node: NodeOfKind<"try">, frame: Frame): Expression {
    const holders: ParameterExpression[] = [];
    const handlers = node.handlers.map((handler) => {
      const { test, variable, filter, body } = handler;
      const { variables, statements } = this.#open(variable ? [variable] : [], true, frame);
      if (statements.length === 0) return handler;
      holders.push(...variables);
      const opened = (part: Expression) => sequence(part.type, [], [...statements, part]);
      return filter
        ? new CatchBlock(test, variable, body, opened(filter))
        : new CatchBlock(test, variable, opened(body), null);
    });
    return holders.length === 0
      ? node
      : sequence(node.type, holders, [node.update(node.body, handlers, node.finally, node.fault)]);
  }

  /** Parameters and a catch's variable arrive with values, which must be copied to where they now live. */
  #open(declared: readonly ParameterExpression[], haveValues: boolean, frame: Frame): Opening {
    const opening: Opening = { variables: [], statements: [] };
    const moved = declared.filter((variable) => this.#isMoved(variable));
    const closure = moved[0] && this.#closures.get(present(this.captures.scopes.get(moved[0])));
    if (closure) {
      opening.variables.push(closure.variable);
      opening.statements.push(assign(closure.variable, create(closure.helper.constructorInfo)));
      if (closure.link)
        opening.statements.push(
          assign(member(closure.variable, closure.link.field), this.#reach(closure.link.scope, frame)),
        );
    }
    for (const variable of moved) {
      const storage = this.#storage(variable, frame);
      if (storage.kind === "parameter") opening.variables.push(storage);
      if (this.captures.boxed.has(variable))
        opening.statements.push(assign(storage, create(storage.type.getConstructor([]))));
      if (haveValues) opening.statements.push(assign(this.#place(variable, frame), variable));
    }
    return opening;
  }

  #isMoved(variable: ParameterExpression): boolean {
    const { boxed, scopes, slotsScope } = this.captures;
    const scope = scopes.get(variable);
    return boxed.has(variable) || (scope !== slotsScope && (scope?.captured.has(variable) ?? false));
  }

  #place(variable: ParameterExpression, frame: Frame): Expression {
    const storage = this.#storage(variable, frame);
    return this.captures.boxed.has(variable) ? member(storage, storage.type.getField("Value")) : storage;
  }

  /** Where the variable is kept, or its box if it has one. */
  #storage(variable: ParameterExpression, frame: Frame): Expression {
    const scope = this.captures.scopes.get(variable);
    if (scope === this.captures.slotsScope) return this.#reach(scope, frame);
    if (scope?.captured.has(variable))
      return member(this.#reach(scope, frame), present(this.#closure(scope).fields.get(variable)));
    return this.captures.boxed.has(variable)
      ? getOrAdd(this.#localBoxes, variable, () => new Temporary(new BoxOf(variable).type))
      : variable;
  }

  /** A scope's closure: a local of the method that made it, and otherwise found from `this`. */
  #reach(wanted: Scope, { routine, host }: Frame): Expression {
    if (!routine || wanted.routine === routine) return this.#closure(wanted).variable;
    let object: Expression = present(host).self;
    for (let { scope } = present(host); scope !== wanted; ) {
      const link = present(this.#closure(scope).link);
      [object, scope] = [member(object, link.field), link.scope];
    }
    return object;
  }

  #closure(scope: Scope): Closure {
    return present(this.#closures.get(scope));
  }
}
