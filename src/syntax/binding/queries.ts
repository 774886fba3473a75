import { present } from "../../support/errors.ts";
import {
  impliedName,
  type Name,
  type Parameter,
  plainArgument,
  type QuerySource,
  type Syntax,
  type SyntaxOf,
} from "../ast.ts";
import { fail } from "../source.ts";

// A query means the calls that the C# specification turns it into, so it is rewritten before it is bound.

export function callsOf({ first, clauses }: SyntaxOf<"query">): Syntax {
  let [calls, row] = [sourceOf(first), rowOf(first.name)];
  /** A query must make at least one call, so that it never gives its source itself. */
  let isBare = true;
  for (let index = 0; index < clauses.length; index++) {
    const [clause, next] = [present(clauses[index]), clauses[index + 1]];
    const lambda = (body: Syntax, ...parameters: Parameter[]) =>
      lambdaOf(parameters.length > 0 ? parameters : [row], body);
    const call = (method: string, ...args: Syntax[]) => {
      [calls, isBare] = [callOf(calls, impliedName(method, clause), args), false];
    };
    /** The lambda that joins a new variable to the row. A select that follows at once needs no row. */
    const combining = (name: Name) => {
      if (row.ranges?.some((each) => each.name.text === name.text))
        fail(name, `This query already has a ${name.text}.`);
      const parameters = [row, rowOf(name)];
      if (next?.kind === "select" && ++index) return lambda(next.value, ...parameters);
      return lambda(extend(name, nameOf(name)), ...parameters);
    };
    const extend = (name: Name, value: Syntax): Syntax => {
      const members = [
        { name: row.name, value: nameOf(row.name) },
        { name, value },
      ];
      const carried = present(row.ranges).map((each) => ({ name: each.name, path: [row.name.text, ...each.path] }));
      row = { ...rowOf(impliedName(`<>row${index}`, clause)), ranges: [...carried, { name, path: [name.text] }] };
      return { kind: "anonymous", members, start: clause.start, end: clause.end };
    };
    const isRow = (value: Syntax) => value.kind === "name" && value.name.text === row.name.text;
    switch (clause.kind) {
      case "where":
        call("Where", lambda(clause.value));
        break;
      case "select":
        if (isBare || !isRow(clause.value)) call("Select", lambda(clause.value));
        break;
      case "let": {
        const before = row;
        if (row.ranges?.some(({ name }) => name.text === clause.name.text))
          fail(clause.name, `This query already has a ${clause.name.text}.`);
        call("Select", lambda(extend(clause.name, clause.value), before));
        break;
      }
      case "from":
        call("SelectMany", lambda(sourceOf(clause)), combining(clause.name));
        break;
      case "join": {
        const keys = [lambda(clause.outerKey), lambda(clause.innerKey, rowOf(clause.name))];
        call(clause.into ? "GroupJoin" : "Join", sourceOf(clause), ...keys, combining(clause.into ?? clause.name));
        break;
      }
      case "orderby":
        for (const [position, { value, isDescending }] of clause.keys.entries())
          call(`${position > 0 ? "Then" : "Order"}By${isDescending ? "Descending" : ""}`, lambda(value));
        break;
      case "group":
        call("GroupBy", lambda(clause.key), ...(isRow(clause.value) ? [] : [lambda(clause.value)]));
        break;
      case "into":
        [row, isBare] = [rowOf(clause.name), true];
        break;
    }
  }
  return calls;
}

const nameOf = (name: Name): Syntax => ({ kind: "name", name, start: name.start, end: name.end });

const rowOf = (name: Name): Parameter => ({ name, modifier: null, type: null, ranges: [{ name, path: [] }] });

function sourceOf({ type, source }: QuerySource): Syntax {
  return type ? callOf(source, { ...impliedName("Cast", type), typeArguments: [type] }, []) : source;
}

function callOf(target: Syntax, name: Name, args: readonly Syntax[]): Syntax {
  const span = { start: name.start, end: name.end };
  return {
    kind: "call",
    target: { kind: "member", target, name, ...span },
    arguments: args.map(plainArgument),
    ...span,
  };
}

function lambdaOf(parameters: readonly Parameter[], body: Syntax): Syntax {
  const { start, end } = body;
  return {
    kind: "lambda",
    attributes: [],
    isStatic: false,
    refKind: null,
    returnType: null,
    parameters,
    body,
    start,
    end,
  };
}
