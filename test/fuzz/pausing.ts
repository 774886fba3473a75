// A generated tree that pauses wherever it logs. It must do just what the tree itself does under Expression.Compile.
import { Expression as E, Types } from "ilex";
import { childrenOf, withChildren } from "../../src/expressions/traversal.ts";
import { T } from "../harness/oracle.ts";
import { valueTypes } from "./world.ts";

const Pump = T("Models.Sources.Pump");
const idsAs = (name) => T(`System.Collections.Generic.${name}<int>`);

/** A by-ref parameter could not be captured. */
export const bodyToPause = (g, scope) =>
  g.tree(g.pick([Types.int32, Types.void, ...valueTypes]), {
    ...scope,
    variables: scope.variables.filter(({ isByRef }) => !isByRef),
  });

function withPauses(node, may) {
  if (node.kind === "lambda") return node;
  const allowed = childrenOf(node).map(() => may);
  if (node.kind === "try") {
    const noYield = { ...may, yield: false };
    const handlers = node.handlers.flatMap(({ filter }) => (filter ? [{}, noYield] : [noYield]));
    const isFiltered = may.isFiltered || node.handlers.some(({ filter }) => filter);
    const body = { ...(node.handlers.length > 0 ? noYield : may), isFiltered };
    // As in C#, a finally that awaits runs before the filters around it, and not after.
    allowed.splice(0, Infinity, body, ...handlers, may.isFiltered ? {} : noYield);
  }
  // Compile skips such an operand for a null, unless it holds a statement.
  if (node.kind === "binary" && node.method && node.isLifted) allowed[1] = {};
  const made = withChildren(
    node,
    childrenOf(node).map((child, index) => withPauses(child, allowed[index])),
  );
  const name = made.kind === "methodCall" && made.object?.type.name === "Trace" && made.method.name;
  if (name === "Mark" && may.yield) return E.yieldReturn(made.arguments[0]);
  if (name !== "Note") return made;
  if (may.await)
    return E.await(E.call(Pump.getMethod("Note").makeGenericMethod(made.type), made.object, ...made.arguments));
  return made;
}

const drivers = [
  (_, body) =>
    E.call(Pump, "Run", null, E.invoke(E.asyncLambda(E.block(Types.void, withPauses(body, { await: true }))))),
  (trace, body) =>
    E.call(
      Pump,
      "MarkEach",
      null,
      trace,
      E.invoke(E.iteratorLambda(idsAs("IEnumerable"), withPauses(body, { yield: true }))),
    ),
  (trace, body) => {
    const iterator = E.iteratorLambda(idsAs("IAsyncEnumerable"), withPauses(body, { await: true, yield: true }));
    return E.call(Pump, "MarkEachLater", null, trace, E.invoke(iterator));
  },
];

/** As an async lambda, an iterator or an async iterator, by turns. */
export function paused({ body, parameters }, turn) {
  const result = body.type.isVoid ? [] : [E.variable(body.type)];
  const whole = result[0] ? E.assign(result[0], body) : body;
  return E.lambda(E.block(result, drivers[turn % drivers.length](parameters[0], whole), ...result), parameters);
}
