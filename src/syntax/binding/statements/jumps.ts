import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import { present } from "../../../support/errors.ts";
import { Types } from "../../../types/well-known.ts";
import type { Name, StatementOf, Syntax } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { convert } from "../conversions/conversions.ts";
import type { Scope } from "../scope.ts";

type Jump = StatementOf<"break" | "continue" | "goto" | "gotoCase" | "return" | "throwStatement">;

export function bindJump(statement: Jump, scope: Scope): Expression {
  const { breakLabel, continueLabel, caseLabel, inCatch, inFinally } = scope.context;
  const within = inFinally ? ", within the finally" : "";
  switch (statement.kind) {
    case "break":
    case "continue": {
      const target = statement.kind === "break" ? breakLabel : continueLabel;
      return E[statement.kind](target ?? fail(statement, `There is no loop here to ${statement.kind}${within}.`));
    }
    case "goto":
      return E.goto(destinationOf(statement.name, scope));
    case "gotoCase":
      return E.goto(caseLabel?.(statement.value, statement) ?? fail(statement, `There is no switch here${within}.`));
    case "return":
      return inFinally
        ? fail(statement, "A return cannot leave a finally block.")
        : bindReturn(statement, statement.value, scope);
    case "throwStatement":
      if (statement.value) return E.throw(convert(scope.bind(statement.value), Types.exception, statement.value));
      return inCatch ? E.rethrow() : fail(statement, "A throw without a value must be in a catch block.");
  }
}

function destinationOf(name: Name, scope: Scope): LabelTarget {
  const destination =
    scope.findLabel(name.text) ?? fail(name, `There is no label ${name.text} in this block or one around it.`);
  if (destination.inFinally !== scope.context.inFinally) fail(name, "A goto cannot leave a finally block.");
  return destination.crossesUsing() ? fail(name, "A goto cannot cross a using declaration.") : destination.target;
}

function bindReturn(span: Span, syntax: Syntax | null, scope: Scope): Expression {
  const { returnLabel, returnType, returnAnnotation, results } = present(scope.context.body);
  if (scope.context.body?.item) fail(span, "An iterator cannot return. Use yield return or yield break.");
  const value = syntax && scope.bind(syntax);
  if (value) results.push(value);
  // While the result's type is being inferred, the tree is thrown away.
  if (!returnLabel || !returnType) return E.return(E.label());
  if (!value !== returnType.isVoid)
    fail(span, value ? "This lambda returns nothing." : `This lambda must return a ${returnType}.`);
  return E.return(returnLabel, value && convert(value, returnType, syntax ?? span, returnAnnotation));
}
