import { Expression as E, type Expression } from "../../expressions/expression.ts";
import type { Span } from "../source.ts";
import type { Binder } from "./scope.ts";

const spans = new WeakMap<Expression, Span>();

/** Notes the text that a node came from, unless a smaller piece of text has made it already. */
export function located<T extends Expression>(node: T, span: Span): T {
  if (node.kind !== "parameter" && !spans.has(node)) spans.set(node, span);
  return node;
}

export const spanOf = (node: Expression): Span | undefined => spans.get(node);

export function withDebugInfo(node: Expression, span: Span, { document, source }: Binder): Expression {
  if (!document) return node;
  const [start, end] = [source.position(span.start), source.position(span.end)];
  return E.block(E.debugInfo(document, start.line, start.column, end.line, end.column), node);
}
