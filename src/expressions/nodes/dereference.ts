import { withoutByRef } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { refuse, requireReadable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import type { ChildMapper } from "../node.ts";
import { IntrinsicExpression } from "./extension.ts";

/** The variable that a call returns a reference to. It can be read, assigned and passed by reference. */
export class DereferenceExpression extends IntrinsicExpression {
  readonly type: Type;

  constructor(readonly reference: Expression) {
    super();
    this.type = withoutByRef(reference.type);
  }

  override get storedAs(): string {
    return "Dereference";
  }

  override get isPlace(): boolean {
    return true;
  }

  mapChildren(mapper: ChildMapper): Expression {
    const reference = mapper.node(this.reference);
    return reference === this.reference ? this : new DereferenceExpression(reference);
  }
}

export function dereference(call: Expression): DereferenceExpression {
  if (requireReadable("dereference", call).kind !== "methodCall" || !call.type.isByRef)
    refuse("dereference", `expected a call that returns a reference, but got a ${call.nodeType} of type ${call.type}.`);
  return new DereferenceExpression(call);
}
