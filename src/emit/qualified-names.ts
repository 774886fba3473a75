import { bytesToHex } from "@noble/hashes/utils";
import { EmitError, present } from "../support/errors.ts";
import type { DefinedType } from "../types/defined-type.ts";
import type { Type } from "../types/type.ts";
import { reflectionName } from "../types/type-names.ts";
import type { Target } from "./target.ts";

// Attributes name types and assemblies as text, in the grammar that Type.GetType reads.

/** The type is named as `target` knows it. */
export function qualifiedName(type: Type, target: Target | null): string {
  let innermost = type;
  while (innermost.elementType) innermost = innermost.elementType;
  const { definition } = innermost;
  const assembly = definition && (target?.bindType(definition) ?? definition).assembly;
  if (!assembly) throw new EmitError(`An attribute cannot name the type ${type}.`);
  const { name, version, culture, publicKeyToken } = assembly;
  // The grammar has no escape for these.
  if (name.includes("]") || /^\s/.test(present(definition).fullName))
    throw new EmitError(`An attribute cannot name ${type}: its name starts with a space, or its assembly's has a ].`);
  const identity = `${assemblyNameText(name)}, Version=${version.join(".")}, Culture=${culture || "neutral"}`;
  return `${fullName(type, target)}, ${identity}, PublicKeyToken=${bytesToHex(publicKeyToken) || "null"}`;
}

export function assemblyNameText(name: string): string {
  const escaped = name.replace(/[\\,='"]/g, "\\$&");
  return /['"]|^\s|\s$/.test(name) ? `"${escaped}"` : escaped;
}

function fullName(type: Type, target: Target | null): string {
  const { definition } = type;
  if (!definition) return reflectionName(type, (element) => fullName(element, target));
  if (type === definition) return definitionName(definition);
  const typeArguments = type.genericArguments.map((each) => `[${qualifiedName(each, target)}]`);
  return `${definitionName(definition)}[${typeArguments.join(",")}]`;
}

function definitionName({ declaringType, namespace, name }: DefinedType): string {
  const own = (namespace ? `${namespace}.${name}` : name).replace(/[\\,+&*[\]]/g, "\\$&");
  return declaringType ? `${definitionName(declaringType)}+${own}` : own;
}
