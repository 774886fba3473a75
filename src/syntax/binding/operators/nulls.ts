import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { canBeNull } from "../../../expressions/type-rules.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { annotated, annotationOf } from "../names/annotations.ts";

/** Whether a value of the type can be tested for null. A type parameter's can, though it may never be. */
export const mayBeNull = (type: Type): boolean => canBeNull(type) || (type.isGenericParameter && !type.isValueType);

const asReference = (node: Expression) => (node.type.isGenericParameter ? E.convert(node, Types.object) : node);

export const isNull = (node: Expression): Expression =>
  node.type.isNullable ? E.not(isNotNull(node)) : E.referenceEqual(asReference(node), E.constant(null));

export const isNotNull = (node: Expression): Expression =>
  node.type.isNullable ? E.property(node, "HasValue") : E.referenceNotEqual(asReference(node), E.constant(null));

/** What a value holds, given that it is not null. */
export const valueIn = (node: Expression): Expression =>
  node.type.isNullable ? annotated(E.call(node, "GetValueOrDefault"), annotationOf(node)?.parts[0]) : node;
