import { CallSite } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { MethodAttributes } from "../spec/flags.ts";
import { OpCodes, perOpCode } from "../spec/opcodes.ts";
import { getOrAdd } from "../support/collections.ts";
import { EmitError, present } from "../support/errors.ts";
import { Accessibility } from "../types/accessibility.ts";
import type { AssemblyIdentity, DefinedType, GenericParameter } from "../types/defined-type.ts";
import { ancestry } from "../types/lookup.ts";
import type { MemberInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import type { AssemblyBuilder } from "./assembly-builder.ts";
import { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { assemblyNameText } from "./qualified-names.ts";
import { overriddenBy } from "./rules/slots.ts";
import { TypeBuilder } from "./type-builder.ts";

const namesTypeOrMember = perOpCode(({ operand }) => ["type", "field", "method", "token"].includes(operand));

/** What is hidden from the code of one type, as far as it has been asked. */
interface Obstacles {
  readonly obstacles: Map<Type | MemberInfo, DefinedType[]>;
  readonly find: (used: Type | MemberInfo) => DefinedType[];
}

/** Finds the assemblies whose non-public parts an assembly uses, and asks the runtime to allow it. */
export class AccessChecks {
  readonly #opened = new Set<string>();
  readonly #byType = new Map<TypeBuilder, Obstacles>();

  constructor(readonly assembly: AssemblyBuilder) {}

  /** The runtime checks these as it loads the type. */
  checkType(type: TypeBuilder): void {
    // What the compiler puts in its own classes comes from trees, which can use anything.
    const skipVisibility = this.assembly.skipVisibility || type.isHelper;
    const use = (used: Type | MemberInfo) => this.#use(used, type, type, skipVisibility);
    if (type.baseType && type.baseType !== Types.object) use(type.baseType);
    for (const contract of type.declaredInterfaces) use(contract);
    for (const { fieldType } of type.declared.fields) if (!fieldType.primitive && fieldType.isValueType) use(fieldType);
    // .NET 10 passes over a generic interface that is not the first constraint.
    const useConstraints = ({ constraints }: GenericParameter) => {
      for (const [index, each] of constraints.entries())
        if (index === 0 || skipVisibility || each.isPlain || !each.isInterface) use(each);
    };
    type.genericArguments.forEach(useConstraints);
    for (const { declaration } of type.overrides) if (guardsOverrides(declaration)) use(declaration);
    for (const method of type.declared.methods) {
      method.data.genericParameters.forEach(useConstraints);
      const inherited = overriddenBy(method);
      // An override that is not public can need to count as being in the other's assembly.
      if (inherited && (guardsOverrides(inherited) || (skipVisibility && !method.isPublic))) use(inherited);
    }
  }

  checkBody(method: MemberInfo & { declaringType: TypeBuilder }, body: MethodBody, skipVisibility: boolean): void {
    const { code, handlers } = body;
    for (let index = 0; index < code.length; index++) {
      if (!namesTypeOrMember(code.opcodeAt(index))) continue;
      const operand = code.operandAt(index) as Type | MemberInfo | CallSite;
      const used = operand instanceof CallSite ? operand.method : operand;
      if (used) this.#use(used, method.declaringType, method, skipVisibility);
    }
    for (const { catchType } of handlers)
      if (catchType) this.#use(catchType, method.declaringType, method, skipVisibility);
  }

  /** The runtime knows IgnoresAccessChecksToAttribute by name, but no library declares it, so the assembly must. */
  permissions(): { types: TypeBuilder[]; attributes: CustomAttributeBuilder[] } {
    if (this.#opened.size === 0) return { types: [], attributes: [] };
    const name = "System.Runtime.CompilerServices.IgnoresAccessChecksToAttribute";
    const base = frameworkType("System.Attribute");
    const type = new TypeBuilder(this.assembly, null, name, { access: "internal", sealed: true }).setParent(base);
    type.isHelper = true;
    const create = type.defineConstructor({}, [{ name: "assemblyName", type: Types.string }]);
    create
      .getILGenerator()
      .emit(OpCodes.Ldarg_0)
      .emit(OpCodes.Call, base.getConstructor([], { nonPublic: true }))
      .emit(OpCodes.Ret);
    return {
      types: [type],
      attributes: [...this.#opened].map((each) => new CustomAttributeBuilder(create, [assemblyNameText(each)])),
    };
  }

  #use(used: Type | MemberInfo, from: TypeBuilder, user: object, skipVisibility: boolean): void {
    const { obstacles, find } = getOrAdd(this.#byType, from, this.#obstaclesFor);
    for (const hidden of getOrAdd(obstacles, used, find)) {
      const { target } = this.assembly;
      if (!skipVisibility)
        throw new EmitError(
          `${user} uses ${used}, which is not accessible to it. Pass { skipVisibility: true } to allow that.`,
        );
      if (!target.isModern)
        throw new EmitError(
          `${user} uses ${used}, which is not public, and the target ${target.name} cannot skip access checks.`,
        );
      this.#opened.add(present(hidden.assembly).name);
      if (hidden.isShared) for (const home of homesOf(hidden)) this.#opened.add(home);
    }
  }

  readonly #obstaclesFor = (from: TypeBuilder): Obstacles => {
    const rules = new Accessibility(from, this.#isFriend);
    return { obstacles: new Map(), find: (used) => rules.obstacles(used) };
  };

  readonly #isFriend = (other: AssemblyIdentity | null): boolean =>
    other === null || other === this.assembly || this.assembly.isFriendOf(other);
}

function guardsOverrides({ data }: MemberInfo): boolean {
  return (data.attributes & MethodAttributes.CheckAccessOnOverride) !== 0;
}

/** The runtime may keep a framework type in another assembly, and a member that it seems to override in a base's. */
function homesOf(type: DefinedType): string[] {
  return ancestry(type).map(({ definition }) => type.framework.homeOf(present(definition)));
}
