// The ways to make a tree of a type from smaller trees.
import { CSharpBinder, Expression as E, ExpressionError, Types } from "ilex";
import { binaryOperators, compoundAssignments } from "../../src/expressions/binary-operators.ts";
import { steppingAssignments } from "../../src/expressions/nodes/unary.ts";
import { T } from "../harness/oracle.ts";
import { Refs, Trace, valueTypes, World } from "./world.ts";

const { int32: int, boolean: bool, object, string, void: nothing } = Types;
export const productions = [];

/** `gives` is a type, or a test of the type and the scope. */
function production(gives, make, weight = 1) {
  for (let copy = 0; copy < weight; copy++)
    productions.push({ gives: typeof gives === "function" ? gives : (type) => type === gives, make });
}

/** Compile loses writes through addresses when a jump leaves the operand, and `defuse` cannot move such a jump. */
const withoutJumpsOut = (scope) => ({ ...scope, labels: [], inCatch: false });

/** A production that takes addresses. */
function addressing(gives, make, weight = 1) {
  production(gives, (g, type, scope) => make(g, type, withoutJumpsOut(scope)), weight);
}

const anything = () => true;
const anyValue = (type) => !type.isVoid;

/** Groups by result type all the nodes that the factories will make over the world's types. */
function accepted(candidates, build) {
  const byType = new Map();
  for (const candidate of candidates) {
    try {
      const { type } = build(candidate, (operand) => E.variable(operand));
      byType.set(type, [...(byType.get(type) ?? []), candidate]);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
    }
  }
  return byType;
}

/** Picks the node type first, so that one with few operand types is as likely as one with many. */
function family(candidates, build, weight) {
  const byType = accepted(candidates, build);
  const make = (g, type, scope) => {
    const nodeType = g.pick([...new Set(byType.get(type).map(([name]) => name))]);
    const candidate = g.pick(byType.get(type).filter(([name]) => name === nodeType));
    return build(candidate, (operand, isPlace) => (isPlace ? placeOr(g, operand, scope) : g.tree(operand, scope)));
  };
  if (candidates[0][0].includes("Assign"))
    addressing((type, scope) => byType.has(type) && hasPlace(type, scope), make, weight);
  else production((type) => byType.has(type), make, weight);
}

const pairs = valueTypes.flatMap((left) => valueTypes.map((right) => [left, right]));
const over = (nodeTypes, operands) =>
  nodeTypes.flatMap((nodeType) => operands.map((each) => [nodeType, ...[each].flat()]));
// Boxes and strings are compared by identity, which only constants have from one compiler to another.
const comparable = pairs.filter((pair) => !pair.includes(object) && !pair.includes(World.func));
const assignable = pairs.filter(([left, right]) => left.isNullable || !right.isNullable);

family(over(Object.keys(binaryOperators), comparable), ([op, a, b], sub) => E.makeBinary(op, sub(a), sub(b)), 6);
family(
  over(["Equal", "LessThan", "GreaterThanOrEqual"], comparable),
  ([op, a, b], sub) => E.makeBinary(op, sub(a), sub(b), true),
  1,
);
family(
  over(
    ["Coalesce"],
    pairs.filter((pair) => !pair.includes(World.day)),
  ),
  ([, a, b], sub) => E.coalesce(sub(a), sub(b)),
  1,
);
family(
  over(Object.keys(compoundAssignments), assignable),
  ([op, a, b], sub) => E.makeBinary(op, sub(a, true), sub(b)),
  3,
);
// The family above seldom reaches this one, since few scopes have a double.
production(Types.double, (g, type, scope) => {
  const base = g.variable(type);
  return E.block([base], E.assign(base, g.tree(type, scope)), E.powerAssign(base, g.tree(type, scope)));
});
family(over(Object.keys(steppingAssignments), valueTypes), ([op, a], sub) => E.makeUnary(op, sub(a, true)), 2);
const unary = [
  "Negate",
  "NegateChecked",
  "UnaryPlus",
  "Not",
  "OnesComplement",
  "IsTrue",
  "IsFalse",
  "Increment",
  "Decrement",
];
family(over(unary, valueTypes), ([op, a], sub) => E.makeUnary(op, sub(a)), 2);
const convertible = pairs.filter(([from, to]) => from !== object || to === int || !to.isValueType);
family(over(["Convert", "ConvertChecked", "TypeAs"], convertible), ([op, a, b], sub) => E.makeUnary(op, sub(a), b), 2);

// Chains of lifted operators, which the optimiser fuses.
function liftedChain(g, scope, length) {
  if (length === 0)
    return g.below(4) > 0 ? g.tree(World.nullableInt, scope) : E.convert(g.tree(int, scope), World.nullableInt);
  const nodeType = g.pick(["Add", "Multiply", "Subtract", "Or", "LeftShift", "Divide", "AddChecked"]);
  return E.makeBinary(nodeType, liftedChain(g, scope, length - 1), liftedChain(g, scope, g.below(length)));
}
production(World.nullableInt, (g, _, scope) => liftedChain(g, scope, 2), 3);
production(int, (g, _, scope) => E.coalesce(liftedChain(g, scope, 1 + g.below(2)), g.tree(int, scope)));
production(bool, (g, _, scope) => E.lessThan(liftedChain(g, scope, 1), liftedChain(g, scope, g.below(2))));

// Places, and what changes them.

const small = (g, scope) => (g.below(4) === 3 ? E.and(g.tree(int, scope), E.constant(1)) : E.constant(g.below(2)));
const hasPlace = (type, scope) =>
  type === int || type === World.counter || scope.variables.some((each) => each.type === type);
const counter = (g, scope) =>
  scope.depth > 0 && g.below(3) > 0
    ? placeOr(g, World.counter, { ...scope, depth: scope.depth - 1 })
    : g.tree(World.counter, scope);

function placeOr(g, type, scope) {
  const box = () => g.tree(World.box, scope);
  const ways = {
    [int]: [
      () => E.field(box(), "Field"),
      () => E.property(box(), "Property"),
      () => E.property(box(), "Item", g.tree(int, scope)),
      () => E.field(counter(g, scope), "Count"),
      () => E.field(E.field(counter(g, scope), "Inner"), "Value"),
      () => E.property(counter(g, scope), "Doubled"),
      () => E.property(counter(g, scope), "Item", g.tree(int, scope)),
      () => E.arrayAccess(g.tree(World.vector, scope), small(g, scope)),
      () => E.arrayAccess(g.tree(World.grid, scope), small(g, scope), small(g, scope)),
    ],
    [World.counter]: [() => E.field(box(), "Counter"), () => E.property(box(), "Copy")],
  };
  const variables = scope.variables.filter((each) => each.type === type).map((each) => () => each);
  return g.pick([...variables, ...variables, ...(ways[type] ?? [])])();
}

const byRef = (g, type, scope) => (g.below(4) > 0 ? placeOr(g, type, scope) : g.tree(type, scope));
const helper = (name, ...args) => E.call(Refs.getMethod(name), args);

addressing(hasPlace, (g, type, scope) => placeOr(g, type, scope), 2);
addressing(hasPlace, (g, type, scope) => E.assign(placeOr(g, type, scope), g.tree(type, scope)), 3);
addressing(int, (g, _, scope) => helper("Step", byRef(g, int, scope)), 2);
addressing(int, (g, _, scope) => helper("Peek", byRef(g, int, scope)));
addressing(int, (g, _, scope) => helper("Mix", byRef(g, int, scope), g.tree(int, scope), byRef(g, int, scope)), 2);
addressing(int, (g, _, scope) => helper("Reset", byRef(g, World.counter, scope)));
addressing(bool, (g, _, scope) => helper("Halve", g.tree(int, scope), byRef(g, int, scope)));
addressing(int, (g, _, scope) => E.call(counter(g, scope), "Add", null, g.tree(int, scope)), 2);
addressing(int, (g, _, scope) =>
  E.call(g.below(2) ? counter(g, scope) : g.tree(World.box, scope), T("Models.IBump").getMethod("Bump")),
);
production(int, (g, _, scope) => E.arrayIndex(g.tree(World.vector, scope), small(g, scope)));
production(int, (g, _, scope) => E.arrayIndex(g.tree(World.grid, scope), small(g, scope), small(g, scope)));
production(int, (g, _, scope) => E.arrayLength(g.tree(World.vector, scope)));
production(World.counter, (g, _, scope) => E.field(g.tree(World.box, scope), "Frozen"));
production(World.counter, (g, type, scope) => E.unbox(E.convert(g.tree(type, scope), object), type));
addressing(string, (g, _, scope) =>
  E.call(g.tree(g.pick([int, World.counter, World.day, World.nullableInt]), scope), object.getMethod("ToString")),
);
production(
  string,
  (g, _, scope) => E.add(g.tree(string, scope), g.tree(string, scope), string.getMethod("Concat", [string, string])),
  4,
);
production(bool, (g, _, scope) => g.pick([E.typeIs, E.typeEqual])(g.tree(g.anyType(), scope), g.anyType()));
production(bool, (g, _, scope) =>
  g.pick([E.equal, E.notEqual])(
    E.block(g.tree(g.pick([World.nullableInt, object, T("Models.Meters?")]), scope)),
    E.constant(null),
  ),
);

// Making objects.

const listAdd = World.list.getMethod("Add");
const member = (type, name) => type.getFields().find((each) => each.name === name) ?? type.getProperty(name);

production(World.counter, (g, type, scope) => E.new(type.getConstructor([int]), g.tree(int, scope)));
addressing(World.counter, (g, type, scope) =>
  E.new(type.getConstructors()[1], E.field(counter(g, scope), "Inner"), byRef(g, int, scope)),
);
production(
  World.vector,
  (g, _, scope) =>
    E.newArrayInit(int, [g.tree(int, scope), g.tree(int, scope), ...g.times(2, () => g.tree(int, scope))]),
  3,
);
production(
  World.vector,
  (g, _, scope) => E.newArrayBounds(int, E.add(E.convert(small(g, scope), Types.int64), E.constant(2n))),
  2,
);
production(World.grid, (g, _, scope) => E.newArrayBounds(int, E.constant(2), E.add(small(g, scope), E.constant(1))), 3);
production(
  World.list,
  (g, type, scope) =>
    E.listInit(
      E.new(type),
      g.times(3, () => E.elementInit(listAdd, g.tree(int, scope))),
    ),
  4,
);
const counterBindings = (g, scope) =>
  g.times(2, () =>
    g.below(3) === 2
      ? E.memberBind(member(World.counter, "Inner"), E.bind(member(World.cell, "Value"), g.tree(int, scope)))
      : E.bind(member(World.counter, g.pick(["Count", "Doubled"])), g.tree(int, scope)),
  );
addressing(World.counter, (g, type, scope) => E.memberInit(E.new(type), counterBindings(g, scope)), 2);
addressing(
  World.box,
  (g, type, scope) => {
    const bindings = [
      () => E.bind(member(type, g.pick(["Field", "Property"])), g.tree(int, scope)),
      () => E.memberBind(member(type, "Counter"), counterBindings(g, scope)),
      () => E.listBind(member(type, "Items"), E.elementInit(listAdd, g.tree(int, scope))),
    ];
    return E.memberInit(
      E.new(type),
      g.times(3, () => g.pick(bindings)()),
    );
  },
  3,
);

// Statements.

const statement = (g, scope) => g.tree(g.pick([nothing, nothing, int, int, g.anyType()]), scope);
const withVariables = (scope, ...variables) => ({ ...scope, variables: [...scope.variables, ...variables] });
const withLabel = (scope, target) => ({ ...scope, labels: [...scope.labels, target] });
const tick = (g) => E.call(g.trace, Trace.getMethod("Tick"));
const valueFor = (g, { type }, scope) => (type.isVoid ? null : g.tree(type, scope));
const exceptions = ["InvalidOperationException", "OverflowException", "Exception", "ArithmeticException"].map((name) =>
  T(`System.${name}`),
);

production(
  anything,
  (g, type, scope) => {
    // Each is assigned first, since Expression.Compile leaves an unassigned variable's value to chance.
    const variables = g.times(2, () => g.variable(g.pick([int, Types.double, g.anyType()])));
    const assignments = variables.map((each) => E.assign(each, g.tree(each.type, scope)));
    const inner = withVariables(scope, ...variables);
    return E.block(type, variables, [...assignments, ...g.times(3, () => statement(g, inner)), g.tree(type, inner)]);
  },
  4,
);
production(nothing, (g, type, scope) => E.block(type, statement(g, scope), statement(g, scope)), 4);
production(anything, (g, type, scope) => E.condition(g.tree(bool, scope), g.tree(type, scope), g.tree(type, scope)), 2);
production(
  anything,
  (g, type, scope) => {
    const tested = g.pick([
      int,
      int,
      string,
      Types.int64,
      Types.byte,
      World.day,
      World.nullableInt,
      Types.decimal,
      Types.uint32,
    ]);
    const constant = () => (tested === int ? E.constant(g.below(9) - 2) : g.leaf(tested, { variables: [] }));
    const test = g.below(3) > 0 ? constant : () => g.tree(tested, scope);
    const value = g.tree(tested, scope);
    const cases = g.times(4, () => E.switchCase(g.tree(type, scope), test(), ...g.times(2, test)));
    const comparison = tested === int && g.below(5) === 4 ? Refs.getMethod("SameParity") : null;
    return E.switch(type, value, type.isVoid && g.below(2) ? null : g.tree(type, scope), comparison, cases);
  },
  2,
);
production(anything, (g, type, scope) => {
  const end = E.label(type);
  const inner = withLabel(scope, end);
  return E.block(...g.times(2, () => statement(g, inner)), E.label(end, valueFor(g, end, inner)));
});
production(nothing, (g, _, scope) => {
  const [inside, again] = [E.label("entered"), E.label()];
  const entered = E.ifThen(g.tree(bool, scope), E.block(statement(g, scope), E.label(inside), statement(g, scope)));
  return E.block(
    E.label(again),
    E.ifThen(g.tree(bool, scope), E.goto(inside)),
    entered,
    E.ifThen(tick(g), E.goto(again)),
  );
});
production(anything, (g, type, scope) => {
  const [end, next] = [E.label(type), E.label()];
  const inner = withLabel(withLabel(scope, end), next);
  return E.loop(
    E.block(E.ifThen(E.not(tick(g)), E.break(end, valueFor(g, end, scope))), statement(g, inner)),
    end,
    next,
  );
});
production(
  (_, scope) => scope.labels.length > 0,
  (g, type, scope) => {
    const target = g.pick(scope.labels);
    const jump = g.pick([E.goto, E.return])(target, valueFor(g, target, scope), type);
    return g.below(3) > 0 ? E.condition(g.tree(bool, scope), jump, g.tree(type, scope)) : jump;
  },
  3,
);
production(anything, (g, type, scope) => {
  const thrown = scope.inCatch && g.below(2) ? E.rethrow(type) : E.throw(E.new(g.pick(exceptions)), type);
  return g.below(4) > 0 ? E.condition(g.tree(bool, scope), thrown, g.tree(type, scope)) : thrown;
});
production(
  (_, scope) => !scope.inFilter,
  (g, type, scope) => {
    const sealed = withoutJumpsOut(scope);
    const body = g.tree(type, scope);
    const handler = () => {
      const caught = g.variable(g.pick(exceptions));
      const filter = g.below(3) === 2 ? g.tree(bool, { ...sealed, inFilter: true }) : null;
      return E.catch(g.below(2) ? caught : caught.type, g.tree(type, { ...scope, inCatch: true }), filter);
    };
    return g.pick([
      () => E.tryCatch(body, handler(), ...g.times(1, handler)),
      () => E.tryFinally(body, statement(g, sealed)),
      () => E.tryFault(body, statement(g, sealed)),
      () => E.tryCatchFinally(body, statement(g, sealed), handler()),
    ])();
  },
  3,
);
production(nothing, (g, _, scope) => {
  const item = g.variable(int);
  return g.pick([
    () => E.while(tick(g), statement(g, scope)),
    () =>
      scope.inFilter
        ? E.empty()
        : E.forEach(item, g.tree(g.pick([World.vector, World.list]), scope), statement(g, withVariables(scope, item))),
  ])();
});
production(nothing, (g) => E.debugInfo(E.symbolDocument("fuzz.txt"), 1 + g.below(9), 1, 10, 1));

// Lambdas, and code that is made at run time.

const capturable = (scope) => ({
  ...scope,
  variables: scope.variables.filter(({ isByRef }) => !isByRef),
  labels: [],
  inCatch: false,
});

function lambda(g, scope, parameterType = int, resultType = int) {
  const parameter = E.parameter(parameterType, g.variable(int).name);
  return E.lambda(g.tree(resultType, withVariables(scope, parameter)), parameter);
}

production(World.func, (g, _, scope) => lambda(g, capturable(scope)), 12);
// Delegate variables that are only called, one of them by itself and by the other.
production(int, (g, _, scope) => {
  const [inner, outer, n] = [g.variable(World.func), g.variable(World.func), g.variable(int)];
  const inside = withVariables(capturable(scope), n);
  const recurse = E.condition(tick(g), E.invoke(inner, g.tree(int, inside)), g.tree(int, inside));
  const { body, parameters } = lambda(g, capturable(scope));
  return E.block(
    [inner, outer],
    E.assign(inner, E.lambda(recurse, n)),
    statement(g, scope),
    E.assign(outer, E.lambda(E.invoke(inner, body), parameters)),
    E.add(E.invoke(outer, g.tree(int, scope)), E.invoke(inner, g.tree(int, scope))),
  );
});
// Queries over an array, which the optimiser turns into loops.
production(
  (type) => type === int || type === bool,
  (g, type, scope) => {
    const linq = (name, typeArguments, ...args) => E.call(T("System.Linq.Enumerable"), name, typeArguments, args);
    const callback = (resultType) => lambda(g, capturable(scope), int, resultType);
    let source = g.tree(World.vector, scope);
    g.times(2, () => {
      source = g.below(2)
        ? linq("Where", [int], source, callback(bool))
        : linq("Select", [int, int], source, callback(int));
    });
    const name = g.pick(type === bool ? ["Any", "All"] : ["Count", "FirstOrDefault", "Sum"]);
    if (name === "All" || g.below(2)) return linq(name, [int], source, callback(name === "Sum" ? int : bool));
    return linq(name, name === "Sum" ? null : [int], source);
  },
  2,
);
production(int, (g, _, scope) => E.invoke(g.tree(World.func, capturable(scope)), g.tree(int, scope)), 3);
production(anyValue, (g, type, scope) => E.invoke(lambda(g, withoutJumpsOut(scope), int, type), g.tree(int, scope)));
addressing(int, (g, _, scope) =>
  E.invoke(lambda(g, withoutJumpsOut(scope), int.makeByRefType()), byRef(g, int, scope)),
);
production(anyValue, (g, type, scope) =>
  E.coalesce(g.tree(World.nullableInt, scope), g.tree(type, scope), lambda(g, capturable(scope), int, type)),
);
production(int, (g, _, scope) =>
  helper("Run", E.quote(lambda(g, { ...capturable(scope), depth: Math.min(scope.depth, 2) })), g.tree(int, scope)),
);
production(
  (type, scope) => type === int && capturable(scope).variables.some((each) => each.type === int),
  (g, _, scope) => {
    const variables = capturable(scope).variables.filter((each) => each.type === int);
    return helper("Rotate", E.runtimeVariables(g.pick(variables), g.pick(variables)));
  },
);
production(object, (g, _, scope) =>
  E.dynamic(CSharpBinder.binaryOperation("Add"), object, g.tree(int, scope), g.tree(g.pick([int, string]), scope)),
);
