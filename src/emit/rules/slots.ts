import { MethodAttributes, SignatureHeader } from "../../spec/flags.ts";
import { TableId, tableOf } from "../../spec/tables.ts";
import { none } from "../../support/collections.ts";
import { LoadedType } from "../../types/loaded-type.ts";
import { ancestry, sameParameters } from "../../types/lookup.ts";
import { MemberTokens } from "../../types/member-tokens.ts";
import { type MethodInfo, memberOn } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { TypeBuilder } from "../type-builder.ts";

// Which method overrides which, as the runtime works it out: ECMA-335 II.10.3.

export function isBuilder(type: Type | null): type is TypeBuilder {
  return type !== null && type.definition === type && type.definition.isBeingBuilt;
}

export function sameSignature(a: MethodInfo, b: MethodInfo): boolean {
  return takesTheSame(a, b) && a.returnType === resultOf(b, a);
}

export function takesTheSame(a: MethodInfo, b: MethodInfo): boolean {
  const convention = ({ signature }: MethodInfo) => signature.header & ~SignatureHeader.Generic;
  return convention(a) === convention(b) && sameParameters(a, b);
}

/** A method's return type, in terms of another's generic parameters. */
export function resultOf(method: MethodInfo, other: MethodInfo): Type {
  return (method.isGenericMethodDefinition ? method.instantiate(other.genericArguments) : method).returnType;
}

/** The virtual methods of a name in `type` and above it, the nearest first. */
export function virtualsNamed(type: Type | null, name: string): MethodInfo[] {
  const owners = type ? ancestry(type) : none;
  return owners.flatMap(({ declared }) => declared.methods.filter((each) => each.name === name && each.isVirtual));
}

/** The method that one overrides by having its name and signature. */
export function overriddenBy(method: MethodInfo): MethodInfo | undefined {
  if (!method.isVirtual || method.data.attributes & MethodAttributes.NewSlot) return undefined;
  return virtualsNamed(method.declaringType.baseType, method.name).find((each) => sameSignature(each, method));
}

/** A method, and then each that had its slot before it. */
export function withPredecessors(method: MethodInfo): MethodInfo[] {
  const inherited = overriddenBy(method);
  return inherited ? [method, ...withPredecessors(inherited)] : [method];
}

/** The method of `type` itself that a MethodImpl row makes the override of `declaration`. */
export function explicitOverrideIn(type: Type, declaration: MethodInfo): MethodInfo | undefined {
  const found = overridesNaming(type.definition, declaration.name).find(
    (each) =>
      each.declaration.definition === declaration.definition &&
      each.declaration.declaringType.substitute(type.genericArguments, none) === declaration.declaringType,
  );
  return found && memberOn(type, found.body);
}

/** Only the rows of one name are followed, since others may need an assembly that is not at hand. */
function overridesNaming(type: Type | null, name: string): readonly { body: MethodInfo; declaration: MethodInfo }[] {
  if (!(type instanceof LoadedType)) return isBuilder(type) ? type.overrides : none;
  const { MethodImpl, MethodDef, MemberRef } = type.assembly.metadata.tables;
  const tokens = new MemberTokens(type.assembly);
  return MethodImpl.where("type", type.token).flatMap((token) => {
    const { body, declaration } = MethodImpl.row(token);
    const isDefined = tableOf(declaration) === TableId.MethodDef;
    if ((isDefined ? MethodDef.cell(declaration, "name") : MemberRef.cell(declaration, "name")) !== name) return [];
    const follow = (method: number) => tokens.resolve(method, type.context) as MethodInfo;
    return [{ body: follow(body), declaration: follow(declaration) }];
  });
}

/** A class's virtual method, and then each that takes its place, down to `type`. */
export function successionOf(method: MethodInfo, type: Type | null): MethodInfo[] {
  const lineage = type ? ancestry(type) : [];
  const holders = [method];
  const predecessors = withPredecessors(method).slice(1);
  for (const heir of lineage.slice(0, Math.max(lineage.indexOf(method.declaringType), 0)).reverse()) {
    const isHeld = (other: MethodInfo | undefined) => other !== undefined && holders.includes(other);
    const named = heir.declared.methods.filter(({ name }) => holders.some((each) => each.name === name));
    const explicit = [...holders, ...predecessors].flatMap((each) => explicitOverrideIn(heir, each) ?? []);
    holders.push(...named.filter((each) => isHeld(overriddenBy(each))), ...explicit);
  }
  return holders;
}
