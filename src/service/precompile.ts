import { compileToMethod } from "../compiler/compile-to-method.ts";
import type { AssemblyBuilder } from "../emit/assembly-builder.ts";
import { Expression as E, type Expression } from "../expressions/expression.ts";
import { Slot } from "../expressions/nodes/constant.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../expressions/nodes/parameter.ts";
import { rewrite } from "../expressions/traversal.ts";
import { frameworkType, Types } from "../types/well-known.ts";

/** What a program looks a precompiled tree up by. host/Ilex/Precompiled/PrecompiledAssembly.cs is the other side. */
export interface Identity {
  readonly className: string;
  /** All that the tree says. */
  readonly key: string;
  /** The builds of the assemblies that it was compiled against. */
  readonly uses: string;
}

/** Adds the class of one tree, whose slots are named by their positions. */
export function definePrecompiled(assembly: AssemblyBuilder, identity: Identity, lambda: LambdaExpression): void {
  const type = assembly.defineType(identity.className, { static: true });
  // Unlike the strings in code, constants have no limit on their total size.
  type.defineField("Key", Types.string, { static: true }).setConstant(identity.key);
  type.defineField("Uses", Types.string, { static: true }).setConstant(identity.uses);
  compileToMethod(binderOf(lambda), type.defineMethod("Bind", { static: true }));
}

/**
 * A lambda that makes the delegate as C# would, which needs no reflection, and gives the quickest kind to call:
 *
 *     x => x + slot0   =>   slots => { var s0 = (int)slots[0]; return (Delegate)(x => x + s0); }
 */
function binderOf(lambda: LambdaExpression): LambdaExpression {
  const slots = E.parameter(Types.object.makeArrayType(), "slots");
  const variables: ParameterExpression[] = [];
  const assignments: Expression[] = [];
  const once = (value: Expression) => {
    const variable = E.variable(value.type, `slot${variables.length}`);
    variables.push(variable);
    assignments.push(E.assign(variable, value));
    return variable;
  };
  const inner = rewrite(lambda, (node) => {
    if (node.kind === "constant" && node.value instanceof Slot) {
      const variable = once(E.convert(E.arrayIndex(slots, E.constant(Number(node.value.name))), node.type));
      // A constant is no place, so nothing may write through it.
      return E.convert(variable, node.type);
    }
    if (node.kind !== "dynamic") return node;
    const siteType = frameworkType("System.Runtime.CompilerServices.CallSite`1").makeGenericType(node.delegateType);
    const site = once(E.call(siteType, "Create", null, node.binder));
    return E.invoke(E.field(site, "Target"), [site, ...node.arguments]);
  });
  const made = E.convert(inner, frameworkType("System.Delegate"));
  return E.lambda(E.block(variables, [...assignments, made]), slots);
}
