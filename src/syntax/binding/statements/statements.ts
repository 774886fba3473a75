import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { getEnumeratorOf } from "../../../expressions/nodes/statements.ts";
import { integerFormats } from "../../../spec/element-types.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { Declarator, Statement, StatementOf, Syntax } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import { bindNewArray } from "../calls/creation.ts";
import { isStatementExpression } from "../calls/lambdas.ts";
import { convert, naturalValue } from "../conversions/conversions.ts";
import {
  type Annotation,
  AnnotationBindings,
  annotated,
  annotationOf,
  dynamicAnnotation,
  isDynamic,
} from "../names/annotations.ts";
import { annotationIn, bindType, isVar } from "../names/type-names.ts";
import { isConstant, isNullLiteral } from "../operand.ts";
import { assign } from "../operators/assignments.ts";
import { asCondition, cast } from "../operators/operators.ts";
import { located, withDebugInfo } from "../positions.ts";
import type { Scope } from "../scope.ts";
import { canComplete } from "./flow.ts";

const block = (scope: Scope, statements: readonly Expression[]) => E.block(Types.void, scope.variables, statements);

export function bindStatement(statement: Statement, scope: Scope): Expression {
  const marked = (node: Expression) => withDebugInfo(located(node, statement), statement, scope.binder);
  const { breakLabel, continueLabel, inCatch, inFinally } = scope.context;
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
      const assignments = statement.declarators.flatMap((each) => declare(statement, each, scope));
      return marked(assignments.length === 1 ? present(assignments[0]) : E.block(Types.void, assignments));
    }
    case "if":
      return E.ifThenElse(
        condition(statement.test, scope),
        embedded(statement.ifTrue, scope),
        statement.ifFalse ? embedded(statement.ifFalse, scope) : E.empty(),
      );
    case "for":
    case "do":
      return bindLoop(statement, scope);
    case "foreach":
      return within(scope, (inner) => [bindForEach(statement, inner)]);
    case "switch":
      return bindSwitch(statement, scope);
    case "break":
    case "continue": {
      const target = statement.kind === "break" ? breakLabel : continueLabel;
      return marked(
        E[statement.kind](
          target ??
            fail(statement, `There is no loop here to ${statement.kind}${inFinally ? ", within the finally" : ""}.`),
        ),
      );
    }
    case "return":
      return inFinally
        ? fail(statement, "A return cannot leave a finally block.")
        : marked(bindReturn(statement, scope));
    case "throwStatement":
      if (statement.value)
        return marked(E.throw(convert(scope.bind(statement.value), Types.exception, statement.value)));
      return inCatch ? marked(E.rethrow()) : fail(statement, "A throw without a value must be in a catch block.");
    case "try":
      return bindTry(statement, scope);
    case "using": {
      const { resource, body } = statement;
      if (resource.kind === "locals") return within(scope, (inner) => bindSequence([resource, body], inner));
      return within(scope, (inner) => [
        E.using(null, asResource(naturalValue(inner.bind(resource), resource), resource), embedded(body, inner)),
      ]);
    }
  }
}

function within(scope: Scope, bind: (inner: Scope) => Expression[]): Expression {
  const inner = scope.nested();
  const statements = bind(inner);
  return block(inner, statements);
}

function embedded(statement: Statement, scope: Scope): Expression {
  return within(scope, (inner) => [inner.binder.statement(statement, inner)]);
}

function condition(syntax: Syntax, scope: Scope): Expression {
  const test = asCondition(scope.bind(syntax), syntax);
  return withDebugInfo(located(test.kind === "parameter" ? E.block(test) : test, syntax), syntax, scope.binder);
}

/** A dynamic value must prove disposable before the body runs. */
function asResource(value: Expression, span: Span): Expression {
  return isDynamic(value) ? located(convert(value, frameworkType("System.IDisposable"), span), span) : value;
}

/** A `using` declaration holds all the statements after it. */
function bindSequence(statements: readonly Statement[], scope: Scope): Expression[] {
  const bound: Expression[] = [];
  const resources: { position: number; assignment: Expression }[] = [];
  for (const statement of statements) {
    if (statement.kind !== "locals" || statement.modifier !== "using")
      bound.push(scope.binder.statement(statement, scope));
    else
      for (const each of statement.declarators)
        resources.push({
          position: bound.length,
          assignment: asResource(present(declare(statement, each, scope)[0]), each.name),
        });
  }
  for (const { position, assignment } of resources.reverse())
    bound.push(E.using(null, assignment, E.block(Types.void, bound.splice(position))));
  return bound;
}

/** Returns the assignment of the initial value, if there is one. */
function declare(
  { type: typeSyntax, modifier, declarators }: StatementOf<"locals">,
  { name, value }: Declarator,
  scope: Scope,
): Expression[] {
  if (!value && (modifier || isVar(typeSyntax))) fail(name, `${name.text} needs a value here.`);
  if (isVar(typeSyntax) && value) {
    if (declarators.length > 1 || modifier === "const")
      fail(typeSyntax, "var declares one variable at a time, and no constants.");
    const initial = naturalValue(scope.bind(value), value);
    return [assign(scope.declare(name, initial.type, annotationOf(initial), modifier === "using"), initial, value)];
  }
  const [type, annotation] = [bindType(typeSyntax, scope), annotationIn(typeSyntax)];
  const bindValue = (syntax: Syntax) =>
    syntax.kind === "braces" && type.isArray
      ? bindNewArray(
          { start: syntax.start, end: syntax.end, rank: type.arrayRank, lengths: [], initializer: syntax },
          type.elementType,
          annotation?.parts[0],
          scope,
        )
      : convert(scope.bind(syntax), type, syntax, annotation);
  if (modifier !== "const") {
    const variable = scope.declare(name, type, annotation, modifier === "using");
    return value ? [assign(variable, bindValue(value), value)] : [];
  }
  const constant = bindValue(present(value));
  if (constant.nodeType === "Convert" && constant.method && isConstant(constant.operand) && constant.type.isShared)
    unsupported(present(value), "constants that are cast between decimal and float or double");
  scope.define(
    name,
    isConstant(constant)
      ? annotated(E.constant(constant.value, type), annotation)
      : fail(present(value), `The value of ${name.text} must be a constant.`),
    true,
  );
  return [];
}

function bindLoop(loop: StatementOf<"for" | "do">, scope: Scope): Expression {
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

function bindForEach({ type: typeSyntax, name, collection, body }: StatementOf<"foreach">, scope: Scope): Expression {
  const source = naturalValue(scope.bind(collection), collection);
  const items = isDynamic(source)
    ? convert(source, frameworkType("System.Collections.IEnumerable"), collection)
    : source;
  const item = E.variable(itemTypeOf(items.type, collection), "item");
  scope.binder.sandbox?.checkType(item.type, collection);
  annotated(item, isDynamic(source) ? dynamicAnnotation : itemAnnotationOf(items));

  const labels = { breakLabel: E.label("break"), continueLabel: E.label("continue") };
  const pass = within(scope.with(labels), (inner) => {
    const type = isVar(typeSyntax) ? item.type : bindType(typeSyntax, scope);
    const variable = inner.declare(name, type, isVar(typeSyntax) ? annotationOf(item) : annotationIn(typeSyntax), true);
    return [
      E.assign(variable, cast(item, type, { span: typeSyntax, isChecked: scope.context.isChecked })),
      embedded(body, inner),
    ];
  });
  return withDebugInfo(located(E.forEach(item, items, pass, labels), collection), collection, scope.binder);
}

function itemTypeOf(collection: Type, span: Syntax): Type {
  if (collection.isArray) return present(collection.elementType);
  const { propertyType } = (
    getEnumeratorOf(collection) ?? fail(span, `${collection} is not a collection.`)
  ).returnType.getProperty("Current");
  return propertyType.isByRef ? unsupported(span, "members that return a reference") : propertyType;
}

function itemAnnotationOf(items: Expression): Annotation {
  if (items.type.isArray) return annotationOf(items)?.parts[0];
  const method = present(getEnumeratorOf(items.type));
  const enumerator = AnnotationBindings.forMember(method, items.type, annotationOf(items)).ofResult(method);
  const current = method.returnType.getProperty("Current");
  return AnnotationBindings.forMember(current, method.returnType, enumerator).ofMember(current);
}

function bindSwitch({ value: syntax, sections }: StatementOf<"switch">, scope: Scope): Expression {
  const value = naturalValue(scope.bind(syntax), syntax);
  const { primitive } = withoutNullable(value.type);
  if (!primitive || !(integerFormats[primitive] || primitive === "Boolean" || primitive === "String"))
    unsupported(syntax, `a switch on ${value.type}`);
  const breakLabel = E.label("break");
  const seen = new Set<unknown>();
  return within(scope.with({ breakLabel }), (inner) => {
    const bound = sections.map((section) => {
      const tests = section.labels.map((label) => {
        const operand = label && inner.bind(label);
        const constant =
          label &&
          operand &&
          convert(operand, isNullLiteral(operand) ? value.type : withoutNullable(value.type), label);
        if (label && constant && !(constant.kind === "constant" && (constant.value === null || isConstant(constant))))
          fail(label, "A case needs a constant.");
        const key = constant?.kind === "constant" ? constant.value : undefined;
        if (seen.size === seen.add(key).size) fail(label ?? section, "This switch has that case already.");
        return constant && E.constant(key, value.type);
      });
      if (section.statements.some((each) => each.kind === "locals" && each.modifier === "using"))
        fail(section, "A using declaration in a case needs braces around it.");
      const body = E.block(Types.void, bindSequence(section.statements, inner));
      return canComplete(body)
        ? fail(section, "A case must end with break, return or throw. It cannot fall through.")
        : { tests, body };
    });
    const cases = bound.flatMap(({ tests, body }) =>
      tests.every((test) => test !== null) ? E.switchCase(body, tests) : [],
    );
    const tested = withDebugInfo(located(E.block(value), syntax), syntax, scope.binder);
    return [
      E.switch(Types.void, tested, bound.find(({ tests }) => tests.includes(null))?.body, null, cases),
      E.label(breakLabel),
    ];
  });
}

function bindReturn(statement: StatementOf<"return">, scope: Scope): Expression {
  const { returnLabel, returnAnnotation, results } = present(scope.context.body);
  const value = statement.value && scope.bind(statement.value);
  if (value) results.push(value);
  // While the result's type is being inferred, the tree is thrown away.
  if (!returnLabel) return E.return(E.label());
  if (!value !== returnLabel.type.isVoid)
    fail(statement, value ? "This lambda returns nothing." : `This lambda must return a ${returnLabel.type}.`);
  return E.return(
    returnLabel,
    value && convert(value, returnLabel.type, statement.value ?? statement, returnAnnotation),
  );
}

function bindTry(statement: StatementOf<"try">, scope: Scope): Expression {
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
  const sealed = scope.with({ inFinally: true, inCatch: false, breakLabel: undefined, continueLabel: undefined });
  return E.block(
    filterVariables.flat(),
    E.makeTry(Types.void, body, statement.finally && embedded(statement.finally, sealed), null, handlers),
  );
}
