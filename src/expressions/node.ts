import type { Type } from "../types/type.ts";
import type { Expression } from "./expression.ts";
import type { ElementInit, MemberBinding } from "./nodes/initializers.ts";
import type { LabelTarget } from "./nodes/jumps.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";
import type { SwitchCase } from "./nodes/switch.ts";
import type { CatchBlock } from "./nodes/try.ts";
import { debugViewOf } from "./printing/debug-view.ts";
import { textOf } from "./printing/to-string.ts";

/** A piece of a node that holds expressions but is not one. */
export type NodePart = CatchBlock | SwitchCase | MemberBinding | ElementInit;

/** Says what to put in place of each thing that a node holds. */
export interface ChildMapper {
  /** An operand, an argument, a body or any other node directly inside. */
  node(child: Expression): Expression;
  /** A variable where it is declared. Its uses are nodes. */
  variable(declared: ParameterExpression): ParameterExpression;
  /** A label, both where it is put in place and where a jump names it. */
  label(target: LabelTarget): LabelTarget;
  /** A catch block, a switch case, a member binding or an element initializer. Call its own `mapChildren`. */
  part<Part extends NodePart>(part: Part): Part;
}

/** What `edit` may copy to make its draft. */
export abstract class Draftable {}

/**
 * The base of every node. Nodes are immutable, and only the `Expression` factories make them, so each is well typed.
 */
export abstract class ExpressionNode extends Draftable {
  /** The node's class: one kind, such as `binary`, covers many node types. */
  abstract readonly kind: string;
  /** The name of .NET's ExpressionType. */
  abstract readonly nodeType: string;
  /** The static type of its value; void for a statement. */
  abstract readonly type: Type;

  /** This node with each child mapped, in the order of evaluation; the same node if none changed. */
  abstract mapChildren(mapper: ChildMapper): Expression;

  /** The tree as .NET's DebugView shows it. */
  get debugView(): string {
    return debugViewOf(this as ExpressionNode as Expression);
  }

  /** The tree as .NET's ToString shows it, in the invariant culture. */
  override toString(): string {
    return textOf(this as ExpressionNode as Expression);
  }
}

/** Maps a list, and returns the same list if no item changed. */
export function mapAll<T>(items: readonly T[], map: (item: T) => T): readonly T[] {
  let changed: T[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const mapped = map(items[index] as T);
    if (mapped !== items[index]) changed ??= items.slice(0, index);
    changed?.push(mapped);
  }
  return changed ?? items;
}

export type Maybe<T> = T | null | undefined;
