import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { Types } from "../../../types/well-known.ts";
import type { Statement, StatementOf, Syntax } from "../../ast.ts";
import { fail } from "../../source.ts";
import { naturalValue } from "../conversions/conversions.ts";
import { bindYield } from "../functions/coroutines.ts";
import { isStatementExpression } from "../functions/lambdas.ts";
import type { LocalFunction } from "../functions/local-functions.ts";
import { asCondition } from "../operators/operators.ts";
import { located, withDebugInfo } from "../positions.ts";
import type { Scope } from "../scope.ts";
import { bindJump } from "./jumps.ts";
import { declareLocal } from "./locals.ts";
import { bindForEach, bindLoop } from "./loops.ts";
import { bindLock, bindTry, disposing } from "./protection.ts";
import { bindSequence } from "./sequences.ts";
import { bindSwitch } from "./switches.ts";

const block = (scope: Scope, statements: readonly Expression[]) => E.block(Types.void, scope.variables, statements);

export function bindStatement(statement: Statement, scope: Scope): Expression {
  const marked = (node: Expression) => withDebugInfo(located(node, statement), statement, scope.binder);
  switch (statement.kind) {
    case "block":
      return within(scope, (inner) => bindSequence(statement.statements, inner));
    case "checkedBlock":
      return embedded(statement.body, scope.with({ isChecked: statement.isChecked }));
    case "expression": {
      const value = isStatementExpression(statement.value)
        ? scope.with({ unused: statement.value }).bind(statement.value)
        : fail(statement, "Only a call, an assignment, ++, -- or new can be a statement.");
      return marked(value.kind === "flexible" ? naturalValue(value, statement) : value);
    }
    case "locals": {
      const assignments = statement.declarators.flatMap((each) => declareLocal(statement, each, scope));
      return marked(assignments.length === 1 ? present(assignments[0]) : E.block(Types.void, assignments));
    }
    case "if":
      return bindIf(statement, scope);
    case "for":
    case "do":
      return bindLoop(statement, scope);
    case "foreach":
      return within(scope, (inner) => [bindForEach(statement, inner)]);
    case "switchStatement":
      return bindSwitch(statement, scope);
    case "break":
    case "continue":
    case "goto":
    case "gotoCase":
    case "return":
    case "throwStatement":
      return marked(bindJump(statement, scope));
    case "yield":
      return marked(bindYield(statement, scope));
    case "label":
      return E.label(present(scope.findLabel(statement.name.text)).target);
    case "function":
      (present(scope.find(statement.name.text)).node as LocalFunction).bindBody();
      return E.empty();
    case "lock":
      return within(scope, (inner) => [bindLock(statement, inner)]);
    case "try":
      return bindTry(statement, scope);
    case "using": {
      const { resource, body, isAsync = false } = statement;
      if (resource.kind === "locals")
        return within(scope, (inner) => bindSequence([{ ...resource, isAsync }, body], inner));
      return within(scope, (inner) => [
        disposing(statement, naturalValue(inner.bind(resource), resource), embedded(body, inner), inner),
      ]);
    }
  }
}

export function within(scope: Scope, bind: (inner: Scope) => Expression[]): Expression {
  const inner = scope.nested();
  const statements = bind(inner);
  return block(inner, statements);
}

export function embedded(statement: Statement, scope: Scope): Expression {
  return within(scope, (inner) => [inner.binder.statement(statement, inner)]);
}

export function condition(syntax: Syntax, scope: Scope): Expression {
  const test = asCondition(scope.bind(syntax), syntax);
  return withDebugInfo(located(test.kind === "parameter" ? E.block(test) : test, syntax), syntax, scope.binder);
}

/** `else if` nests to the right, so this loops where it might have recursed. */
function bindIf(statement: StatementOf<"if">, outer: Scope): Expression {
  const links: { test: Expression; ifTrue: Expression; scope: Scope }[] = [];
  let [last, scope, around]: [Statement | null, Scope, Scope] = [statement, outer, outer];
  for (; last?.kind === "if"; last = last.ifFalse) {
    links.push({ test: condition(last.test, scope), ifTrue: embedded(last.ifTrue, scope), scope });
    // Looking up a name would otherwise take longer with each link.
    if (!scope.declaresNothing) around = scope;
    scope = around.nested();
  }
  return links.reduceRight(
    (ifFalse, { test, ifTrue, scope }) => {
      const choice = E.ifThenElse(test, ifTrue, ifFalse);
      return scope === outer ? choice : block(scope, [choice]);
    },
    last ? embedded(last, scope) : E.empty(),
  );
}
