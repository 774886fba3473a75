import { Expression as E, type Expression, type NodeOfKind } from "../../expressions/expression.ts";
import { canBeNull } from "../../expressions/type-rules.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import type { Fault, Span } from "../source.ts";
import { type Annotation, isDynamic } from "./names/annotations.ts";

/** Makes the converted node. Overload resolution asks about many conversions, and applies few. */
export type Conversion = () => Expression;

/** An expression whose meaning depends on the type that is wanted of it, such as `null` or a lambda. */
export interface Flexible {
  readonly kind: "flexible";
  /** For errors: `null`, `a lambda`. */
  readonly description: string;
  /** Its type when none is wanted, if that takes part in conversions, as a tuple's does. */
  readonly type: Type | null;
  to(type: Type, isExplicit: boolean, annotation?: Annotation): Conversion | undefined;
  /** What it is when no type is wanted. */
  natural?(): Expression | undefined;
  /** A `?:` whose arms have no common type. */
  readonly isChoice?: boolean;
  /** Of a tuple. */
  readonly elements?: readonly Operand[];
  /** Of a collection expression. */
  readonly items?: readonly Operand[];
  readonly function?: FunctionOperand;
  /** Of an event: its `+=` or `-=`. */
  subscribe?(operator: "+" | "-", handler: Operand, span: Span): Expression;
}

/** What inference and overload resolution ask of a lambda or a method group. */
export interface FunctionOperand {
  readonly isLambda: boolean;
  /** Null unless it states them. */
  readonly parameterTypes: readonly Type[] | null;
  /** Of the types that it states. */
  readonly statedAnnotations?: readonly Annotation[];
  /** What its parameters will have, unless it states their types. */
  parameterAnnotations: readonly Annotation[];
  /** What it returns when given these; undefined if it cannot be bound so. */
  resultsFor(parameterTypes: readonly Type[], wanted?: Type): readonly Operand[] | undefined;
  /** Why it could not be bound, which explains a failed call better than its signature would. */
  fault?: Fault | undefined;
}

export type Operand = Expression | Flexible;

export const nullLiteral: Flexible = {
  kind: "flexible",
  description: "null",
  type: null,
  to: (type) => (canBeNull(type) ? () => E.constant(null, type) : undefined),
};

export const isNullLiteral = (operand: Operand) => operand === nullLiteral;

/** Whether C# takes this for a constant. A `typeof` is a constant only to trees. */
export function isConstant(operand: Operand): operand is NodeOfKind<"constant"> {
  return (
    operand.kind === "constant" &&
    (operand.value === null
      ? !operand.type.isValueType
      : operand.type.primitive !== null || operand.type === Types.decimal)
  );
}

export function describe(operand: Operand): string {
  if (isDynamic(operand)) return "dynamic";
  return operand.kind === "flexible" && !operand.type ? operand.description : String(operand.type);
}
