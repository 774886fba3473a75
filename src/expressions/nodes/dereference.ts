import { withoutByRef } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { refuse, requireReadable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import type { ChildMapper } from "../node.ts";
import { IntrinsicExpression } from "./extension.ts";

/**
 * The variable that a reference, such as a call's result, refers to. It can be read, assigned and passed by reference.
 */
export class DereferenceExpression extends IntrinsicExpression {
  readonly type: Type;

  /** @internal */
  constructor(
    /** Its type is a by-ref. */
    readonly reference: Expression,
  ) {
    super();
    this.type = withoutByRef(reference.type);
  }

  /** @internal */
  override get storedAs(): string {
    return "Dereference";
  }

  /** @internal */
  override get isPlace(): boolean {
    return true;
  }

  /** Maps the reference. */
  mapChildren(mapper: ChildMapper): Expression {
    const reference = mapper.node(this.reference);
    return reference === this.reference ? this : new DereferenceExpression(reference);
  }
}

export function dereference(reference: Expression): DereferenceExpression {
  if (!requireReadable("dereference", reference).type.isByRef)
    refuse("dereference", `expected a reference, but got a ${reference.nodeType} of type ${reference.type}.`);
  return new DereferenceExpression(reference);
}
