import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import { integerFormats } from "../../../spec/element-types.ts";
import { lazy } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import { ancestry } from "../../../types/lookup.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Pattern, Section, StatementOf, Syntax } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { openLabel } from "../analysis/facts.ts";
import { canComplete } from "../analysis/flow.ts";
import { anywhere, convert, naturalValue } from "../conversions/conversions.ts";
import { isNullLiteral, type Operand } from "../operand.ts";
import { Matcher } from "../patterns/matcher.ts";
import { constantFor, typeOrConstant } from "../patterns/patterns.ts";
import { located, withDebugInfo } from "../positions.ts";
import type { Scope } from "../scope.ts";
import { isUsing, Sequence } from "./sequences.ts";
import { within } from "./statements.ts";

/** The matcher jumps to a section's label, and the sections follow it. */
export function bindSwitch({ value: syntax, sections }: StatementOf<"switchStatement">, outer: Scope): Expression {
  const value = governing(naturalValue(outer.bind(syntax), syntax));
  const labels = sections.flatMap((section) => section.labels);
  const matcher = new Matcher(
    value,
    labels.some((label) => label?.guard),
    syntax,
    outer.binder,
  );
  const [breakLabel, targets] = [E.label("break"), sections.map(() => openLabel("case"))];
  const byDefault = targets[sections.findIndex((section) => section.labels.includes(null))];
  if (labels.filter((label) => !label).length > 1) fail(syntax, "This switch has two defaults.");

  const byConstant = lazy(() => {
    const keysOf = (section: Section) =>
      section.labels.map((label) => (label && !label.guard ? keyOfLabel(label.pattern, value.type, outer) : undefined));
    return new Map(sections.flatMap((section, index) => keysOf(section).map((key) => [key, targets[index]])));
  });
  const caseLabel = (constant: Syntax | null, span: Span) =>
    (constant ? byConstant().get(caseKeyOf(outer.bind(constant), value.type, constant)) : byDefault) ??
    fail(span, "This switch has no such case.");
  return within(outer.with({ breakLabel, caseLabel }), (scope) => {
    const all = sections.flatMap(({ statements }) => statements);
    const using = all.find(isUsing);
    if (using) fail(using, "A using declaration in a case needs braces around it.");
    const sequence = new Sequence(all, scope);
    const armTargets: LabelTarget[] = [];
    const bodies = sections.flatMap((section, index) => {
      const target = present(targets[index]);
      // A label's variables belong to its section, but a statement's to the whole switch.
      const inner = scope.nested();
      for (const label of section.labels) {
        if (label?.pattern.kind === "discard")
          fail(label.pattern, "Write default, or case var _, to match everything.");
        if (label) armTargets[matcher.add(label, inner)] = target;
      }
      const statements = sequence.bind(section.statements, inner.declaringIn(scope));
      for (const each of inner.variables) scope.adopt(each);
      if (canComplete(E.block(Types.void, statements), section))
        fail(section, "A case must end with break, return or throw. It cannot fall through.");
      return [E.label(target), ...statements];
    });
    matcher.refuseUnreachable();
    const dispatch = matcher.dispatch(Types.void, (arm) => E.goto(armTargets[arm] ?? byDefault ?? breakLabel));
    return [
      ...sequence.prologue(),
      withDebugInfo(located(dispatch, syntax), syntax, scope.binder),
      ...bodies,
      E.label(breakLabel),
    ];
  });
}

/** A type with one conversion to an integer or a string is switched on as that. */
function governing(value: Expression): Expression {
  const canGovern = (type: Type) =>
    !type.isEnum && (type === Types.string || (withoutNullable(type).primitive ?? "") in integerFormats);
  if (withoutNullable(value.type).primitive || value.type === Types.decimal) return value;
  const [only, other] = ancestry(value.type)
    .flatMap(({ declared }) => declared.methods)
    .filter(
      ({ name, parameterTypes, returnType }) =>
        name === "op_Implicit" && parameterTypes[0]?.isAssignableFrom(value.type) && canGovern(returnType),
    );
  return only && !other ? convert(value, only.returnType, anywhere.span) : value;
}

function caseKeyOf(operand: Operand, type: Type, span: Span): string {
  if (isNullLiteral(operand)) return "null";
  const constant = constantFor(type, operand, span);
  return constant.value === null ? "null" : `${constant.type.id} ${constant.value}`;
}

function keyOfLabel(pattern: Pattern, type: Type, scope: Scope): string | undefined {
  if (pattern.kind === "parenthesized") return keyOfLabel(pattern.pattern, type, scope);
  const subject =
    pattern.kind === "constant"
      ? scope.bind(pattern.value)
      : pattern.kind === "type" && !pattern.name && typeOrConstant(pattern.type, scope);
  return !subject || subject instanceof Type ? undefined : caseKeyOf(subject, type, pattern);
}
