import { MemberAttributes, MethodAttributes, SignatureHeader } from "../spec/flags.ts";
import { EmitError } from "../support/errors.ts";
import { isStaticClass } from "../types/assignability.ts";
import { ancestry, sameParameters } from "../types/lookup.ts";
import type { MethodInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { portableSignature } from "../types/type-names.ts";
import type { ConstructorBuilder, MethodBuilder } from "./method-builder.ts";
import type { TypeBuilder } from "./type-builder.ts";

/** Adds what a type has implicitly, and refuses what the runtime would refuse to load. It can be repeated. */
export function completeType(type: TypeBuilder): void {
  addDefaultConstructor(type);
  refuseDuplicates(type);
  checkFields(type);
  type.declared.constructors.forEach(requireBody);
  for (const method of type.declared.methods) {
    requireBody(method);
    checkMethod(type, method);
  }
  for (const { body, declaration } of type.overrides) bindExplicitOverride(type, body, declaration);
  for (const each of [...type.declared.properties, ...type.declared.events]) {
    const complete =
      each.memberType === "Property" ? each.getMethod || each.setMethod : each.addMethod && each.removeMethod;
    if (!complete) throw new EmitError(`${each} lacks an accessor.`);
  }
  if (!type.isInterface) requireImplementations(type);
}

function requireBody(method: MethodBuilder | ConstructorBuilder): void {
  if (!method.data.code && method.data.needsBody)
    throw new EmitError(`${method} has no body. Emit its IL, or make it abstract.`);
}

function isBuilder(type: Type | null): type is TypeBuilder {
  return type?.definition?.isBeingBuilt ?? false;
}

function addDefaultConstructor(type: TypeBuilder): void {
  const isInstantiable = !type.isInterface && !type.isValueType && !isStaticClass(type);
  if (!isInstantiable || type.declared.constructors.some((each) => !each.isStatic)) return;
  if (type.baseType && isBuilder(type.baseType.definition)) addDefaultConstructor(type.baseType.definition);
  type.defineDefaultConstructor({ access: type.isAbstract ? "protected" : "public" });
}

function refuseDuplicates({ declared }: TypeBuilder): void {
  for (const members of Object.values(declared)) {
    // Signatures are compared only if a name repeats.
    const names = new Set<string>();
    for (const { data } of members) names.add(data.name);
    if (names.size === members.length) continue;
    const seen = new Set<string>();
    for (const member of members) {
      const key = member.name + ("signature" in member.data ? portableSignature(member.data.signature) : "");
      if (seen.size === seen.add(key).size) throw new EmitError(`${member} is defined twice.`);
    }
  }
}

function checkFields(type: TypeBuilder): void {
  for (const field of type.declared.fields) {
    const problem =
      field.fieldType.isByRefLike && (field.isStatic || !type.isByRefLike)
        ? "only a ref struct can hold a ref struct"
        : !field.isStatic && (type.isInterface || (type.isEnum && field.name !== "value__"))
          ? "an interface or enum has only static fields"
          : !field.isStatic &&
            type.isValueType &&
            embeds(field.fieldType, type, new Set()) &&
            "a struct cannot hold itself";
    if (problem) throw new EmitError(`The field ${field} is not allowed: ${problem}.`);
  }
}

function embeds(holder: Type, struct: TypeBuilder, seen: Set<Type>): boolean {
  if (holder.definition === struct) return true;
  if (!holder.isValueType || holder.isShared || seen.has(holder)) return false;
  seen.add(holder);
  const inner = holder.nullableUnderlyingType ? [holder.nullableUnderlyingType] : [];
  const fieldTypes = holder.declared.fields.filter((field) => !field.isStatic).map((field) => field.fieldType);
  return [...inner, ...fieldTypes].some((each) => embeds(each, struct, seen));
}

function checkMethod(type: TypeBuilder, method: MethodBuilder): void {
  if (method.isAbstract && !type.isAbstract)
    throw new EmitError(`${method} is abstract, so ${type} must be abstract too.`);
  if (!method.isVirtual) return;
  if (method.isStatic && !type.isInterface) throw new EmitError(`${method} is static, so it cannot be virtual.`);
  const reusesSlot = !(method.data.attributes & MethodAttributes.NewSlot);
  const inherited = reusesSlot && type.baseType ? findVirtual(type.baseType, method) : undefined;
  if (!inherited) {
    if (method.data.mustOverride)
      throw new EmitError(`${method} overrides nothing: no base class has such a virtual method.`);
    return;
  }
  if (inherited.isFinal) throw new EmitError(`${method} cannot override ${inherited}, which is sealed.`);
  const needed = inherited.access === MemberAttributes.FamORAssem ? MemberAttributes.Family : inherited.access;
  if (method.access < needed)
    throw new EmitError(`${method} cannot be less accessible than ${inherited}, which it overrides.`);
  method.data.adoptSignature(inherited);
}

function bindExplicitOverride(type: TypeBuilder, body: MethodBuilder, declaration: MethodInfo): void {
  const inherited = [...ancestry(type), ...type.getInterfaces()].includes(declaration.declaringType);
  const problem =
    body.declaringType !== type || !inherited
      ? `the first must be a method of ${type}, and the second of a type that it derives from or implements`
      : !declaration.isVirtual || declaration.isFinal
        ? "that is sealed or not virtual"
        : !sameSignature(body, declaration) && "their signatures differ";
  if (problem) throw new EmitError(`${body} cannot override ${declaration}: ${problem}.`);
  implement(body, declaration);
}

/** As in C#, a method becomes virtual by implementing another. */
function implement(method: MethodBuilder, declaration: MethodInfo): void {
  if (!method.isVirtual && !method.isStatic) {
    method.data.attributes |= MethodAttributes.Virtual | MethodAttributes.NewSlot | MethodAttributes.Final;
  }
  method.data.adoptSignature(declaration);
}

function requireImplementations(type: TypeBuilder): void {
  const builders = ancestry(type).filter((ancestor) => isBuilder(ancestor.definition));
  const isExplicit = (method: MethodInfo) =>
    builders.some(({ definition, genericArguments }) =>
      (definition as TypeBuilder).overrides.some(
        ({ declaration }) =>
          declaration.definition === method.definition &&
          declaration.declaringType.substitute(genericArguments, []) === method.declaringType,
      ),
    );
  const missing: MethodInfo[] = [];
  for (const contract of type.declaredInterfaces) {
    const isInherited = type.baseType?.getInterfaces().includes(contract);
    for (const method of contract.declared.methods.filter((each) => each.isVirtual && !isExplicit(each))) {
      const own = type.declared.methods.find(
        (each) => each.name === method.name && each.isPublic && sameSignature(each, method),
      );
      if (own) implement(own, method);
      if (own?.isStatic) type.defineMethodOverride(own, method);
      if (
        !own &&
        method.isAbstract &&
        !isInherited &&
        !findVirtual(type, method)?.isPublic &&
        !hasDefault(type, method)
      )
        missing.push(method);
    }
  }
  if (!type.isAbstract && type.baseType?.isAbstract) {
    const abstract = ancestry(type.baseType).flatMap((ancestor) =>
      ancestor.declared.methods.filter((each) => each.isAbstract),
    );
    missing.push(...abstract.filter((method) => !isExplicit(method) && !isOverridden(type, method)));
  }
  if (missing.length > 0)
    throw new EmitError(
      `${type} does not implement:${missing.map((each) => `\n  ${each.returnType} ${each}`).join("")}`,
    );
}

/** Whether a more specific interface gives the method a body. Compilers name such a body after the method. */
function hasDefault(type: Type, method: MethodInfo): boolean {
  const supplies = (each: MethodInfo) =>
    !each.isAbstract && each.name.endsWith(`.${method.name}`) && sameSignature(each, method);
  return type.getInterfaces().some((contract) => contract.declared.methods.some(supplies));
}

function isOverridden(type: Type, method: MethodInfo): boolean {
  const below = ancestry(type).slice(0, ancestry(type).indexOf(method.declaringType));
  return below.some((ancestor) =>
    ancestor.declared.methods.some((each) => {
      if (each.name !== method.name || !each.isVirtual || !sameParameters(each, method)) return false;
      // A loaded class can narrow the return type, which takes a new slot and an explicit override.
      if (each.returnType !== method.returnType && !isBuilder(ancestor.definition)) return true;
      return !(each.data.attributes & MethodAttributes.NewSlot) && sameSignature(each, method);
    }),
  );
}

/** The nearest virtual method, in `type` or above it, with the name and signature of `like`. */
function findVirtual(type: Type, like: MethodInfo): MethodInfo | undefined {
  const methods = ancestry(type).flatMap((ancestor) => ancestor.declared.methods);
  return methods.find((each) => each.name === like.name && each.isVirtual && sameSignature(each, like));
}

function sameSignature(a: MethodInfo, b: MethodInfo): boolean {
  const convention = ({ signature }: MethodInfo) => signature.header & ~SignatureHeader.Generic;
  if (convention(a) !== convention(b) || !sameParameters(a, b)) return false;
  return a.returnType === (b.isGenericMethodDefinition ? b.instantiate(a.genericArguments) : b).returnType;
}
