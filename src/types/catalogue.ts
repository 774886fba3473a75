import { getOrAdd } from "../support/collections.ts";
import type { Catalogue } from "../support/platform.ts";
import { isStaticClass } from "./assignability.ts";
import type { DefinedType } from "./defined-type.ts";
import type { Framework } from "./framework.ts";
import { hasAttribute } from "./member-data.ts";
import type { MethodInfo } from "./members.ts";

const extensionAttribute = "System.Runtime.CompilerServices.ExtensionAttribute";

export function isExtension(method: MethodInfo): boolean {
  return method.isPublic && method.isStatic && hasAttribute(method.data, extensionAttribute);
}

export function holdsExtensions(type: DefinedType): boolean {
  return isStaticClass(type) && hasAttribute(type, extensionAttribute);
}

export function catalogueOf({ assemblies }: Framework): Catalogue {
  const types = new Map<string, [string, string][]>();
  const extensions = new Map<string, [string, string][]>();
  for (const assembly of assemblies) {
    for (const type of assembly.types.filter((each) => each.isVisible && !each.declaringType)) {
      getOrAdd(types, type.namespace, () => []).push([type.name, assembly.name]);
      const methods = holdsExtensions(type) ? type.declared.methods.filter(isExtension) : [];
      for (const name of new Set(methods.map((method) => method.name)))
        getOrAdd(extensions, name, () => []).push([type.namespace, type.name]);
    }
  }
  return { types: [...types], extensions: [...extensions] };
}
