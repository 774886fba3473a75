import { Evaluations } from "../../expressions/evaluations.ts";
import type { Expression } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { ConditionalExpression } from "../../expressions/nodes/block.ts";
import { MethodCallExpression } from "../../expressions/nodes/call.ts";
import { ConstantExpression, DefaultExpression, isNullConstant } from "../../expressions/nodes/constant.ts";
import { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import { type LabelTarget, makeGoto } from "../../expressions/nodes/jumps.ts";
import { type DataMember, MemberExpression } from "../../expressions/nodes/member.ts";
import { NewExpression } from "../../expressions/nodes/new.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { ThrowExpression } from "../../expressions/nodes/try.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { present } from "../../support/errors.ts";
import type { ConstructorInfo, MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { Borrow, Scaffold, Temporary } from "./intrinsics.ts";

// How passes build nodes. What they build is well typed already, so it skips the factories' checks.

export const assign = (place: Expression, value: Expression) =>
  new BinaryExpression("Assign", place, value, place.type);
export const member = (instance: Expression | null, info: DataMember) => new MemberExpression(instance, info);
export const call = (instance: Expression | null, method: MethodInfo, ...args: Expression[]) =>
  new MethodCallExpression(instance, method, args);
export const create = (info: ConstructorInfo, ...args: Expression[]) =>
  new NewExpression(info.declaringType, info, args);
export const defaultOf = (type: Type) => new DefaultExpression(type);
export const literal = (value: boolean | number | bigint | string, type: Type) =>
  new ConstantExpression(value, type, type);
export const truth = (value: boolean) => literal(value, Types.boolean);
export const not = (test: Expression) => new UnaryExpression("Not", test, Types.boolean);
export const test = (nodeType: BinaryExpression["nodeType"], left: Expression, right: Expression) =>
  new BinaryExpression(nodeType, left, right, Types.boolean);
export const operate = (
  nodeType: BinaryExpression["nodeType"],
  left: Expression,
  right: Expression,
  type = left.type,
) => new BinaryExpression(nodeType, left, right, type);
export const int32 = (value: number) => literal(value, Types.int32);
export const increment = (counter: Expression, step: number) => assign(counter, operate("Add", counter, int32(step)));
export const jump = (target: LabelTarget) => makeGoto("Goto", target, null, Types.void);
export const statements = (...list: Expression[]) => sequence(Types.void, [], list);
export const throwNew = (type: Type, text: string) =>
  new ThrowExpression(create(type.getConstructor([Types.string]), literal(text, Types.string)), Types.void);
export const isNotNull = (reference: Expression) => test("NotEqual", reference, defaultOf(reference.type));

export function choose(condition: Expression, ifTrue: Expression, ifFalse: Expression, type = ifTrue.type): Expression {
  return new ConditionalExpression(condition, ifTrue, ifFalse, type);
}

export function when(condition: Expression, statement: Expression): Expression {
  return choose(condition, statement, defaultOf(Types.void), Types.void);
}

export function sequence(
  type: Type,
  variables: readonly ParameterExpression[],
  expressions: readonly Expression[],
): Expression {
  return new Scaffold(type, variables, expressions);
}

/** A cast, a box or a conversion between numbers, none of which involves a nullable. It is never a place. */
export function cast(value: Expression, type: Type): Expression {
  return new UnaryExpression("Convert", value, type);
}

const nullableMethod = (nullable: Expression, name: string) =>
  call(
    nullable,
    present(
      nullable.type.declared.methods.find(
        (method) => method.name === name && method.data.signature.parameterTypes.length === 0,
      ),
    ),
  );

export const hasValue = (nullable: Expression) => nullableMethod(nullable, "get_HasValue");
export const valueOrThrow = (nullable: Expression) => nullableMethod(nullable, "get_Value");

/** The value inside a nullable, or its default. Any other value is returned as it is. */
export function unwrap(value: Expression): Expression {
  return value.type.isNullable ? nullableMethod(value, "GetValueOrDefault") : value;
}

/** The value as the nullable `type`, unless it has that type already or the type is not nullable. */
export function wrap(value: Expression, type: Type): Expression {
  return type.isNullable && value.type !== type ? create(present(type.declared.constructors[0]), value) : value;
}

/** Evaluations as the passes make them. */
export class Prelude extends Evaluations {
  copy(value: Expression, type = value.type): Temporary {
    const variable = this.declare(type);
    this.run(assign(variable, value));
    return variable;
  }

  /** A variable that the caller must assign before it is read. */
  declare(type: Type): Temporary {
    const variable = new Temporary(type);
    this.variables.push(variable);
    return variable;
  }

  override hold(value: Expression): Expression {
    return value.kind === "default" ? value : super.hold(value);
  }

  /** As `hold` for each, for a caller that runs no other code before it has read them. */
  peek<const Values extends readonly Expression[]>(...values: Values): { [Index in keyof Values]: Expression } {
    const lastEffect = values.findLastIndex((value) => !isLeaf(value));
    return values.map((value, index) => (index <= lastEffect ? this.hold(value) : value)) as {
      [Index in keyof Values]: Expression;
    };
  }

  /** Finds a place now, and returns a variable that refers to it. */
  borrow(place: Expression, type = place.type): ParameterExpression {
    const variable = new Temporary(type, true);
    this.variables.push(variable);
    this.run(new Borrow(variable, place));
    return variable;
  }

  /** Evaluates the object of a member now. A struct is not copied, so that the member can change it. */
  receiver(instance: Expression): Expression {
    return isPassedByAddress(instance.type) ? this.borrow(instance) : this.hold(instance);
  }

  finish(result: Expression, type = result.type, isPlace = false): Expression {
    if (this.statements.length === 0 && result.type === type && (isPlace || result.kind !== "parameter")) return result;
    return new Scaffold(type, this.variables, [...this.statements, result], isPlace);
  }
}

/** A lambda's body with something put around it, which must be inside if the body can pause. */
export function wrapBody(body: Expression, wrap: (code: Expression) => Expression): Expression {
  return body instanceof CoroutineExpression
    ? new CoroutineExpression(body.type, wrap(body.body), body.cancellation)
    : wrap(body);
}

export function isFixed({ kind }: Expression): boolean {
  return kind === "constant" || kind === "default";
}

/** For a node of a reference type. */
export function isNullReference(node: Expression): boolean {
  return node.kind === "default" || isNullConstant(node);
}

export function isLeaf(node: Expression): boolean {
  return node.kind === "parameter" || isFixed(node);
}

/** Whether a member is called on the address of a value of this type. */
export function isPassedByAddress(type: Type): boolean {
  return type.isValueType || type.isGenericParameter;
}
