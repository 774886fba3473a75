import { GenericParameterAttributes as Flags } from "../../spec/flags.ts";
import { EmitError, LookupError, present } from "../../support/errors.ts";
import { somePart } from "../../types/assignability.ts";
import { checkGenericArguments, isUnfinished } from "../../types/constraints.ts";
import type { GenericParameter } from "../../types/defined-type.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { TypeBuilder } from "../type-builder.ts";
import { isBuilder } from "./slots.ts";

/** Where a type stands: 1 if values come out there, -1 if they go in, and 0 if both. */
type Position = number;

const varianceOf = ({ attributes }: GenericParameter): Position =>
  attributes & Flags.Covariant ? 1 : attributes & Flags.Contravariant ? -1 : 0;

export function checkGenerics(type: TypeBuilder): void {
  // The compiler answers for its own classes, whose signatures it has had from the user's.
  if (type.isHelper) return;
  checkScopes(type);
  if (type.genericArguments.length === 0) return;
  if (type.genericArguments.some(varianceOf)) checkVariance(type);
  for (const parameter of type.genericArguments) {
    if (loadings.some((loading) => expands(parameter, type, loading)))
      throw new EmitError(`${type} inherits from or holds ever larger instances of itself, through ${parameter}.`);
  }
}

/** A signature names a generic parameter by position, so another's would silently become a different type. */
function checkScopes(type: TypeBuilder): void {
  const check = (user: object, used: Type | null, own: readonly Type[] = type.genericArguments): void => {
    if (!used || used.isPlain) return;
    if (used.isGenericParameter && !own.includes(used) && !type.genericArguments.some((each) => each === used))
      throw new EmitError(`${user} uses the generic parameter ${used}, which belongs to another type or method.`);
    for (const part of used.parts) check(user, part, own);
  };
  const { fields, methods, constructors } = type.declared;
  for (const used of supertypesOf(type)) check(type, used);
  for (const { constraints } of type.genericArguments) for (const used of constraints) check(type, used);
  for (const field of fields) check(field, field.data.type);
  let previous: unknown;
  for (const list of [methods, constructors]) {
    for (const method of list) {
      const { signature, genericParameters } = method.data;
      // Compiled trees come in long runs of one signature.
      if (signature === previous && genericParameters.length === 0) continue;
      previous = signature;
      check(method, signature.returnType, genericParameters);
      for (const used of signature.parameterTypes) check(method, used, genericParameters);
      for (const { constraints } of genericParameters)
        for (const used of constraints) check(method, used, genericParameters);
    }
  }
}

const supertypesOf = ({ baseType, declaredInterfaces }: Type) => [
  ...(baseType ? [baseType] : []),
  ...declaredInterfaces,
];

/** ECMA-335 II.9.7. */
function checkVariance(type: TypeBuilder): void {
  const check = (user: object, used: Type, position: Position): void => {
    const variance = used.isGenericParameter ? varianceOf(used as GenericParameter) : 0;
    if (variance !== 0 && variance !== position)
      throw new EmitError(
        `${user} cannot use ${used} where it does, since that is marked ${variance > 0 ? "out" : "in"}.`,
      );
    for (const [index, part] of used.parts.entries()) {
      const parameter = used.definition?.genericArguments[index];
      check(user, part, position * (parameter ? varianceOf(parameter) : Number(used.isArray)));
    }
  };
  for (const contract of type.declaredInterfaces) check(type, contract, 1);
  for (const method of type.declared.methods) {
    for (const used of method.data.genericParameters.flatMap((each) => each.constraints)) check(method, used, -1);
    if (method.isStatic && !method.isVirtual) continue;
    check(method, method.returnType, 1);
    for (const used of method.parameterTypes) check(method, used, -1);
  }
}

/** A way in which loading a type leads to loading others. */
interface Loading {
  /** Whether the type of a field is loaded with its owner. */
  isLoaded(fieldType: Type, owner: Type): boolean;
  /** Whether a type argument makes another instance for each type that the parameter stands for. */
  dependsOn(argument: Type, parameter: Type): boolean;
}

const loadings: readonly Loading[] = [
  // The runtime finds and refuses this kind, through static fields too.
  {
    isLoaded: ({ isValueType, definition }, owner) => owner.isValueType && isValueType && isBuilder(definition),
    dependsOn: (argument, parameter) => somePart(argument, (each) => each === parameter),
  },
  // This kind overflows its stack. Instances over classes share one layout, so only structs make a new one.
  { isLoaded: ({ isValueType }) => isValueType, dependsOn: isWrappedInStructs },
];

function isWrappedInStructs(argument: Type, parameter: Type): boolean {
  return (
    argument === parameter ||
    (argument.isValueType && argument.parts.some((each) => isWrappedInStructs(each, parameter)))
  );
}

/** II.9.2: whether what a type inherits or holds leads from its parameter back to it, inside a larger type. */
function expands(start: Type, startOwner: TypeBuilder, { isLoaded, dependsOn }: Loading): boolean {
  const seen = [new Set<Type>(), new Set<Type>()];
  const follow = (parameter: Type, owner: TypeBuilder, hasGrown: boolean): boolean => {
    const visited = present(seen[Number(hasGrown)]);
    if (parameter === start && hasGrown) return true;
    if (visited.size === visited.add(parameter).size) return false;
    const search = ({ definition, parts }: Type): boolean =>
      parts.some((part, index) => {
        const leadsBack =
          isBuilder(definition) &&
          dependsOn(part, parameter) &&
          follow(present(definition.genericArguments[index]), definition, hasGrown || part !== parameter);
        return leadsBack || search(part);
      });
    const held = owner.declared.fields.map(({ fieldType }) => fieldType).filter((each) => isLoaded(each, owner));
    return [...supertypesOf(owner), ...held].some(search);
  };
  return follow(start, startOwner, false);
}

/** Whether an override's generic parameters take every type that the original's do. */
export function demandsNoMore(method: MethodInfo, original: MethodInfo): boolean {
  const close = (type: Type) => type.substitute(original.declaringType.genericArguments, method.genericArguments);
  const demands =
    Flags.ReferenceTypeConstraint | Flags.NotNullableValueTypeConstraint | Flags.DefaultConstructorConstraint;
  return method.data.genericParameters.every(({ attributes, constraints, isValueType }, index) => {
    const other = present(original.data.genericParameters[index]);
    const granted = other.attributes | (other.isValueType ? Flags.DefaultConstructorConstraint : 0);
    const isGranted = (bound: Type) =>
      bound.coreName === "Object" ||
      (bound.coreName === "ValueType" && isValueType) ||
      other.constraints.map(close).includes(bound);
    return (
      !(attributes & demands & ~granted) &&
      !(granted & Flags.AllowByRefLike & ~attributes) &&
      constraints.every(isGranted)
    );
  });
}

/** Until it is written, a type under construction may yet come to meet a constraint, or gain one. */
export function checkInstance(instance: Type): void {
  const { definition, genericArguments } = instance;
  if (!definition || instance === definition || !isUnfinished(instance)) return;
  try {
    checkGenericArguments(definition, definition.genericArguments, genericArguments, (bound) =>
      bound.substitute(genericArguments, []),
    );
  } catch (error) {
    throw error instanceof LookupError ? new EmitError(error.message) : error;
  }
}
