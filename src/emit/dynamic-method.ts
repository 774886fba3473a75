import { none } from "../support/collections.ts";
import type { MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { AssemblyBuilder, type AssemblyOptions } from "./assembly-builder.ts";
import { MethodBuilder, MethodDraft } from "./method-builder.ts";
import { checkName, type ParameterDefinition } from "./options.ts";

/** The options of the assembly that a `DynamicMethod` has to itself. */
export type DynamicMethodOptions = Pick<AssemblyOptions, "skipVisibility" | "debug" | "verify">;

/** What binds a method: a `DotnetHost`. */
interface Binder<Bound> {
  /** Loads the method's assembly, and makes a delegate of the method. */
  createDelegate(
    method: MethodInfo,
    options: {
      /** Unless given, one that fits the method. */
      delegateType?: Type;
      /** The first argument, to close over. */
      target?: unknown;
    },
  ): Promise<Bound>;
}

let assemblyCount = 0;

/** A static method in an assembly of its own. Other IL and trees can call it like any other method. */
export class DynamicMethod extends MethodBuilder {
  /** Giving an owner type lets the method use what is not public, as `skipVisibility` does. */
  constructor(
    name: string,
    returnType: Type | null,
    parameters: readonly ParameterDefinition[] = none,
    ownerOrOptions: Type | DynamicMethodOptions = {},
  ) {
    const options = ownerOrOptions instanceof Type ? { skipVisibility: true } : ownerOrOptions;
    const holder = new AssemblyBuilder(`DynamicMethod${++assemblyCount}`, options).defineType("DynamicMethod", {
      static: true,
    });
    super(holder, new MethodDraft(holder, name === "" ? name : checkName("a method", name), { static: true }));
    this.setSignature(returnType, parameters);
    holder.declared.methods.push(this);
  }

  /** Loads the method into a host. With a target, the delegate closes over it as the first argument. */
  createDelegate<Bound>(
    host: Binder<Bound>,
    delegateType?: Type | null,
    ...target: [] | [target: unknown]
  ): Promise<Bound> {
    return host.createDelegate(this, {
      ...(delegateType && { delegateType }),
      ...(target.length > 0 && { target: target[0] }),
    });
  }
}
