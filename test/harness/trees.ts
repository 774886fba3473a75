// Shorthand for the trees that tests build.
import { Expression as E, Types } from "ilex";
import { T } from "./oracle.ts";

export const { int32: int, int64: long, boolean: bool, string, object, double, decimal } = Types;
export const k = E.constant;
export const boxed = (node) => E.convert(node, object);
export const tuple = (...nodes) => E.newArrayInit(object, nodes.map(boxed));

/** Calls the overload that fits, as C# would find it. */
export function call(owner, name, ...args) {
  const isStatic = typeof owner === "string";
  const method = (isStatic ? T(owner) : owner.type).getMethod(
    name,
    args.map(({ type }) => type),
  );
  return E.call(isStatic ? null : owner, method, args);
}

export const make = (name, ...args) => E.new(T(name).getConstructor(args.map(({ type }) => type)), args);
export const raise = (name = "InvalidOperationException", type = Types.void) =>
  E.throw(E.new(T(`System.${name}`)), type);
export const increment = (place) =>
  E.call(T("System.Threading.Interlocked").getMethod("Increment", [int.makeByRefType()]), place);

/** A block with one variable, which starts as `initial`. */
export function using(initial, statements) {
  const variable = E.variable(initial.type, "v");
  return E.block([variable], E.assign(variable, initial), ...[statements(variable)].flat());
}

export function lambda(parameterTypes, body) {
  const parameters = parameterTypes.map((type, index) =>
    E.parameter(typeof type === "string" ? T(type) : type, "abcdef"[index]),
  );
  return E.lambda(body(...parameters), parameters);
}

/** The node, inside a try that changes nothing. */
export const guarded = (node) => E.tryFinally(node, E.empty());

/** The lambda as a real delegate, which an Invoke cannot inline. */
export const opaque = (node) => E.convert(node, node.type);
