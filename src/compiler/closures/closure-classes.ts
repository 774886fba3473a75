import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { getOrAdd } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { FieldInfo } from "../../types/members.ts";
import { BoxOf, Temporary } from "../trees/intrinsics.ts";
import type { HelperClass } from "../unit/helper-class.ts";
import type { Unit } from "../unit/unit.ts";
import type { Captures, Routine, Scope } from "./captures.ts";

/** The object that holds one scope's captured variables. */
export interface Closure {
  readonly helper: HelperClass;
  /** Holds the object in the method that makes it. */
  readonly variable: ParameterExpression;
  readonly fields: ReadonlyMap<ParameterExpression, FieldInfo>;
  /** The closure around this one, if a lambda needs to reach it through this one. */
  link?: { readonly field: FieldInfo; readonly scope: Scope };
}

/** The scope whose closure a lambda becomes a method of: the innermost that it needs. */
export function hostOf(routine: Routine): Scope | undefined {
  return [...routine.needs].reduce<Scope | undefined>(
    (deepest, scope) => (deepest && deepest.depth > scope.depth ? deepest : scope),
    undefined,
  );
}

/** Defines a class for each scope that has captured variables, and links those that lambdas reach through. */
export function defineClosures(captures: Captures, unit: Unit): ReadonlyMap<Scope, Closure> {
  const closures = new Map<Scope, Closure>();
  const { slotHolder } = unit;
  if (captures.slotsScope && slotHolder)
    closures.set(captures.slotsScope, { helper: slotHolder.helper, variable: slotHolder.parameter, fields: new Map() });
  const closureOf = (scope: Scope) =>
    getOrAdd(closures, scope, (): Closure => {
      const helper = unit.defineHelper("Closure");
      const fieldFor = (variable: ParameterExpression) =>
        helper.defineField(
          variable.name || "variable",
          captures.boxed.has(variable) ? new BoxOf(variable).type : variable.type,
        );
      return {
        helper,
        variable: new Temporary(helper.type),
        fields: new Map([...scope.captured].map((each) => [each, fieldFor(each)])),
      };
    });

  for (const routine of captures.routines.values()) {
    const outermost = [...routine.needs].reduce((depth, scope) => Math.min(depth, scope.depth), Infinity);
    for (let scope = hostOf(routine); scope; scope = closureOf(scope).link?.scope) {
      const closure = closureOf(scope);
      if (scope.depth <= outermost) break;
      const next = nextClosureOut(scope);
      closure.link ??= { field: closure.helper.defineField("<outer>", closureOf(next).helper.type), scope: next };
    }
  }
  return closures;
}

/** The nearest closure that is at hand where this scope's is made. */
function nextClosureOut(scope: Scope): Scope {
  for (let outer = scope.outer; outer?.routine === scope.routine; outer = outer.outer) {
    if (outer.captured.size > 0) return outer;
  }
  return present(hostOf(scope.routine));
}
