import type { Expression } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { declaredAround } from "../../expressions/scopes.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { run, type Steps } from "../../support/steps.ts";
import { BoxOf, Temporary } from "../trees/intrinsics.ts";

/** A lambda, or the method at the root. */
export interface Routine {
  readonly outer: Routine | null;
  /** The scopes outside it whose variables it, or a lambda inside it, uses. */
  readonly needs: Set<Scope>;
}

/** The variables that one lambda, block or catch declares. */
export interface Scope {
  readonly routine: Routine;
  readonly outer: Scope | null;
  readonly depth: number;
  readonly captured: Set<ParameterExpression>;
}

export interface Captures {
  readonly scopes: ReadonlyMap<ParameterExpression, Scope>;
  readonly routines: ReadonlyMap<LambdaExpression, Routine>;
  /** The variables that live in a StrongBox. */
  readonly boxed: ReadonlySet<ParameterExpression>;
  /** Its closure is the object of the slots itself. */
  readonly slotsScope: Scope | null;
}

/**
 * Finds which variables outlive their method's frame. Each variable and lambda must stand in the tree once.
 * `slots`, if it is given, is the parameter that gets a scope of its own around all the others.
 */
export function findCaptures(
  parameters: readonly ParameterExpression[],
  body: Expression,
  slots: ParameterExpression | undefined,
): Captures {
  const scopes = new Map<ParameterExpression, Scope>();
  const routines = new Map<LambdaExpression, Routine>();
  const boxed = new Set<ParameterExpression>();

  function open(variables: readonly ParameterExpression[], routine: Routine, outer: Scope | null): Scope | null {
    if (variables.every((variable) => variable instanceof Temporary)) return outer;
    const scope = { routine, outer, depth: (outer?.depth ?? 0) + 1, captured: new Set<ParameterExpression>() };
    for (const variable of variables) scopes.set(variable, scope);
    return scope;
  }

  function use(variable: ParameterExpression, user: Routine): void {
    const scope = scopes.get(variable);
    if (!scope || scope.routine === user) return;
    scope.captured.add(variable);
    for (let routine: Routine | null = user; routine && routine !== scope.routine; routine = routine.outer)
      routine.needs.add(scope);
  }

  function* visit(node: Expression, outerRoutine: Routine, outer: Scope | null): Steps {
    if (node.kind === "parameter") use(node, outerRoutine);
    if (node instanceof BoxOf) {
      use(node.variable, outerRoutine);
      boxed.add(node.variable);
    }
    const routine = node.kind === "lambda" ? { outer: outerRoutine, needs: new Set<Scope>() } : outerRoutine;
    if (node.kind === "lambda") routines.set(node, routine);
    const scopeOf = declaredAround(node);
    let declared: readonly ParameterExpression[] = none;
    let scope = outer;
    for (const [index, child] of childrenOf(node).entries()) {
      if (scopeOf(index) !== declared) {
        declared = scopeOf(index);
        scope = open(declared, routine, outer);
      }
      yield visit(child, routine, scope);
    }
  }

  const root: Routine = { outer: null, needs: new Set() };
  const slotsScope = slots ? open([slots], root, null) : null;
  const others = parameters.filter((each) => each !== slots);
  run(visit(body, root, open(others, root, slotsScope)));
  return { scopes, routines, boxed, slotsScope };
}
