import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { frameworkType } from "../../types/well-known.ts";
import { call, member, Prelude } from "../trees/build.ts";
import type { Unit } from "../unit/unit.ts";
import { reduceCall } from "./calls.ts";

/** `site.Target(site, args)`, with one site for each node. */
export function reduceDynamic(
  { delegateType, binder, arguments: args }: NodeOfKind<"dynamic">,
  unit: Unit,
): Expression {
  const siteType = frameworkType("System.Runtime.CompilerServices.CallSite`1").makeGenericType(delegateType);
  const prelude = new Prelude();
  const site = prelude.copy(unit.computeOnce(call(null, siteType.getMethod("Create", [binder.type]), binder)));
  return prelude.finish(
    reduceCall(call(member(site, siteType.getField("Target")), invokeMethodOf(delegateType), site, ...args)),
  );
}
