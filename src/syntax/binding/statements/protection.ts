import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { childrenOf } from "../../../expressions/traversal.ts";
import { present } from "../../../support/errors.ts";
import { canChangeInPlace } from "../../../types/purity.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { StatementOf } from "../../ast.ts";
import { fail } from "../../source.ts";
import { convert, naturalValue } from "../conversions/conversions.ts";
import { requireAsync } from "../functions/coroutines.ts";
import { annotated, isDynamic } from "../names/annotations.ts";
import { annotationIn, bindType } from "../names/type-names.ts";
import { Temporaries } from "../operators/places.ts";
import { located } from "../positions.ts";
import type { Scope } from "../scope.ts";
import { condition, embedded } from "./statements.ts";

// The statements that run something however their body ends: try, using and lock.

export function bindTry(statement: StatementOf<"try">, scope: Scope): Expression {
  const body = embedded(statement.body, scope);
  const caught: Type[] = [];
  const filterVariables: Scope["variables"][] = [];
  const handlers = statement.catches.map((clause) => {
    const type = clause.type ? bindType(clause.type, scope) : Types.object;
    if (clause.type && !Types.exception.isAssignableFrom(type)) fail(clause, `${type} is not an exception type.`);
    if (caught.some((earlier) => earlier.isAssignableFrom(type)))
      fail(clause, "An earlier catch takes all of these exceptions already.");
    if (!clause.filter) caught.push(type);
    const inner = scope.with({ inCatch: true }).nested();
    const variable = clause.name && annotated(E.variable(type, clause.name.text), annotationIn(clause.type));
    if (clause.name && variable) inner.define(clause.name, variable, false);
    const filter = clause.filter && condition(clause.filter, inner);
    filterVariables.push(inner.variables);
    return E.makeCatchBlock(type, variable, embedded(clause.body, inner), filter);
  });
  const sealed = scope.with({
    inFinally: statement,
    caseLabel: undefined,
    inCatch: false,
    breakLabel: undefined,
    continueLabel: undefined,
  });
  return E.block(
    filterVariables.flat(),
    E.makeTry(Types.void, body, statement.finally && embedded(statement.finally, sealed), null, handlers),
  );
}

/** A `using` or an `await using`. */
type Using = StatementOf<"using" | "locals">;

/** Runs `body`, and then disposes the value. A dynamic one must prove disposable first. */
export function disposing(statement: Using, value: Expression, body: Expression, scope: Scope): Expression {
  if (statement.isAsync) requireAsync(statement, scope);
  const contract = frameworkType(statement.isAsync ? "System.IAsyncDisposable" : "System.IDisposable");
  const needsConverting = isDynamic(value) || (value.type.isGenericParameter && !value.type.isByRefLike);
  const resource = needsConverting ? located(convert(value, contract, statement), statement) : value;
  return (statement.isAsync ? E.awaitUsing : E.using)(null, resource, body);
}

/** The same for the variable that `assignment` starts. A struct in it is disposed as the body has left it. */
export function disposingVariable(
  statement: Using,
  assignment: Expression,
  body: Expression,
  scope: Scope,
): Expression {
  const { type } = assignment;
  const variable = present(childrenOf(assignment)[0]);
  if (!(type.isGenericParameter || canChangeInPlace(type))) return disposing(statement, assignment, body, scope);
  return E.block(Types.void, assignment, E.tryFinally(body, disposing(statement, variable, E.empty(), scope)));
}

export function bindLock({ value: syntax, body }: StatementOf<"lock">, scope: Scope): Expression {
  const value = naturalValue(scope.bind(syntax), syntax);
  if (value.type.isValueType) fail(syntax, `A lock needs an object, and ${value.type} is a value type.`);
  if (scope.binder.sandbox) fail(syntax, "A lock is not allowed here: it could hold up the whole program.");
  if (value.type.definition?.fullName === "System.Threading.Lock")
    return E.using(null, E.call(value, "EnterScope"), embedded(body, scope));
  const monitor = frameworkType("System.Threading.Monitor");
  const temporaries = new Temporaries();
  const [held, isTaken] = [
    temporaries.hold(E.convert(value, Types.object)),
    temporaries.hold(E.default(Types.boolean)),
  ];
  const locked = E.block(Types.void, E.call(monitor, "Enter", null, held, isTaken), embedded(body, scope));
  return temporaries.finish(E.tryFinally(locked, E.ifThen(isTaken, E.call(monitor, "Exit", null, held))));
}
