import type { Expression } from "../../expressions/expression.ts";
import type { ExtensionExpression } from "../../expressions/nodes/extension.ts";
import type { Code } from "./code.ts";
import type { Sink, Writer, Writing } from "./writer.ts";

/** How a class of extension node is written: as a statement or as a value. extensions.ts lists them. */
export interface Form<Node> {
  /** Whether C#'s own construct means what this node does. If not, the node is written as it reduces. */
  fits?(node: Node): boolean;
  statement?(node: Node, writer: Writer, sink: Sink): Writing<void>;
  value?(node: Node, writer: Writer): Writing<Code>;
}

const forms = new Map<unknown, Form<never>>();

export function defineForm<Node extends ExtensionExpression>(Class: new (...args: never[]) => Node, form: Form<Node>) {
  forms.set(Class, form);
}

export function formOf(node: Expression): Form<Expression> | undefined {
  return forms.get(node.constructor) as Form<Expression> | undefined;
}
