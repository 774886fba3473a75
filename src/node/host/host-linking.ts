import type { CompiledAssembly } from "../../compiler/compile.ts";
import type { Json } from "../../expressions/json/json.ts";
import { type Naming, portableNames } from "../../expressions/json/references.ts";
import { looseCodeOf } from "../../link/loose-code.ts";
import { defaultTarget } from "../../support/platform.ts";
import type { Member } from "../../types/members.ts";

/** Up to here each assembly is loaded as itself, so that stack traces have its classes' own names. */
export const assembliesBeforeSharing = 4000;

/** With more methods, an assembly loads faster, and its share of the process's memory mappings is small. */
const mostMethods = 32;

/**
 * A small assembly's code, for the host to copy into a module that many share. Each assembly that it loads takes one of
 * its memory mappings, of which Linux allows 65,530. Undefined if only the assembly itself will do.
 */
export function sharableCodeOf({ build, methods }: CompiledAssembly): Json | undefined {
  const { builder, definitions } = build;
  if (methods.length > mostMethods || builder.debug || builder.target.name !== defaultTarget) return undefined;
  // The types that .NET would generate instead cannot tell apart assemblies of one name.
  if (definitions.types.some((type) => !type.assembly)) return undefined;
  let isAmbiguous = false;
  const naming: Naming = {
    nameOf: portableNames.nameOf,
    signatureOf(member) {
      isAmbiguous ||= hasTwin(member);
      return portableNames.signatureOf(member);
    },
  };
  const roots = methods.map((method) => method.builder);
  const code = looseCodeOf(builder, roots, naming);
  return isAmbiguous ? undefined : code;
}

/** IL can overload by what JSON does not say, such as a custom modifier or the type of a field. */
function hasTwin(member: Member): boolean {
  const { definition } = member;
  const { fields, methods, constructors } = definition.declaringType.declared;
  const siblings = member.memberType === "Field" ? fields : member.memberType === "Method" ? methods : constructors;
  const signature = portableNames.signatureOf(member);
  return siblings.some(
    (each) => each !== definition && each.name === member.name && portableNames.signatureOf(each) === signature,
  );
}
