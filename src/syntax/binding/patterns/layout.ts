import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import type { Branch } from "./branches.ts";

/** Nested conditionals and switches. What several ways lead to comes afterwards, behind a label. */
export function layOut(
  root: Branch,
  inOrder: readonly Branch[],
  type: Type,
  ending: (arm: number) => Expression,
): Expression {
  const codes = new Map<Branch, Expression>();
  const shared: [LabelTarget, Expression][] = [];
  for (const branch of inOrder) {
    if (branch.uses === 0) continue;
    const code = codeOf(
      branch,
      branch.next.map((each) => present(codes.get(each))),
      type,
      ending,
    );
    const isSmall = code.kind === "constant" || code.kind === "goto";
    const label = branch.uses > 1 && !isSmall ? E.label() : undefined;
    if (label) shared.push([label, code]);
    codes.set(branch, label ? E.goto(label, null, type) : code);
  }
  const first = present(codes.get(root));
  if (shared.length === 0) return first;
  const end = E.label(type, "matched");
  const leave = (code: Expression) => (type.isVoid ? code : E.goto(end, code));
  const rest = shared.reverse().flatMap(([label, code]) => [E.label(label), leave(code)]);
  return E.block(type, [leave(first), ...rest, ...(type.isVoid ? [] : [E.label(end, E.default(type))])]);
}

function codeOf(branch: Branch, next: Expression[], type: Type, ending: (arm: number) => Expression): Expression {
  const last = () => present(next.at(-1));
  switch (branch.kind) {
    case "end":
      return ending(branch.arm);
    case "run":
      return E.block(type, branch.code, last());
    case "if":
      return E.condition(branch.code, present(next[0]), last(), type);
    case "switch": {
      const cases = branch.cases.map((values, index) => E.switchCase(present(next[index]), values));
      return E.switch(type, branch.code, last(), null, cases);
    }
  }
}
