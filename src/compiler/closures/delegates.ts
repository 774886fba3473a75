import type { Expression } from "../../expressions/expression.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { typeConstant } from "../reduce/constants.ts";
import { call, cast } from "../trees/build.ts";
import { HandleOf, NewDelegate } from "../trees/intrinsics.ts";
import type { Unit } from "../unit/unit.ts";

/** A delegate that calls `method` on `target`. */
export function newDelegate(type: Type, target: Expression, method: MethodInfo, unit: Unit): Expression {
  if (!unit.isDynamicMethod) return new NewDelegate(type, target, method);
  // A delegate made from a bare address would not keep a DynamicMethod from being freed.
  const handle = new HandleOf(method);
  const fromHandle = frameworkType("System.Reflection.MethodBase").getMethod("GetMethodFromHandle", [handle.type]);
  const info = cast(call(null, fromHandle, handle), frameworkType("System.Reflection.MethodInfo"));
  const create = info.type.getMethod("CreateDelegate", [Types.type, Types.object]);
  return cast(call(info, create, typeConstant(type), target), type);
}
