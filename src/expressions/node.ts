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
  node(child: Expression): Expression;
  /** A variable where it is declared. Its uses are nodes. */
  variable(declared: ParameterExpression): ParameterExpression;
  label(target: LabelTarget): LabelTarget;
  part<Part extends NodePart>(part: Part): Part;
}

/** What `edit` may copy to make its draft. */
export abstract class Draftable {}

/** The base of every node. Nodes are immutable, and only the `Expression` factories make them, so each is well typed. */
export abstract class ExpressionNode extends Draftable {
  /** The node's class: one kind, such as `binary`, covers many node types. */
  abstract readonly kind: string;
  /** The name of .NET's ExpressionType. */
  abstract readonly nodeType: string;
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
