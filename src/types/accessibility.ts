import { MemberAttributes, TypeAttributes } from "../spec/flags.ts";
import type { AssemblyIdentity, DefinedType } from "./defined-type.ts";
import { ancestry } from "./lookup.ts";
import { MemberInfo, MethodBase } from "./members.ts";
import type { Type } from "./type.ts";

/** The access of a nested type, by its visibility flags, as that of a member. */
const nestedAccess = [
  undefined,
  undefined,
  MemberAttributes.Public,
  MemberAttributes.Private,
  MemberAttributes.Family,
  MemberAttributes.Assembly,
  MemberAttributes.FamANDAssem,
  MemberAttributes.FamORAssem,
];

/** Whether `type` is `owner`, or is nested in it. */
export function seesPrivatesOf(type: DefinedType | null, owner: Type): boolean {
  return type !== null && (type === owner.definition || seesPrivatesOf(type.declaringType, owner));
}

/** Answers what code in one type may use: ECMA-335 I.8.5.3. */
export class Accessibility {
  readonly #enclosing: DefinedType[] = [];

  constructor(
    from: DefinedType,
    /** Whether the code may use an assembly's internals. */
    readonly isFriend: (assembly: AssemblyIdentity | null) => boolean,
  ) {
    for (let type: DefinedType | null = from; type; type = type.declaringType) this.#enclosing.push(type);
  }

  /** The types that are hidden from the code, or whose member is, among all that `used` involves. */
  obstacles(used: Type | MemberInfo): DefinedType[] {
    if (!(used instanceof MemberInfo)) {
      const hidden = used.definition && !this.#reachesType(used.definition) ? [used.definition] : [];
      return [...hidden, ...used.parts.flatMap((part) => this.obstacles(part))];
    }
    const owner = used.declaringType.definition;
    const types = [used.declaringType, ...(used instanceof MethodBase ? used.genericArguments : [])];
    const hidden = owner && !this.#reaches(used.access, owner) ? [owner] : [];
    return [...hidden, ...types.flatMap((type) => this.obstacles(type))];
  }

  #reachesType(type: DefinedType): boolean {
    if (type.isMissing || type.isVisible) return true;
    if (!type.declaringType) return this.isFriend(type.assembly);
    const access = nestedAccess[type.attributes & TypeAttributes.VisibilityMask] ?? MemberAttributes.Private;
    return this.#reaches(access, type.declaringType) && this.#reachesType(type.declaringType);
  }

  #reaches(access: number, owner: DefinedType): boolean {
    if (access === MemberAttributes.Public || this.#enclosing.includes(owner)) return true;
    if (access === MemberAttributes.PrivateScope) return this.#enclosing[0]?.assembly === owner.assembly;
    const supertypesOf = (type: Type) => (owner.isInterface ? type.getInterfaces() : ancestry(type));
    const inFamily = this.#enclosing.some((type) => supertypesOf(type).some(({ definition }) => definition === owner));
    const inAssembly = this.isFriend(owner.assembly);
    if (access === MemberAttributes.FamORAssem) return inFamily || inAssembly;
    if (access === MemberAttributes.FamANDAssem) return inFamily && inAssembly;
    return (access === MemberAttributes.Family && inFamily) || (access === MemberAttributes.Assembly && inAssembly);
  }
}
