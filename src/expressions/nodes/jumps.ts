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
    /** That of the value that a jump brings; void for none. */
    readonly type: Type,
    /** Only for people: two labels may share one. */
    readonly name: string | null,
  ) {}

  /** Its name, or else .NET's own `UnamedLabel`. */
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
    /** The label that is put here. */
    readonly target: LabelTarget,
    /** The value if control arrives without a jump. Only a void label can lack one. */
    readonly defaultValue: Expression | null,
  ) {
    super();
    this.type = target.type;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(target: LabelTarget, defaultValue: Expression | null): LabelExpression {
    return target === this.target && defaultValue === this.defaultValue ? this : label(target, defaultValue);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.label(this.target), this.defaultValue && mapper.node(this.defaultValue));
  }
}

/** Makes a target for jumps that bring no value. */
export function label(name?: Maybe<string>): LabelTarget;
/** Makes a target for jumps that each bring a value of this type. */
export function label(type: Type, name?: Maybe<string>): LabelTarget;
/** Puts a target in place. Unless it is void, it needs the value to give when no jump led there. */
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
    /** What the jump is meant as. .NET calls this Kind. */
    readonly gotoKind: GotoKind,
    /** Where it goes. */
    readonly target: LabelTarget,
    /** What it brings to the label; null for nothing. */
    readonly value: Expression | null,
    /** A jump gives no value, so it can pose as any type. */
    readonly type: Type,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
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

/** The overloads of `goto`, `return`, `break` and `continue`. */
export interface JumpFactory {
  /** A jump with no value, which poses as this type so that it can stand where a value is needed. */
  (target: LabelTarget, type: Type): GotoExpression;
  /** A jump with the value that the label needs, if any. It poses as `type`, which is void unless given. */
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
    /** Its value is dropped. */
    readonly body: Expression,
    /** The label just after the loop. A jump to it brings the loop's value. */
    readonly breakLabel: LabelTarget | null,
    /** The label at the start of the body. */
    readonly continueLabel: LabelTarget | null,
  ) {
    super();
    this.type = breakLabel?.type ?? Types.void;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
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
  /** Makes a target for jumps. Given a target, it makes the node that puts it in place. */
  label,
  /** Repeats the body until a jump leaves it. It has the type of its break label. */
  loop,
  /** Any jump, by its kind. It poses as `type`. */
  makeGoto,
  /** Jumps to a label, perhaps with a value. It cannot leave its lambda. */
  goto: jump("Goto"),
  /** A jump that prints as a return. Put its label at the end of the lambda's body. */
  return: jump("Return"),
  /** A jump that prints as a break. Give it the loop's break label. */
  break: jump("Break"),
  /** A jump that prints as a continue. Give it the loop's continue label. */
  continue: jump("Continue"),
} as const;
