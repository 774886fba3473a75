import type { Expression } from "../../expressions/expression.ts";
import type { ChildMapper } from "../../expressions/node.ts";
import { BlockExpression } from "../../expressions/nodes/block.ts";
import { IntrinsicExpression } from "../../expressions/nodes/extension.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { present } from "../../support/errors.ts";
import { type ConstructorInfo, type FieldInfo, MemberInfo, type MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";

// The nodes that passes add to a tree. Users never see them.

/** A variable that a pass made. It is assigned before it is read, and no lambda captures it. */
export class Temporary extends ParameterExpression {
  /** Keeps the type checker from taking every parameter for one. */
  declare readonly isTemporary: true;

  constructor(type: Type, isByRef = false) {
    super(type, null, isByRef);
  }
}

/** A block that a pass made. Its variables may be by-refs. */
export class Scaffold extends BlockExpression {
  constructor(
    type: Type,
    variables: readonly ParameterExpression[],
    expressions: readonly Expression[],
    /** Whether it stands for a place: its address is then that of its last expression, not of a copy. */
    readonly isPlace = false,
  ) {
    super(type, variables, expressions);
  }

  override update(variables: readonly ParameterExpression[], expressions: readonly Expression[]): BlockExpression {
    const unchanged = variables === this.variables && expressions === this.expressions;
    return unchanged ? this : new Scaffold(this.type, variables, expressions, this.isPlace);
  }
}

/** A cast that a test of the operand's type has shown cannot fail. */
export class SureCast extends UnaryExpression {
  constructor(operand: Expression, type: Type) {
    super("Convert", operand, type);
  }
}

/** Points a by-ref variable at a place, or at a copy of a value that is not one. */
export class Borrow extends IntrinsicExpression {
  readonly type = Types.void;

  constructor(
    readonly variable: ParameterExpression,
    readonly place: Expression,
  ) {
    super();
  }

  mapChildren(mapper: ChildMapper): Expression {
    const place = mapper.node(this.place);
    return place === this.place ? this : new Borrow(this.variable, place);
  }
}

/** The StrongBox that holds a variable, for code that is made at run time to share. */
export class BoxOf extends IntrinsicExpression {
  readonly type: Type;

  constructor(readonly variable: ParameterExpression) {
    super();
    this.type = frameworkType("System.Runtime.CompilerServices.StrongBox`1").makeGenericType(variable.type);
  }

  mapChildren(): Expression {
    return this;
  }
}

/** A span's item, as a place. No ordinary node can follow the reference that its indexer returns. */
export class SpanItem extends IntrinsicExpression {
  readonly type: Type;

  constructor(
    readonly span: Expression,
    readonly index: Expression,
  ) {
    super();
    this.type = present(span.type.genericArguments[0]);
  }

  mapChildren(mapper: ChildMapper): Expression {
    const [span, index] = [mapper.node(this.span), mapper.node(this.index)];
    return span === this.span && index === this.index ? this : new SpanItem(span, index);
  }
}

/** Pauses an async body until an awaiter is done, unless it is already. */
export class Suspend extends IntrinsicExpression {
  readonly type = Types.void;

  constructor(
    readonly awaiter: Temporary,
    readonly isCompleted: Expression,
  ) {
    super();
  }

  mapChildren(mapper: ChildMapper): Expression {
    const isCompleted = mapper.node(this.isCompleted);
    return isCompleted === this.isCompleted ? this : new Suspend(this.awaiter, isCompleted);
  }
}

/** The runtime's handle of a type or a member. */
export class HandleOf extends IntrinsicExpression {
  readonly type: Type;

  constructor(readonly subject: Type | FieldInfo | MethodInfo | ConstructorInfo) {
    super();
    const kind = !(subject instanceof MemberInfo) ? "Type" : subject.memberType === "Field" ? "Field" : "Method";
    this.type = frameworkType(`System.Runtime${kind}Handle`);
  }

  mapChildren(): Expression {
    return this;
  }
}

/** A delegate that calls `method` on `target`. */
export class NewDelegate extends IntrinsicExpression {
  constructor(
    readonly type: Type,
    readonly target: Expression,
    readonly method: MethodInfo,
  ) {
    super();
  }

  mapChildren(mapper: ChildMapper): Expression {
    const target = mapper.node(this.target);
    return target === this.target ? this : new NewDelegate(this.type, target, this.method);
  }
}
