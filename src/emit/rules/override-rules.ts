import { MemberAttributes as Access, MethodAttributes } from "../../spec/flags.ts";
import { EmitError, present } from "../../support/errors.ts";
import { seesPrivatesOf } from "../../types/accessibility.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import { ancestry } from "../../types/lookup.ts";
import { hasAttribute } from "../../types/member-data.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkAttribute } from "../custom-attribute-builder.ts";
import type { MethodBuilder } from "../method-builder.ts";
import type { TypeBuilder } from "../type-builder.ts";
import { demandsNoMore } from "./generic-rules.ts";
import {
  explicitOverrideIn,
  isBuilder,
  overriddenBy,
  resultOf,
  sameSignature,
  successionOf,
  takesTheSame,
  virtualsNamed,
  withPredecessors,
} from "./slots.ts";

const preserveOverrides = "System.Runtime.CompilerServices.PreserveBaseOverridesAttribute";

/** II.10.3.3: the access that an override can have, by that of the method it overrides. Public will always do. */
// biome-ignore format: a table
const widenings: Readonly<Record<number, { anywhere: number[]; inside?: number[]; outside?: number[] }>> = {
  [Access.PrivateScope]: { anywhere: [Access.Private, Access.FamANDAssem, Access.Assembly, Access.Family, Access.FamORAssem], inside: [Access.PrivateScope] },
  [Access.Private]: { anywhere: [Access.Private, Access.FamANDAssem, Access.Assembly, Access.Family, Access.FamORAssem] },
  [Access.FamANDAssem]: { anywhere: [Access.Family, Access.FamORAssem], inside: [Access.FamANDAssem, Access.Assembly] },
  [Access.Assembly]: { anywhere: [], inside: [Access.Assembly, Access.FamORAssem] },
  [Access.Family]: { anywhere: [Access.Family, Access.FamORAssem] },
  [Access.FamORAssem]: { anywhere: [Access.FamORAssem], outside: [Access.Family] },
};

/** Ties each method to those that it overrides or implements, and refuses a type that lacks one. */
export function bindOverrides(type: TypeBuilder): void {
  for (const method of type.declared.methods) if (method.isVirtual) bindByName(type, method);
  for (const { body, declaration } of type.overrides) bindExplicit(type, body, declaration);
  if (type.isInterface) return;
  for (const contract of type.declaredInterfaces) bindInterface(type, contract);
  const missing = type.declaredInterfaces.length > 0 || type.baseType?.isAbstract ? fillGaps(type) : [];
  if (missing.length > 0 && !type.isAbstract)
    throw new EmitError(
      `${type} does not implement:${missing.map((each) => `\n  ${each.returnType} ${each}`).join("")}`,
    );
}

function refuse(method: MethodInfo, original: MethodInfo, problem: string): never {
  throw new EmitError(`${method} cannot override ${original}: ${problem}.`);
}

function bindByName(type: TypeBuilder, method: MethodBuilder): void {
  const inherited = overriddenBy(method);
  if (!inherited) {
    if (method.data.mustOverride) bindCovariant(type, method);
    return;
  }
  if (inherited.isFinal) throw new EmitError(`${method} cannot override ${inherited}, which is sealed.`);
  checkAccess(method, inherited);
  checkPrivacy(method, inherited);
  checkConstraints(method, inherited);
  // An explicit override takes the slot from this one.
  if (explicitOverridesOf(inherited, type).length === 0) checkResult(method, inherited);
  method.data.adoptSignature(inherited);
}

/** As in C#, `override` with a narrower result takes a new slot, and fills the old one explicitly. */
function bindCovariant(type: TypeBuilder, method: MethodBuilder): void {
  const wider = virtualsNamed(type.baseType, method.name).find((each) => takesTheSame(each, method));
  if (!wider || sameSignature(wider, method))
    throw new EmitError(`${method} overrides nothing: no base class has such a virtual method.`);
  method.data.attributes |= MethodAttributes.NewSlot;
  if (!explicitOverrideIn(type, wider)) type.defineMethodOverride(method, wider);
}

function checkAccess(method: MethodBuilder, inherited: MethodInfo): void {
  if (method.isPublic) return;
  const { anywhere = [], inside = [], outside = [] } = widenings[inherited.access] ?? {};
  const { assembly } = method.declaringType;
  const home = inherited.declaringType.definition?.assembly;
  const mayBeInside = home === assembly || assembly.skipVisibility || assembly.isFriendOf(home);
  const allowed = [...anywhere, ...(mayBeInside ? inside : []), ...(home === assembly ? [] : outside)];
  if (!allowed.includes(method.access))
    throw new EmitError(`${method} cannot be less accessible than ${inherited}, which it overrides.`);
}

/** Not even skipVisibility opens such a method. */
function checkPrivacy(method: MethodBuilder, original: MethodInfo): void {
  const { access, data, declaringType: owner } = original;
  if (access > Access.Private || !(data.attributes & MethodAttributes.CheckAccessOnOverride)) return;
  if (access === Access.PrivateScope || owner.isInterface || !seesPrivatesOf(method.declaringType, owner))
    refuse(method, original, "that is private, and checks access on overriding");
}

function checkConstraints(method: MethodBuilder, original: MethodInfo): void {
  if (!demandsNoMore(method, original))
    refuse(method, original, "its generic parameters have constraints that the other's lack");
}

function checkResult(method: MethodBuilder, original: MethodInfo): void {
  if (original.declaringType.isInterface) return;
  const latest = present(successionOf(original, method.declaringType.baseType).at(-1));
  if (!isReferenceAssignable(resultOf(latest, method), method.returnType))
    refuse(method, original, `${latest} has narrowed the result to ${latest.returnType}, so override that`);
}

function bindExplicit(type: TypeBuilder, body: MethodBuilder, declaration: MethodInfo): void {
  const owner = declaration.declaringType;
  const fail = (problem: string) => refuse(body, declaration, problem);
  if (body.declaringType !== type || ![...ancestry(type), ...type.getInterfaces()].includes(owner))
    fail(`the first must be a method of ${type}, and the second of a type that it derives from or implements`);
  const latest = owner.isInterface ? declaration : present(successionOf(declaration, type.baseType).at(-1));
  if (!declaration.isVirtual || declaration.isFinal || (latest.isFinal && overriddenBy(latest)))
    fail("that is sealed or not virtual");
  if (type.overrides.filter((each) => each.declaration === declaration).length > 1) fail("it is overridden twice");
  const rival = explicitOverridesOf(declaration, type).find((each) => each.body !== body);
  if (rival) fail(`${rival.body} overrides it too, as ${rival.declaration}`);
  const isSame = sameSignature(body, declaration);
  const narrows =
    !owner.isInterface &&
    !type.isValueType &&
    takesTheSame(body, declaration) &&
    isReferenceAssignable(resultOf(declaration, body), body.returnType);
  if (!isSame && !narrows) fail("their signatures differ");
  checkPrivacy(body, declaration);
  checkConstraints(body, declaration);
  checkResult(body, declaration);
  if (!isSame) markCovariant(body, declaration);
  implement(body, declaration);
  if (type.isInterface && !body.isStatic && !body.isFinal) fail("in an interface, such a method must be final");
}

/** Those that name the method, or another that has its slot. */
function explicitOverridesOf(method: MethodInfo, type: TypeBuilder): TypeBuilder["overrides"] {
  const slotOf = (each: MethodInfo) => withPredecessors(each).at(-1);
  const alike = type.overrides.filter(({ declaration }) => declaration.name === method.name);
  return alike.filter(({ declaration }) => slotOf(declaration) === slotOf(method));
}

function markCovariant(body: MethodBuilder, declaration: MethodInfo): void {
  const { target } = body.declaringType.assembly;
  if (!target.framework.find(preserveOverrides))
    refuse(body, declaration, `the target ${target.name} has no covariant results`);
  // With this, what overrides either method overrides both.
  if (!hasAttribute(body.data, preserveOverrides)) body.setCustomAttribute(frameworkAttribute(preserveOverrides));
}

/** As in C#, a method becomes virtual by implementing another. */
function implement(method: MethodBuilder, declaration: MethodInfo): void {
  if (!method.isVirtual && !method.isStatic) {
    method.data.attributes |= MethodAttributes.Virtual | MethodAttributes.NewSlot | MethodAttributes.Final;
  }
  method.data.adoptSignature(declaration, sameSignature(method, declaration) ? undefined : method.returnType);
}

/** A public method implements an interface's by having its name and signature. */
function bindInterface(type: TypeBuilder, contract: Type): void {
  for (const method of contract.declared.methods.filter((each) => each.isVirtual)) {
    const own = !explicitOverrideIn(type, method) && type.declared.methods.find((each) => fills(each, method));
    if (!own) continue;
    if (method.isFinal) {
      // The runtime pairs a virtual method with a sealed one too.
      if (own.isVirtual && !own.isStatic) checkConstraints(own, method);
      continue;
    }
    fill(own, method);
    if (own.isStatic) type.defineMethodOverride(own, method);
  }
}

function fill(method: MethodBuilder, slot: MethodInfo): void {
  checkConstraints(method, slot);
  implement(method, slot);
}

const slotsOf = (contract: Type) => contract.declared.methods.filter((each) => each.isVirtual && !each.isFinal);

function fills(method: MethodInfo, slot: MethodInfo): boolean {
  return method.name === slot.name && method.isPublic && sameSignature(method, slot);
}

/** An abstract class may leave any method to its heirs, an interface's too. Returns those that are still open. */
function fillGaps(type: TypeBuilder): MethodInfo[] {
  const { baseType, declared } = type;
  // Reference assemblies hide how a class implements an interface, but compilers leave no gaps.
  const bases = baseType ? ancestry(baseType) : [];
  const settled = bases.find((each) => !each.isAbstract || !isBuilder(each.definition))?.getInterfaces() ?? [];
  const promised = type.getInterfaces().flatMap((each) => (settled.includes(each) ? [] : slotsOf(each)));
  const isOpen = (method: MethodInfo) =>
    !virtualsNamed(baseType, method.name).some((each) => fills(each, method)) &&
    ![type, ...bases, ...type.getInterfaces()].some((each) => explicitOverrideIn(each, method));
  const gaps = promised.filter(isOpen).filter((method) => {
    const own = declared.methods.find((each) => each.isVirtual && fills(each, method));
    if (own) fill(own, method);
    return !own && method.isAbstract;
  });
  const inherited = baseType?.isAbstract
    ? bases.flatMap((base) => base.declared.methods.filter((each) => each.isAbstract))
    : [];
  return [...gaps, ...inherited.filter((method) => successionOf(method, type).length === 1)];
}
