import type { AssemblyBuilder } from "../../emit/assembly-builder.ts";
import { Expression as E, type Expression } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { getOrAdd } from "../../support/collections.ts";
import type { ConstructorInfo, MethodInfo } from "../../types/members.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { BoxOf } from "../trees/intrinsics.ts";

const contract = () => frameworkType("System.Runtime.CompilerServices.IRuntimeVariables");
const box = () => frameworkType("System.Runtime.CompilerServices.IStrongBox");
export const variableListName = "<RuntimeVariables>";
const constructors = new WeakMap<AssemblyBuilder, ConstructorInfo>();

/**
 * The constructor of an IRuntimeVariables, the framework's own not being public. It takes an array of boxes,
 * and another list for the positions that have no box: in a quoted lambda, those are the lambda's own variables.
 */
export function variableListConstructor(assembly: AssemblyBuilder): ConstructorInfo {
  return getOrAdd(constructors, assembly, defineVariableList);
}

/** Has an assembly's code use a class from outside it, whose constructor takes the same. */
export function useVariableList(assembly: AssemblyBuilder, constructorInfo: ConstructorInfo): void {
  constructors.set(assembly, constructorInfo);
}

export function boxesOf(variables: readonly (ParameterExpression | null)[]): Expression {
  return E.newArrayInit(
    box(),
    variables.map((variable) => (variable ? new BoxOf(variable) : E.default(box()))),
  );
}

export function variableList(variables: readonly ParameterExpression[], assembly: AssemblyBuilder): Expression {
  return E.convert(E.new(variableListConstructor(assembly), boxesOf(variables), E.default(contract())), contract());
}

function defineVariableList(assembly: AssemblyBuilder): ConstructorInfo {
  const { Ldarg_0, Ldarg_1, Ldarg_2, Ldfld, Stfld, Callvirt, Ret } = OpCodes;
  const type = assembly.defineType(variableListName, { access: "internal", sealed: true }, null, [contract()]);
  const boxes = type.defineField("boxes", box().makeArrayType(), { access: "private" });
  const others = type.defineField("others", contract(), { access: "private" });
  const created = type.defineConstructor({}, [boxes.fieldType, others.fieldType]);
  const setUp = created.getILGenerator().emit(Ldarg_0).emit(OpCodes.Call, Types.object.getConstructor());
  setUp.emit(Ldarg_0).emit(Ldarg_1).emit(Stfld, boxes).emit(Ldarg_0).emit(Ldarg_2).emit(Stfld, others).emit(Ret);

  const withBoxes = (name: string) =>
    type.defineOverride(contract().getMethod(name)).getILGenerator().emit(Ldarg_0).emit(Ldfld, boxes);
  withBoxes("get_Count").emit(OpCodes.Ldlen).emit(OpCodes.Conv_I4).emit(Ret);
  for (const verb of ["get", "set"]) {
    const il = withBoxes(`${verb}_Item`).emit(Ldarg_1).emit(OpCodes.Ldelem_Ref);
    const forward = (method: MethodInfo) => (verb === "set" ? il.emit(Ldarg_2) : il).emit(Callvirt, method).emit(Ret);
    const boxed = il.defineLabel();
    il.emit(OpCodes.Dup)
      .emit(OpCodes.Brtrue_S, boxed)
      .emit(OpCodes.Pop)
      .emit(Ldarg_0)
      .emit(Ldfld, others)
      .emit(Ldarg_1);
    forward(contract().getMethod(`${verb}_Item`)).markLabel(boxed);
    forward(box().getMethod(`${verb}_Value`));
  }
  return created;
}
