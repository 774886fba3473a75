import type { Expression } from "../../expressions/expression.ts";
import { YieldExpression } from "../../expressions/nodes/coroutines.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { CompileError } from "../../support/errors.ts";
import { Types } from "../../types/well-known.ts";
import { initializeVariables } from "../prepare/initialize.ts";
import { spill } from "../prepare/spill.ts";
import { jump, statements, when } from "../trees/build.ts";
import { transform } from "../trees/transform.ts";
import { freeVariablesOf } from "../trees/variables.ts";
import type { MethodTree } from "../unit/method-tree.ts";
import { replaceBorrows } from "./borrows.ts";
import { findCrossings } from "./crossings.ts";
import { moveHandlersOut } from "./handlers.ts";
import type { Machine } from "./machine.ts";
import { makeResumable, type Resumable } from "./resume.ts";

/** What the three kinds of machine do alike. */
export interface Parts {
  /** Those of the method that the body uses. Each has a field. */
  readonly parameters: readonly ParameterExpression[];
  resumable(body: Expression, builder?: Expression): Resumable;
}

export function partsOf(machine: Machine, method: MethodTree): Parts {
  const free = freeVariablesOf(machine.coroutine);
  const parameters = method.parameters.filter((each) => free.has(each));
  function resumable(given: Expression, builder?: Expression): Resumable {
    const body = replaceBorrows(spill(moveHandlersOut(withExits(initializeVariables(given), machine))));
    const lasting = [...new Set([...parameters, ...findCrossings(body).keys()])].filter(
      (each) => each !== machine.self,
    );
    const unfit = lasting.find(({ isByRef, type }) => isByRef || type.isByRef || type.isByRefLike);
    if (unfit) {
      const reason = `a ${unfit.declaredType} is in use across an await or a yield, which a by-ref or a ref struct cannot be.`;
      throw new CompileError(reason, method.draft.name);
    }
    const fields = new Map(lasting.map((each) => [each, machine.own(machine.field(each, each.type))]));
    return makeResumable(body, machine, fields, builder);
  }
  return { parameters, resumable };
}

/** An iterator that is disposed resumes, only to leave through its finally blocks. */
function withExits(body: Expression, machine: Machine): Expression {
  const end = jump(machine.labels.ended);
  let tryDepth = 0;
  return transform(body, {
    before(node) {
      if (node.kind === "try") tryDepth++;
      return node;
    },
    after(node) {
      if (node.kind === "try") tryDepth--;
      if (!(node instanceof YieldExpression)) return node;
      if (!node.value) return end;
      machine.needsCleanUp ||= tryDepth > 0;
      if (tryDepth === 0 && machine.coroutine.coroutineKind === "iterator") return node;
      return statements(node, when(machine.own(machine.field("<isDisposing>", Types.boolean)), end));
    },
  });
}
