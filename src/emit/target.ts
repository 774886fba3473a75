import { getOrAdd } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import { defaultTarget, platform } from "../support/platform.ts";
import type { DefinedType } from "../types/defined-type.ts";
import { type Framework, frameworkIn } from "../types/framework.ts";
import { LoadedAssembly } from "../types/loaded-assembly.ts";
import { ancestry } from "../types/lookup.ts";
import type { Referent } from "../types/member-tokens.ts";
import { memberOn } from "../types/members.ts";
import { References } from "../types/references.ts";
import { portableName, portableSignature } from "../types/type-names.ts";
import type { BuiltAssembly } from "./built-assembly.ts";

const monikers = new Map([
  [defaultTarget, ".NETCoreApp,Version=v10.0"],
  ["net9.0", ".NETCoreApp,Version=v9.0"],
  ["net8.0", ".NETCoreApp,Version=v8.0"],
  ["netstandard2.0", ".NETStandard,Version=v2.0"],
  ["net472", ".NETFramework,Version=v4.7.2"],
]);

/** The framework that an assembly is written for. It finds the shared framework's types and members in its own. */
export class Target {
  readonly framework: Framework;
  /** Undefined for a folder. */
  readonly moniker: string | undefined;
  readonly #members = new Map<Referent, Referent>();
  /** What libraries bring to this framework, such as System.Collections.Immutable to netstandard2.0. */
  readonly #supplements = new Map<References, readonly LoadedAssembly[]>();

  constructor(readonly name: string = defaultTarget) {
    this.framework = frameworkIn(platform().referenceAssemblies(name));
    this.moniker = monikers.get(name);
  }

  /** Whether the runtime is .NET Core or later, and so knows IgnoresAccessChecksTo and runtimeconfig.json. */
  get isModern(): boolean {
    return this.framework.coreLibrary.name.startsWith("System.");
  }

  /** Lets what these assemblies depend on supply the types that the framework lacks. */
  addLibraries(references: References): this {
    if (references.framework !== this.framework)
      getOrAdd(this.#supplements, references, () => references.neededOn(this.framework));
    return this;
  }

  /** Builds for this target. If that fails, one for the default tells which libraries may have what it lacks. */
  withLibraries(build: (target: Target) => BuiltAssembly): BuiltAssembly {
    try {
      return build(this);
    } catch (error) {
      if (!(error instanceof EmitError) || this.name === defaultTarget) throw error;
    }
    for (const used of build(new Target()).build.references)
      if (used instanceof LoadedAssembly && used.resolver instanceof References) this.addLibraries(used.resolver);
    return build(this);
  }

  bindType(type: DefinedType): DefinedType {
    if (!type.isShared || type.framework === this.framework) return type;
    const own = this.framework.find(type.fullName);
    if (own && (own.isVisible || !type.isVisible)) return own;
    for (const assembly of [...this.#supplements.values()].flat()) {
      const supplied = assembly.findDefinedType(type.fullName);
      if (supplied?.isVisible) return supplied;
    }
    throw new EmitError(`The target ${this.name} lacks the type ${type}.`);
  }

  has(member: Referent): boolean {
    try {
      return Boolean(this.bindMember(member));
    } catch (error) {
      if (error instanceof EmitError) return false;
      throw error;
    }
  }

  /** The target's declaration of a member, on a type that has the same type arguments. It is not a generic instance. */
  bindMember(member: Referent): Referent {
    const owner = member.declaringType.definition;
    if (!owner || this.bindType(owner) === owner) return member;
    return getOrAdd(this.#members, member, () => {
      const bound = this.bindType(owner).substitute(member.declaringType.genericArguments, []);
      // An older framework may lack an override, and then a virtual call reaches the inherited method.
      const inherits = member.memberType === "Method" && member.isVirtual && !owner.isValueType;
      for (const type of inherits ? ancestry(bound) : [bound]) {
        const { fields, methods, constructors } = (type.definition ?? type).declared;
        const found = [...fields, ...methods, ...constructors].find((each) => isSameMember(each, member));
        if (found) return memberOn(type, found);
      }
      throw new EmitError(`The target ${this.name} lacks ${member}.`);
    });
  }
}

function isSameMember(candidate: Referent, wanted: Referent): boolean {
  const shape = (member: Referent) =>
    member.memberType === "Field" ? portableName(member.data.type) : portableSignature(member.data.signature);
  return (
    candidate.name === wanted.name &&
    candidate.isStatic === wanted.isStatic &&
    (candidate.isPublic || !wanted.isPublic) &&
    shape(candidate) === shape(wanted)
  );
}
