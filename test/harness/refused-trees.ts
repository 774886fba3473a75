// Trees that are well typed but cannot compile: a name, the lambda, and part of Ilex's error.
import { Expression as E, Types } from "ilex";
import { T } from "./oracle.ts";
import { bool, guarded, int, k, lambda, make, opaque, raise, tuple } from "./trees.ts";

const [target, valued] = [E.label("L"), E.label(int, "V")];
const stray = E.variable(int, "stray");
const box = T("Models.Box");

export const refused = [
  [
    "an unbound variable",
    E.add(k(1), E.block(k(0), stray)),
    "F.body.right.expressions[1]: stray (System.Int32) is not declared",
  ],
  ["a variable outside its block", tuple(E.block([stray], stray), stray), "F.body.expressions[1].operand: stray"],
  ["an unbound variable in a quote", E.quote(E.lambda(stray)), "F.body.operand.body: stray"],
  [
    "a label that is never placed",
    E.switch(k(1), E.switchCase(E.goto(target), k(1))),
    "F.body.cases[0].body: the label L is not placed",
  ],
  [
    "a jump out of a lambda",
    E.block(E.invoke(E.lambda(E.goto(target))), E.label(target)),
    "the label L is not placed anywhere in this lambda",
  ],
  [
    "a label placed twice",
    E.block(E.label(target), E.block(E.label(target))),
    "F.body.expressions[1]: the label L is placed twice",
  ],
  [
    "an ambiguous jump",
    E.block(E.goto(target), E.block(E.label(target)), E.block(E.label(target))),
    "placed in several blocks",
  ],
  [
    "a jump into an expression",
    E.block(E.goto(target), E.negate(E.block(E.label(target), k(1)))),
    "F.body.expressions[0]: a jump to L cannot enter an expression",
  ],
  ["a jump into a try", E.block(E.goto(target), guarded(E.label(target))), "cannot enter a try block"],
  [
    "a value carried into a block",
    E.block(E.goto(valued, k(1)), E.block(E.label(valued, k(2)))),
    "cannot bring a value",
  ],
  [
    "a jump out of a finally",
    E.block(E.tryFinally(E.empty(), E.goto(target)), E.label(target)),
    "cannot leave a finally",
  ],
  [
    "a jump out of a filter",
    E.block(E.tryCatch(raise(), E.catch(Types.exception, E.empty(), E.goto(target, bool))), E.label(target)),
    "cannot leave a filter",
  ],
  [
    "a try in a filter",
    E.tryCatch(raise(), E.catch(Types.exception, E.empty(), guarded(k(true)))),
    "F.body.handlers[0].filter: a filter cannot hold a try",
  ],
  [
    "a try in a filter, in a lambda that is invoked on the spot",
    E.tryCatch(raise(), E.catch(Types.exception, E.empty(), E.invoke(E.lambda(guarded(k(true)))))),
    "a filter cannot hold a try",
  ],
  [
    "a try in a filter, as the conversion of an assignment",
    E.block(
      [stray],
      E.tryCatch(
        raise(),
        E.catch(
          Types.exception,
          E.empty(),
          E.equal(E.addAssign(stray, k(1), Types.math.getMethod("Max", [int, int]), lambda([int], guarded)), k(1)),
        ),
      ),
    ),
    "a filter cannot hold a try",
  ],
  ["a rethrow outside a catch", guarded(E.rethrow()), "a rethrow must be inside a catch"],
  [
    "a rethrow in a finally in a catch",
    E.tryCatch(raise(), E.catch(Types.exception, E.tryFinally(E.empty(), E.rethrow()))),
    "a rethrow must be inside a catch",
  ],
  [
    "a captured by-ref",
    lambda(["int&"], (a) => opaque(E.lambda(a))),
    "a (System.Int32) is a by-ref or a ref struct, so it cannot be captured",
  ],
  ["a by-ref in RuntimeVariables", lambda(["int&"], (a) => E.runtimeVariables(a)), "cannot be captured"],
  [
    "a captured span",
    lambda(["System.Span<int>"], (a) => opaque(E.lambda(E.property(a, "Length")))),
    "cannot be captured",
  ],
  ["an abstract class", E.new(T("System.IO.Stream")), "System.IO.Stream is abstract"],
  [
    "a struct property initialised in place",
    E.memberInit(
      make("Models.Box"),
      E.memberBind(box.getProperty("Copy"), E.bind(T("Models.Counter").getField("Count"), k(1))),
    ),
    "gives a copy of a struct",
  ],
  ["a shift that cannot be assigned", lambda([int, "int?"], E.leftShiftAssign), "cannot be assigned to a System.Int32"],
  ["a boxed span", lambda(["System.Span<int>"], (a) => E.convert(a, Types.object)), "cannot be boxed"],
].map(([name, node, message]) => [name, node.kind === "lambda" ? node : E.lambda(node), message]);
