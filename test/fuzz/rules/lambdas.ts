import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { opaque } from "../../harness/trees.ts";
import { Refs, World } from "../world.ts";
import { capturable, operand, repeat, withVariables } from "./parts.ts";

const { int32: int, boolean: bool } = Types;
const tick = (g) => E.call(g.trace, "Tick", null);

/** Delegate variables that are mostly only called, and each way in which one can escape or still be null. */
export function localFunctions(g, outer) {
  const functions = repeat(g.pick([1, 1, 2, 3]), () => g.variable(World.func));
  const [shared, counter] = [g.variable(int), g.variable(World.counter)];
  const scope = withVariables(outer, shared, counter);
  const call = (callees, within) => E.invoke(g.pick(callees), operand(g, int, within));

  const lambda = (callees) => {
    const parameter = g.variable(int);
    const inside = withVariables(capturable(scope), parameter);
    const usual = [
      () => E.addAssign(shared, parameter),
      () => E.call(counter, "Add", null, parameter),
      () => E.call(Refs.getMethod("Step"), shared),
      () => E.condition(tick(g), call(callees, inside), shared),
      () => operand(g, int, inside),
    ];
    const unusual = [
      () => E.invoke(opaque(E.lambda(E.preIncrementAssign(shared)))),
      () => E.call(Refs.getMethod("Rotate"), E.runtimeVariables(shared, parameter)),
      () => E.condition(tick(g), call(functions, inside), shared),
    ];
    const step = () => g.noted(g.pick(g.below(8) < 7 ? usual : unusual)());
    return E.lambda(E.block(step(), ...g.times(1, step)), g.below(16) === 15, parameter);
  };

  const statements = functions.flatMap((each, index) => [
    ...g.times(1, () => E.assign(each, g.pick([E.default(World.func), E.constant(null, World.func)]))),
    E.assign(each, lambda(functions.slice(0, index + 1))),
    ...g.times(1, () => g.noted(call(functions.slice(0, index + 1), scope))),
  ]);
  const insert = (statement) => statements.splice(g.below(statements.length + 1), 0, statement);
  const label = E.label();
  const disturbances = [
    () => insert(g.noted(call(functions, scope))),
    () => insert(E.assign(g.pick(functions), g.below(2) ? lambda(functions) : E.default(World.func))),
    () => insert(g.noted(g.pick(functions))),
    () => insert(g.noted(E.invoke(opaque(E.lambda(call(functions, capturable(scope))))))),
    () => insert(g.noted(E.invoke(opaque(E.lambda(E.preIncrementAssign(shared)))))),
    () => insert(E.call(Refs.getMethod("Rotate"), E.runtimeVariables(shared))),
    () => [E.label(label), E.ifThen(tick(g), E.goto(label))].map(insert),
  ];
  /** A jump over an assignment, and over whatever else stands next. */
  const bypass = () => {
    const assignments = statements.filter(({ right }) => right?.kind === "lambda");
    const at = statements.indexOf(g.pick(assignments));
    statements.splice(at + 1 + g.below(2), 0, E.label(label));
    statements.splice(at, 0, E.ifThen(tick(g), E.goto(label)));
  };
  g.pick([() => {}, () => {}, g.pick(disturbances), g.pick(disturbances), bypass])();
  // Compile leaves an unassigned variable's value to chance.
  const start = [
    E.assign(shared, g.nextId()),
    E.assign(counter, E.default(World.counter)),
    ...functions.map((each) => E.assign(each, E.default(World.func))),
  ];
  const end = [...g.times(2, () => g.noted(call(functions, scope))), g.noted(counter), g.noted(shared)];
  const block = E.block([shared, counter, ...functions], [...start, ...statements, ...end]);
  return g.below(4) === 3 ? E.forEach(g.variable(int), E.constant([1, 2], World.vector), block) : block;
}

/** Lambdas that are made several times and called later. Some capture nothing, and some only through an inner one. */
export function delegates(g, outer) {
  const [pass, kept] = [g.variable(int), g.variable(World.func.makeArrayType())];
  const closed = { ...outer, variables: [] };
  const lambda = (variables, depth) => {
    const parameter = g.variable(int);
    const inReach = [parameter, ...(g.below(3) === 2 ? variables : [])];
    const leaf = () => (g.below(3) < 2 ? g.pick(inReach) : g.leaf(int, closed));
    const body = g.pick([
      () => E.add(leaf(), leaf()),
      () => E.preIncrementAssign(g.pick(inReach)),
      () => E.field(g.leaf(World.box, closed), "Field"),
      () => (depth > 0 ? E.invoke(opaque(lambda(inReach, depth - 1)), leaf()) : leaf()),
      () => (depth > 0 ? E.call(Refs.getMethod("Run"), lambda(inReach, 0), leaf()) : leaf()),
    ])();
    return E.lambda(body, parameter);
  };
  const [made, copy, each] = [lambda([pass], 2), g.variable(int), g.variable(World.func)];
  const chosen = g.pick([
    () => made,
    () => E.condition(operand(g, bool, outer), made, g.below(2) ? made : lambda([copy], 1)),
  ])();
  const passes = g.pick([[0, 1, 2], [0], []]);
  return E.block(
    [kept],
    E.assign(kept, E.newArrayBounds(World.func, E.constant(passes.length))),
    E.forEach(
      pass,
      E.constant(passes, World.vector),
      E.block([copy], E.assign(copy, pass), E.assign(E.arrayAccess(kept, pass), chosen)),
    ),
    E.forEach(each, kept, g.noted(E.invoke(each, operand(g, int, outer)))),
  );
}

/** Lambdas that use a live constant, and perhaps variables too, made at several depths and more than once. */
export function slotDelegates(g, outer) {
  const live = E.constant({ Field: 9 }, World.box);
  const made = (scope, depth) => {
    const own = g.variable(Types.int32);
    const inside = withVariables(capturable(scope), own);
    const use = g.pick([
      () => E.preIncrementAssign(E.field(live, "Field")),
      () => E.add(E.field(live, "Field"), g.pick(inside.variables.filter(({ type }) => type === Types.int32))),
      () => (depth > 0 ? E.invoke(g.noted(made(inside, depth - 1)), own) : own),
      () => (depth > 0 ? E.add(E.field(live, "Field"), E.invoke(g.noted(made(inside, depth - 1)), own)) : own),
      () => operand(g, Types.int32, inside),
    ]);
    return E.lambda(E.add(g.noted(use()), use()), own);
  };
  const lambda = made(outer, 3);
  const calls = repeat(2, (index) => g.noted(E.invoke(g.noted(lambda), E.constant(index))));
  return E.block(...calls, E.field(live, "Field"));
}

/** As C# writes them in a tree, and some that reflection binds more loosely, or refuses. */
export function methodGroups(g, scope) {
  const { string, object } = Types;
  const nothing = E.constant(null, object);
  const [list, box] = [World.list, World.box].map((type) =>
    g.below(6) === 5 ? E.default(type) : E.block(g.noted(g.nextId()), operand(g, type, scope)),
  );
  const [type, method, target] = g.pick([
    [World.func, Types.math.getMethod("Abs", [int]), nothing],
    [World.func, World.list.getMethod("IndexOf", [int]), g.below(2) ? list : E.convert(list, object)],
    [World.func, World.box.getMethod("get_Item"), box],
    [World.func, T("System.Convert").getMethod("ToInt32", [int]), g.pick([nothing, E.constant("bound", object)])],
    [World.func, int.getMethod("CompareTo", [int]), E.convert(operand(g, int, scope), object)],
    [World.func, string.getMethod("IsNullOrEmpty"), nothing],
    [T("System.Func<int>"), World.box.getMethod("Bump"), E.convert(E.new(T("Models.Crate")), World.box)],
  ]);
  const info = E.constant(method, T("System.Reflection.MethodInfo"));
  const group = E.convert(E.call(info, "CreateDelegate", null, E.constant(type, Types.type), target), type);
  if (type !== World.func) return E.invoke(group);
  return g.pick([
    () => E.invoke(group, operand(g, int, scope)),
    () => E.call(T("System.Linq.Enumerable"), "Sum", [int], operand(g, World.vector, scope), group),
    () => E.property(E.property(group, "Method"), "Name"),
  ])();
}
