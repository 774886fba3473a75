import { ExpressionError } from "../../support/errors.ts";
import { withoutNullable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { explained, inferType, LiveValue, TypedValue, toValue, type Value } from "../../types/values/value.ts";
import { Types } from "../../types/well-known.ts";
import { refuse, requireType } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { ExpressionNode, type Maybe } from "../node.ts";

/** The value of a constant that is supplied when the compiled lambda is bound. */
export class Slot extends LiveValue {
  /** @internal */
  constructor(
    /** Its key in the `slots` that the lambda is bound with. */
    readonly name: string,
  ) {
    super();
  }

  /** @internal */
  toWire() {
    return { $slot: this.name };
  }
}

/** A fixed value, or a `Slot` for one that is given later. */
export class ConstantExpression extends ExpressionNode {
  readonly kind = "constant";
  readonly nodeType = "Constant";

  /** @internal */
  constructor(
    /** In its one exact form, such as a bigint for a long and text for a decimal. */
    readonly value: Value,
    readonly type: Type,
    /** The type that the value has at run time, which `type` may be more general than. */
    readonly valueType: Type,
  ) {
    super();
  }

  /** @internal The value as `toValue` gives it for this node's type. */
  get typedValue(): Value {
    return withoutNullable(this.valueType) === withoutNullable(this.type)
      ? this.value
      : new TypedValue(this.value, this.valueType);
  }

  mapChildren(): Expression {
    return this;
  }
}

export function constant(value: unknown, type?: Maybe<Type>): ConstantExpression {
  return explained(
    "Expression.constant",
    () => {
      const nodeType = type ? requireType("constant", type) : inferType(value);
      if (nodeType.isVoid || nodeType.isByRefLike) refuse("constant", `there are no constants of type ${nodeType}.`);
      const converted = toValue(value, nodeType);
      return converted instanceof TypedValue
        ? new ConstantExpression(converted.value, nodeType, converted.type)
        : new ConstantExpression(converted, nodeType, withoutNullable(nodeType));
    },
    ExpressionError,
  );
}

export function slot(type: Type, name: string): ConstantExpression {
  if (typeof name !== "string" || name === "") refuse("slot", "a slot needs a name.");
  return constant(new Slot(name), requireType("slot", type));
}

/** The default of a type. For void, it does nothing. */
export class DefaultExpression extends ExpressionNode {
  readonly kind = "default";
  readonly nodeType = "Default";

  /** @internal */
  constructor(readonly type: Type) {
    super();
  }

  mapChildren(): Expression {
    return this;
  }
}

export function defaultOf(type: Type): DefaultExpression {
  return new DefaultExpression(requireType("default", type));
}

export function empty(): DefaultExpression {
  return new DefaultExpression(Types.void);
}

export function isNullConstant(node: Expression): boolean {
  return node.kind === "constant" && node.value === null;
}
