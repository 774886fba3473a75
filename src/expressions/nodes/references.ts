import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { dataMemberOf, describe, refuse, requireWritable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import type { ChildMapper } from "../node.ts";
import { IntrinsicExpression } from "./extension.ts";
import type { ParameterExpression } from "./parameter.ts";

/** C#'s `ref place`. Its type is a by-ref, so a lambda that ends in one returns by reference. */
export class ReferenceExpression extends IntrinsicExpression {
  readonly type: Type;

  /** @internal */
  constructor(
    /** What is referred to. */
    readonly place: Expression,
  ) {
    super();
    this.type = place.type.makeByRefType();
  }

  /** @internal */
  override get storedAs(): string {
    return "Reference";
  }

  /** Maps the place. */
  mapChildren(mapper: ChildMapper): Expression {
    const place = mapper.node(this.place);
    return place === this.place ? this : new ReferenceExpression(place);
  }
}

export function reference(place: Expression): ReferenceExpression {
  return new ReferenceExpression(requireAddressable("reference", place));
}

/** C#'s `variable = ref place`. */
export class ReferenceAssignExpression extends IntrinsicExpression {
  readonly type: Type = Types.void;

  /** @internal */
  constructor(
    /** A block's by-ref variable. */
    readonly variable: ParameterExpression,
    /** What it is to refer to. */
    readonly place: Expression,
  ) {
    super();
  }

  /** @internal */
  override get storedAs(): string {
    return "ReferenceAssign";
  }

  /** Maps the variable, and then the place. */
  mapChildren(mapper: ChildMapper): Expression {
    const [variable, place] = [mapper.node(this.variable), mapper.node(this.place)];
    if (variable === this.variable && place === this.place) return this;
    return new ReferenceAssignExpression(requireByRef(variable, place.type), place);
  }
}

export function referenceAssign(variable: ParameterExpression, place: Expression): ReferenceAssignExpression {
  requireAddressable("referenceAssign", place);
  return new ReferenceAssignExpression(requireByRef(variable, place.type), place);
}

function requireByRef(variable: Expression, type: Type): ParameterExpression {
  if (variable?.kind === "parameter" && variable.isByRef && variable.type === type) return variable;
  return refuse(
    "referenceAssign",
    `expected a by-ref ${type}, but got ${describe(variable)}. Make one with Expression.parameter.`,
  );
}

/** A copy would take the place of anything else. */
function requireAddressable(factory: string, place: Expression): Expression {
  for (let node: Expression | null = place; node; ) {
    requireWritable(factory, node);
    const member = dataMemberOf(node);
    if (member?.memberType === "Property") refuse(factory, `${member} is a property, which has no address.`);
    node = node.kind === "member" && node.expression?.type.isValueType ? node.expression : null;
  }
  return place;
}
