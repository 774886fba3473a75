import { integerFormats, type PrimitiveName } from "../spec/element-types.ts";
import { GenericParameterAttributes } from "../spec/flags.ts";
import { present } from "../support/errors.ts";
import type { GenericParameter } from "./defined-type.ts";
import type { Type } from "./type.ts";

/** As reflection's IsAssignableFrom, which counts boxing and wrapping in a nullable. */
export function isAssignable(target: Type, source: Type): boolean {
  if (target === source || target.nullableUnderlyingType === source) return true;
  if (source.isByRef || source.isPointer) return false;
  if (target.coreName === "Object") return true;
  if (target.isArray) {
    const sameShape = target.shape.kind === source.shape.kind && target.arrayRank === source.arrayRank;
    return sameShape && elementsFit(present(target.elementType), present(source.elementType));
  }
  if (target.isInterface) {
    return (
      fitsByVariance(target, source, source) ||
      source.getInterfaces().some((each) => fitsByVariance(target, each, source))
    );
  }
  for (let ancestor: Type | null = source; ancestor; ancestor = ancestor.baseType) {
    if (fitsByVariance(target, ancestor, source)) return true;
  }
  return false;
}

/** Whether a value of `source` is a value of `target` as it stands, with no boxing or conversion. */
export function isReferenceAssignable(target: Type, source: Type): boolean {
  return target === source || (!target.isValueType && isReferenceType(source) && isAssignable(target, source));
}

/** Whether the values are object references. Those of a generic parameter are only if a constraint says so. */
export function isReferenceType(type: Type): boolean {
  if (!type.isGenericParameter) return !type.isValueType && !type.isByRef && !type.isPointer;
  const { attributes, baseType } = type as GenericParameter;
  if (attributes & GenericParameterAttributes.ReferenceTypeConstraint) return true;
  return !["Object", "ValueType", "Enum"].includes(baseType.coreName ?? "") && isReferenceType(baseType);
}

/** ECMA-335 II.9.5. `candidate` is `source` or one of its ancestors or interfaces. */
function fitsByVariance(target: Type, candidate: Type, source: Type): boolean {
  if (target === candidate) return true;
  if (!target.definition || target.definition !== candidate.definition) return false;
  return target.definition.genericArguments.every(({ attributes }, index) => {
    const [wanted, given] = [present(target.genericArguments[index]), present(candidate.genericArguments[index])];
    if (source.isArray) return elementsFit(wanted, given);
    if (attributes & GenericParameterAttributes.Covariant) return isReferenceAssignable(wanted, given);
    if (attributes & GenericParameterAttributes.Contravariant) return isReferenceAssignable(given, wanted);
    return wanted === given;
  });
}

/** I.8.7.1: arrays are covariant, and take no notice of enums and signs. */
function elementsFit(target: Type, source: Type): boolean {
  const width = (type: Type) =>
    type.primitive && type.primitive !== "Char" ? integerFormats[type.primitive]?.bits : 0;
  return isReferenceAssignable(target, source) || (!!width(target) && width(target) === width(source));
}

/** Whether every value of one primitive fits another, as C#'s implicit numeric conversions say. */
export function widens(source: PrimitiveName | null, target: PrimitiveName | null): boolean {
  if (!source || !target || target === "Char") return false;
  const [from, to] = [integerFormats[source], integerFormats[target]];
  if (from && to)
    return (to.bits > from.bits && (to.signed || !from.signed)) || (source === "Char" && target === "UInt16");
  return target === "Double" ? !!from || source === "Single" : target === "Single" && !!from;
}

/** The instance of a generic definition that `type` is, derives from or implements. */
export function findInstanceOf(definition: Type, type: Type): Type | undefined {
  for (let ancestor: Type | null = type; ancestor; ancestor = ancestor.baseType) {
    if (ancestor.definition === definition) return ancestor;
  }
  return type.getInterfaces().find((each) => each.definition === definition);
}

export function withoutNullable(type: Type): Type {
  return type.nullableUnderlyingType ?? type;
}

export function withoutByRef(type: Type): Type {
  return type.shape.kind === "byRef" ? type.shape.element : type;
}

export function isStaticClass(type: Type): boolean {
  return type.isAbstract && type.isSealed;
}
