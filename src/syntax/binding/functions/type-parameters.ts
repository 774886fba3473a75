import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { GenericParameterAttributes } from "../../../spec/flags.ts";
import { present } from "../../../support/errors.ts";
import { GenericParameter } from "../../../types/defined-type.ts";
import { delegateTypeOf, invokeMethodOf } from "../../../types/delegates.ts";
import type { FieldInfo } from "../../../types/members.ts";
import { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { TypeParameter } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { bindType } from "../names/type-names.ts";
import { isGeneratedDelegate } from "../names/type-sizes.ts";
import type { Scope } from "../scope.ts";
import { directionsOf } from "./signatures.ts";

// The type parameters of local functions.

/** Types are substituted by position, so those that stand in a body have positions that no method's own can have. */
const firstOpaquePosition = 1000;

class FunctionTypeParameter extends GenericParameter {
  override readonly isBeingBuilt = true;
  override readonly isShared = false;
  attributes = 0;
  isUnmanaged = false;
  readonly constraints: Type[] = [];

  constructor(
    readonly name: string,
    position: number,
  ) {
    super(present(Types.object.definition), position, true);
  }

  /** One that allows a ref struct is held to the rules of those. */
  override get isByRefLike(): boolean {
    return (this.attributes & GenericParameterAttributes.AllowByRefLike) !== 0;
  }
}

const flags = {
  class: GenericParameterAttributes.ReferenceTypeConstraint,
  struct: GenericParameterAttributes.NotNullableValueTypeConstraint,
  // The runtime has no such constraint, so `checkUnmanaged` sees to it.
  unmanaged: 0,
  "allows ref struct": GenericParameterAttributes.AllowByRefLike,
  new: GenericParameterAttributes.DefaultConstructorConstraint,
};

/** A scope in which the type parameters have their names: as its body sees them, or as a signature has them. */
export function withTypeParameters(syntax: readonly TypeParameter[], outer: Scope, isOpaque: boolean) {
  const scope = outer.nested();
  // Offsets in the text keep the parameters of nested functions apart.
  const parameters = syntax.map(({ name, constraints }, index) => {
    const parameter = new FunctionTypeParameter(name.text, isOpaque ? firstOpaquePosition + name.start : index);
    for (const each of constraints) if (typeof each === "string") parameter.attributes |= flags[each];
    parameter.isUnmanaged = constraints.includes("unmanaged");
    scope.defineTypeParameter(name, parameter);
    return parameter;
  });
  for (const [index, parameter] of parameters.entries()) {
    for (const each of present(syntax[index]).constraints) {
      if (typeof each === "string") continue;
      const bound = bindType(each, scope);
      const isCircular = (type: Type): boolean =>
        type === parameter || (type instanceof FunctionTypeParameter && type.constraints.some(isCircular));
      if (bound.isSealed || bound === Types.object || isCircular(bound))
        fail(each, `${bound} cannot be a constraint here.`);
      parameter.constraints.push(bound);
    }
  }
  return { scope, parameters };
}

function isUnmanaged(type: Type): boolean {
  if (type instanceof FunctionTypeParameter) return type.isUnmanaged;
  const holdsNoReference = ({ isStatic, fieldType }: FieldInfo) => isStatic || isUnmanaged(fieldType);
  return type.isPointer || (type.isValueType && (!!type.primitive || type.declared.fields.every(holdsNoReference)));
}

export function checkUnmanaged(parameters: readonly Type[], given: readonly Type[], span: Span): void {
  const faulty = given.find((type, index) => isUnmanaged(present(parameters[index])) && !isUnmanaged(type));
  if (faulty) fail(span, `${faulty} can hold a reference, so it is not unmanaged.`);
}

export function isKnownIn(type: Type, scope: Scope): boolean {
  return type.isGenericParameter
    ? scope.findTypeParameter(type.name) === type
    : type.parts.every((part) => isKnownIn(part, scope));
}

export function substitution(parameters: readonly Type[], given: readonly Type[]): (type: Type) => Type {
  const map = (type: Type): Type => {
    if (type.isGenericParameter) return given[parameters.indexOf(type)] ?? type;
    const { shape } = type;
    if (shape.kind === "instance") return Type.from({ ...shape, arguments: shape.arguments.map(map) });
    if ("element" in shape) return Type.from({ ...shape, element: map(shape.element) });
    if (!isGeneratedDelegate(type)) return type;
    const invoke = invokeMethodOf(type);
    return delegateTypeOf(invoke.parameterTypes.map(map), map(invoke.returnType), directionsOf(invoke));
  };
  return parameters.length > 0 ? map : (type) => type;
}

/** Whether this is a type parameter whose constraints allow `new T()`. */
export const canBeNew = (type: Type): boolean =>
  type instanceof FunctionTypeParameter && (type.attributes & (flags.new | flags.struct)) !== 0;

export function newOfTypeParameter(type: Type, span: Span): Expression {
  if (!canBeNew(type)) fail(span, `${type} needs the constraint new().`);
  return E.call(frameworkType("System.Activator"), "CreateInstance", [type]);
}
