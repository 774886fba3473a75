import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { getOrAdd, none, sameItems } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import type { DefinedType } from "../../../types/defined-type.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { portableName } from "../../../types/type-names.ts";
import type { Name } from "../../ast.ts";
import type { Span } from "../../source.ts";
import { buildCall, refuseCall } from "../calls/calls.ts";
import { argumentOf, type BoundArgument, type Owner, resolveOverload } from "../calls/overloads.ts";
import { closedOver, revised, standIn } from "../calls/stand-ins.ts";
import { withSetter } from "../operators/places.ts";
import { referred } from "../references.ts";
import type { Scope } from "../scope.ts";
import { annotated, annotationOf } from "./annotations.ts";
import { argumentsOf, nextString } from "./attributes.ts";
import type { Imports } from "./imports.ts";

// The members of C# 14's `extension` blocks. Each is implemented by a static method of the class that holds the block,
// whose first type parameters are the block's. A nested type repeats the members, and one inside that names the receiver.

interface BlockMember {
  readonly implementation: MethodInfo;
  readonly isStatic: boolean;
  /** In terms of the implementation's type parameters. */
  readonly receiver: Type;
}

const blockMembers = new WeakMap<Type, BlockMember[]>();

function membersIn(holder: Type): BlockMember[] {
  return getOrAdd(blockMembers, holder, () =>
    (holder.definition?.nestedTypes ?? none).flatMap((block) =>
      block.declared.methods.flatMap((each) => memberFor(each, block, holder) ?? []),
    ),
  );
}

function memberFor(declaration: MethodInfo, block: DefinedType, holder: Type): BlockMember | undefined {
  const blob = argumentsOf(declaration.data, "ExtensionMarker");
  if (!blob || !declaration.isPublic) return undefined;
  const markerName = nextString(blob);
  const [stated] = block.nestedTypes.find(({ name }) => name === markerName)?.declared.methods[0]?.parameterTypes ?? [];
  const { isStatic, name, parameterTypes, genericArguments } = declaration;
  for (const implementation of stated ? holder.declared.methods.filter((each) => each.name === name) : none) {
    const own = implementation.genericArguments;
    if (own.length !== block.genericArguments.length + genericArguments.length) continue;
    const close = (type: Type) => type.substitute(own, own.slice(block.genericArguments.length));
    const receiver = close(present(stated));
    if (sameItems(implementation.parameterTypes, [...(isStatic ? [] : [receiver]), ...parameterTypes.map(close)]))
      return { implementation, isStatic, receiver };
  }
  return undefined;
}

/** In the order that C# tries them. */
function named(name: string, isStatic: boolean, imports: Imports): BlockMember[][] {
  const suits = (each: BlockMember) => each.implementation.name === name && each.isStatic === isStatic;
  return imports.blockHolders().map((holders) => holders.flatMap(membersIn).filter(suits));
}

export function extensionMemberNames(imports: Imports): string[] {
  return imports
    .blockHolders()
    .flat()
    .flatMap(membersIn)
    .map(({ implementation }) => implementation.name.replace(/^[gs]et_/, ""));
}

/** An instance operator takes its receiver first. */
export function extensionOperators(name: string, isStatic: boolean, imports: Imports): MethodInfo[][] {
  return named(name, isStatic, imports).map((members) => members.map(({ implementation }) => implementation));
}

/** Static methods, as if each took a value of its receiver's type first, so that overload resolution can weigh that. */
export function staticExtensions(name: string, imports: Imports): MethodInfo[][] {
  return named(name, true, imports).map((members) =>
    members.map(({ implementation, receiver }) => {
      const { data, declaringType } = implementation;
      const signature = {
        ...data.signature,
        parameterTypes: [withoutByRef(receiver), ...data.signature.parameterTypes],
      };
      return standIn(
        declaringType,
        revised(data, { signature, parameters: [undefined, ...data.parameters] }),
        (typeArguments, args) => referred(E.call(closedOver(implementation, typeArguments), args.slice(1))),
      );
    }),
  );
}

/** What stands for the receiver of an extension. For a static one it is never evaluated. */
export function receiverArgument(owner: Owner, instance: Expression | null, span: Span): BoundArgument {
  const operand = instance ?? annotated(E.default(owner.type), annotationOf(owner));
  return { ...argumentOf(operand, span), isReceiver: true };
}

export function extensionProperty(
  owner: Owner,
  instance: Expression | null,
  name: Name,
  scope: Scope,
): Expression | undefined {
  const { imports, sandbox } = scope.binder;
  const accessors = (prefix: string) => named(`${prefix}_${name.text}`, !instance, imports);
  if (accessors("get").flat().length === 0 || name.typeArguments.length > 0) return undefined;
  const args = [receiverArgument(owner, instance, name)];
  const request = { arguments: args, typeArguments: [] };
  const tiers = instance
    ? extensionOperators(`get_${name.text}`, false, imports)
    : staticExtensions(`get_${name.text}`, imports);
  for (const [tier, getters] of tiers.entries()) {
    const chosen = resolveOverload(getters, request);
    if (Array.isArray(chosen) && chosen.length === 0) continue;
    if (Array.isArray(chosen)) return refuseCall(name.text, getters, chosen, request, name);
    const { implementation, receiver } = present(
      accessors("get")[tier]?.[getters.findIndex(({ data }) => data === chosen.method.data)],
    );
    const isPartner = (each: BlockMember) =>
      each.implementation.declaringType === implementation.declaringType &&
      portableName(each.receiver) === portableName(receiver);
    // Static state is out of the reach of untrusted text.
    const setter = instance || !sandbox ? accessors("set").flat().find(isPartner)?.implementation : undefined;
    return withSetter(
      buildCall(chosen, args, null, name, scope),
      setter && closedOver(setter, chosen.method.genericArguments),
    );
  }
  return undefined;
}
