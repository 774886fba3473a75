import { integerFormats, type PrimitiveName } from "../spec/element-types.ts";
import { GenericParameterAttributes } from "../spec/flags.ts";
import { FormatError, present } from "../support/errors.ts";
import type { GenericParameter } from "./defined-type.ts";
import type { Type } from "./type.ts";

/** Variance can lead in a circle, as from `C : IComparer<IComparer<C>>` to `IComparer<C>`. */
const deepestVariance = 64;
const mostSupertypes = 10_000;

/** As reflection's IsAssignableFrom, which counts boxing and wrapping in a nullable. */
export function isAssignable(target: Type, source: Type, depth = 0): boolean {
  if (target === source || target.nullableUnderlyingType === source) return true;
  if (source.isByRef || source.isPointer || depth > deepestVariance) return false;
  if (target.coreName === "Object") return true;
  if (source.isGenericParameter) return hasSupertype(source, (each) => reaches(target, each, depth));
  if (target.isArray) {
    const sameShape = target.shape.kind === source.shape.kind && target.arrayRank === source.arrayRank;
    return sameShape && elementsFit(present(target.elementType), present(source.elementType), depth);
  }
  if (target.isInterface) {
    const isDeclared = source.definition?.isMissing === false && source.declaredInterfaces.includes(target);
    return isDeclared || hasSupertype(source, (each) => fitsByVariance(target, each, source, depth));
  }
  for (let ancestor: Type | null = source; ancestor; ancestor = ancestor.baseType) {
    if (fitsByVariance(target, ancestor, source, depth)) return true;
  }
  return false;
}

/** Whether a generic parameter's constraint is `target`, or leads to it without the help of another parameter. */
function reaches(target: Type, constraint: Type, depth: number): boolean {
  return constraint.isGenericParameter ? constraint === target : isAssignable(target, constraint, depth);
}

/** Searches a type, its bases, interfaces and constraints. A missing one is an error only if no other will do. */
function hasSupertype(type: Type, isWanted: (supertype: Type) => boolean): boolean {
  const found = new Set([type]);
  let missing: Type | undefined;
  for (const each of found) {
    if (isWanted(each)) return true;
    if (each.definition?.isMissing) missing = each;
    else for (const supertype of directSupertypes(each)) found.add(supertype);
    if (found.size > mostSupertypes) throw new FormatError(`The interfaces of ${type} inherit from themselves.`);
  }
  return missing !== undefined && directSupertypes(missing).some(isWanted);
}

function directSupertypes(type: Type): readonly Type[] {
  const { baseType } = type;
  const others = type.isGenericParameter ? (type as GenericParameter).constraints : type.declaredInterfaces;
  return baseType ? [...others, baseType] : others;
}

/** Whether a value of `source` is a value of `target` as it stands, with no boxing or conversion. */
export function isReferenceAssignable(target: Type, source: Type, depth = 0): boolean {
  return target === source || (!target.isValueType && isReferenceType(source) && isAssignable(target, source, depth));
}

/** Whether the values are object references. Those of a generic parameter are only if a constraint says so. */
export function isReferenceType(type: Type): boolean {
  if (!type.isGenericParameter) return !type.isValueType && !type.isByRef && !type.isPointer;
  if ((type as GenericParameter).attributes & GenericParameterAttributes.ReferenceTypeConstraint) return true;
  // `class` is not inherited: with `T : U` and `U : class`, T can be a struct and U an interface.
  const bounds = new Set([type]);
  for (const bound of bounds) {
    if (bound.isGenericParameter) for (const each of (bound as GenericParameter).constraints) bounds.add(each);
    else if (!bound.isInterface && !bound.isValueType && !basesOfValueTypes.includes(bound.coreName)) return true;
  }
  return false;
}

const basesOfValueTypes: readonly (string | null)[] = ["Object", "ValueType", "Enum"];

/** ECMA-335 II.9.5. `candidate` is `source` or one of its ancestors or interfaces. */
function fitsByVariance(target: Type, candidate: Type, source: Type, depth: number): boolean {
  if (target === candidate) return true;
  if (!target.definition || target.definition !== candidate.definition) return false;
  return target.definition.genericArguments.every(({ attributes }, index) => {
    const [wanted, given] = [present(target.genericArguments[index]), present(candidate.genericArguments[index])];
    if (source.isArray) return elementsFit(wanted, given, depth);
    if (attributes & GenericParameterAttributes.Covariant) return isReferenceAssignable(wanted, given, depth + 1);
    if (attributes & GenericParameterAttributes.Contravariant) return isReferenceAssignable(given, wanted, depth + 1);
    return wanted === given;
  });
}

/** I.8.7.1: arrays are covariant, and take no notice of enums and signs. */
function elementsFit(target: Type, source: Type, depth: number): boolean {
  const width = (type: Type) =>
    type.primitive && type.primitive !== "Char" ? integerFormats[type.primitive]?.bits : 0;
  return isReferenceAssignable(target, source, depth + 1) || (!!width(target) && width(target) === width(source));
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

/** Whether the type passes the test, or any that it is made of does. */
export function somePart(type: Type, test: (part: Type) => boolean): boolean {
  return test(type) || type.parts.some((part) => somePart(part, test));
}
