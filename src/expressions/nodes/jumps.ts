import { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { fitted } from "../arguments.ts";
import { refuse, requireInstance, requireReadable, requireType } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe } from "../node.ts";

/** Where jumps go. Its identity is the object. Unless its type is void, each jump brings a value. */
export class LabelTarget {
  /** @internal */
  constructor(
    readonly type: Type,
    readonly name: string | null,
  ) {}

  toString(): string {
    return this.name || "UnamedLabel";
  }
}

/** Puts a label in place. Its value is the jump's, or the default value if control just reaches it. */
export class LabelExpression extends ExpressionNode {
  readonly kind = "label";
  readonly nodeType = "Label";
  readonly type: Type;

  /** @internal */
  constructor(
    readonly target: LabelTarget,
    readonly defaultValue: Expression | null,
  ) {
    super();
    this.type = target.type;
  }

  update(target: LabelTarget, defaultValue: Expression | null): LabelExpression {
    return target === this.target && defaultValue === this.defaultValue ? this : label(target, defaultValue);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.label(this.target), this.defaultValue && mapper.node(this.defaultValue));
  }
}

/** Makes a target. */
export function label(name?: Maybe<string>): LabelTarget;
export function label(type: Type, name?: Maybe<string>): LabelTarget;
/** Puts a target in place. */
export function label(target: LabelTarget, defaultValue?: Maybe<Expression>): LabelExpression;
export function label(
  first?: Maybe<string | Type | LabelTarget>,
  second?: Maybe<string | Expression>,
): LabelTarget | LabelExpression {
  if (first instanceof Type) return new LabelTarget(requireType("label", first), (second as Maybe<string>) ?? null);
  if (first == null || typeof first === "string") return new LabelTarget(Types.void, first ?? null);
  return new LabelExpression(first, valueFor("label", first, second as Maybe<Expression>));
}

function requireTarget(factory: string, target: LabelTarget): LabelTarget {
  return requireInstance<LabelTarget>(factory, target, LabelTarget, "a target from Expression.label");
}

function valueFor(factory: string, target: LabelTarget, value: Maybe<Expression>): Expression | null {
  const { type } = requireTarget(factory, target);
  if (type.isVoid) return value ? requireReadable(factory, value) : null;
  if (!value) return refuse(factory, `the label ${target} has the type ${type}, so it needs a value.`);
  return fitted(factory, () => `the value for the label ${target}`, type, value);
}

/** What a jump is meant as. They all behave alike. */
const gotoKinds = ["Goto", "Return", "Break", "Continue"] as const;
export type GotoKind = (typeof gotoKinds)[number];

/** A jump to a label, perhaps with a value. Break, continue and return differ only in how they print. */
export class GotoExpression extends ExpressionNode {
  readonly kind = "goto";
  readonly nodeType = "Goto";

  /** @internal */
  constructor(
    readonly gotoKind: GotoKind,
    readonly target: LabelTarget,
    readonly value: Expression | null,
    /** A jump gives no value, so it can pose as any type. */
    readonly type: Type,
  ) {
    super();
  }

  update(target: LabelTarget, value: Expression | null): GotoExpression {
    return target === this.target && value === this.value ? this : makeGoto(this.gotoKind, target, value, this.type);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.label(this.target), this.value && mapper.node(this.value));
  }
}

export function makeGoto(kind: GotoKind, target: LabelTarget, value: Maybe<Expression>, type: Type): GotoExpression {
  if (!gotoKinds.includes(kind)) refuse("makeGoto", `the kind must be one of ${gotoKinds.join(", ")}.`);
  return new GotoExpression(kind, target, valueFor(kind, target, value), requireType(kind, type));
}

export interface JumpFactory {
  (target: LabelTarget, type: Type): GotoExpression;
  (target: LabelTarget, value?: Maybe<Expression>, type?: Type): GotoExpression;
}

function jump(kind: GotoKind): JumpFactory {
  return (target: LabelTarget, value?: Maybe<Expression | Type>, type?: Type) =>
    value instanceof Type ? makeGoto(kind, target, null, value) : makeGoto(kind, target, value, type ?? Types.void);
}

/** Repeats its body until a jump leaves it. */
export class LoopExpression extends ExpressionNode {
  readonly kind = "loop";
  readonly nodeType = "Loop";
  readonly type: Type;

  /** @internal */
  constructor(
    readonly body: Expression,
    readonly breakLabel: LabelTarget | null,
    readonly continueLabel: LabelTarget | null,
  ) {
    super();
    this.type = breakLabel?.type ?? Types.void;
  }

  update(breakLabel: LabelTarget | null, continueLabel: LabelTarget | null, body: Expression): LoopExpression {
    const unchanged = breakLabel === this.breakLabel && continueLabel === this.continueLabel && body === this.body;
    return unchanged ? this : loop(body, breakLabel, continueLabel);
  }

  mapChildren(mapper: ChildMapper): Expression {
    const { breakLabel, continueLabel } = this;
    return this.update(
      breakLabel && mapper.label(breakLabel),
      continueLabel && mapper.label(continueLabel),
      mapper.node(this.body),
    );
  }
}

export function loop(
  body: Expression,
  breakLabel?: Maybe<LabelTarget>,
  continueLabel?: Maybe<LabelTarget>,
): LoopExpression {
  if (continueLabel && !requireTarget("loop", continueLabel).type.isVoid)
    refuse("loop", "the continue label must be void.");
  return new LoopExpression(
    requireReadable("loop", body),
    breakLabel ? requireTarget("loop", breakLabel) : null,
    continueLabel ?? null,
  );
}

export const jumpFactories = {
  label,
  loop,
  makeGoto,
  goto: jump("Goto"),
  return: jump("Return"),
  break: jump("Break"),
  continue: jump("Continue"),
};
