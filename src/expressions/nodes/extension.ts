import { getOrAdd } from "../../support/collections.ts";
import { ExpressionError } from "../../support/errors.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode } from "../node.ts";

const reductions = new WeakMap<ExtensionExpression, Expression>();

/**
 * The base of your own nodes: give a `type`, and `reduce` to other nodes.
 * Override `mapChildren` too if visitors should see the node's own children, and not what it reduces to.
 */
export abstract class ExtensionExpression extends ExpressionNode {
  readonly kind = "extension";
  readonly nodeType = "Extension";

  /** @internal Whether the compiler lowers this node itself, there being nothing to reduce it to. */
  get isIntrinsic(): boolean {
    return false;
  }

  /** @internal Its name in JSON and in print, if it is one of Ilex's own that does not reduce. */
  get storedAs(): string | undefined {
    return undefined;
  }

  /** @internal Whether it can be assigned. */
  get isPlace(): boolean {
    return false;
  }

  /** Gives other nodes that do what this one does, and that fit its `type`. They may be extension nodes too. */
  abstract reduce(): Expression;

  /** The result of `reduce`, checked, and the same on every call. */
  reduceAndCheck(): Expression {
    return getOrAdd(reductions, this, () => {
      const reduced = this.reduce();
      if (reduced instanceof ExpressionNode && reduced !== this && isReferenceAssignable(this.type, reduced.type))
        return reduced;
      throw new ExpressionError(`${this.constructor.name}.reduce must return another node, of type ${this.type}.`);
    });
  }

  mapChildren(mapper: ChildMapper): Expression {
    const reduced = this.reduceAndCheck();
    const mapped = mapper.node(reduced);
    return mapped === reduced ? this : mapped;
  }
}

/** A node that System.Linq.Expressions cannot say. */
export abstract class IntrinsicExpression extends ExtensionExpression {
  /** @internal */
  override get isIntrinsic(): boolean {
    return true;
  }

  /** Throws, since no other nodes can say this. */
  reduce(): never {
    throw new ExpressionError(
      `A ${this.constructor.name} can be compiled, but System.Linq.Expressions has no such node.`,
    );
  }

  abstract override mapChildren(mapper: ChildMapper): Expression;
}
