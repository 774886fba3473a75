import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { DereferenceExpression } from "../../../expressions/nodes/dereference.ts";
import type { RefKind, StatementOf, SyntaxOf } from "../../ast.ts";
import { fail } from "../../source.ts";
import { naturalValue } from "../conversions/conversions.ts";
import { cast } from "../operators/operators.ts";
import { isVariable } from "../operators/places.ts";
import { located, withDebugInfo } from "../positions.ts";
import { declareRefLocal, referenceTo } from "../references.ts";
import type { Scope } from "../scope.ts";
import { Deconstruction } from "../tuples/deconstruction.ts";
import { asyncEnumerationOf, enumerationOf } from "./enumeration.ts";
import { declaredType } from "./locals.ts";
import { bindSequence } from "./sequences.ts";
import { condition, embedded, within } from "./statements.ts";

export function bindLoop(loop: StatementOf<"for" | "do">, scope: Scope): Expression {
  const [breakLabel, continueLabel] = [E.label("break"), E.label("continue")];
  return within(scope, (outer) => {
    const initializers = loop.kind === "for" ? bindSequence(loop.initializers, outer) : [];
    const pass = within(outer, (inner) => {
      const leave = () =>
        loop.test ? [E.ifThenElse(condition(loop.test, inner), E.empty(), E.break(breakLabel))] : [];
      const body = () => [embedded(loop.body, inner.with({ breakLabel, continueLabel })), E.label(continueLabel)];
      return loop.kind === "do"
        ? [...body(), ...leave()]
        : [...leave(), ...body(), within(inner, (last) => bindSequence(loop.steps, last))];
    });
    return [...initializers, E.loop(pass, breakLabel)];
  });
}

export function bindForEach(statement: StatementOf<"foreach">, scope: Scope): Expression {
  const { variable, refKind, collection, body, isAsync } = statement;
  const enumerate = isAsync ? asyncEnumerationOf : enumerationOf;
  const { item, loop } = enumerate(naturalValue(scope.bind(collection), collection), collection, scope);
  const labels = { breakLabel: E.label("break"), continueLabel: E.label("continue") };
  const pass = within(scope.with(labels), (inner) => [
    variable.kind === "tuple"
      ? new Deconstruction(variable, inner, true).from(item, true)
      : declareItem(variable, refKind, item, inner),
    embedded(body, inner),
  ]);
  return withDebugInfo(located(loop(pass, labels), collection), collection, scope.binder);
}

function declareItem(
  { type: syntax, name }: SyntaxOf<"declaration">,
  refKind: RefKind,
  item: Expression,
  scope: Scope,
): Expression {
  const { type, annotation } = declaredType(syntax, item, scope);
  if (!refKind) return E.assign(scope.declare(name, type, annotation, true), cast(item, type, scope.siteAt(syntax)));
  const isReadOnly = refKind === "readonly";
  if (!(item instanceof DereferenceExpression) || item.type !== type || (!isReadOnly && !isVariable(item, scope)))
    fail(name, `This collection does not give ${isReadOnly ? "" : "writable "}references to items of type ${type}.`);
  return E.assign(declareRefLocal(name, type, annotation, isReadOnly, scope), referenceTo(item, isReadOnly));
}
