import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import type { Declarator, StatementOf, Syntax, TypeSyntax } from "../../ast.ts";
import { fail } from "../../source.ts";
import { declaredBare, scopedVariables } from "../analysis/facts.ts";
import { convert, naturalValue } from "../conversions/conversions.ts";
import { bindNewArray } from "../creation/arrays.ts";
import { type Annotation, annotated, annotationOf } from "../names/annotations.ts";
import { annotationIn, bindType, isVar } from "../names/type-names.ts";
import { isConstant, type Operand } from "../operand.ts";
import { assign } from "../operators/assignments.ts";
import { foldRealCast } from "../operators/constants.ts";
import { carrierFor, declareRefLocal } from "../references.ts";
import type { Scope } from "../scope.ts";

/** Returns the assignment of the initial value, if there is one. */
export function declareLocal(
  { type: typeSyntax, modifier, refKind, isScoped, declarators }: StatementOf<"locals">,
  { name, value }: Declarator,
  scope: Scope,
): Expression[] {
  if (!value && (modifier || refKind || isVar(typeSyntax))) fail(name, `${name.text} needs a value here.`);
  if (isVar(typeSyntax) && (declarators.length > 1 || modifier === "const"))
    fail(typeSyntax, "var declares one variable at a time, and no constants.");
  const marked = (variable: ParameterExpression) => {
    if (isScoped && !variable.type.isByRefLike) fail(name, "Only a reference or a ref struct can be scoped.");
    if (isScoped) scopedVariables.add(variable);
    if (!value) declaredBare.add(variable);
    return variable;
  };
  if (refKind && value) {
    const [reference, isReadOnly] = [scope.bind(value), refKind === "readonly"];
    const { type, annotation } = declaredType(typeSyntax, reference, scope);
    const carrier = carrierFor(reference, type, isReadOnly, value);
    return [E.assign(marked(declareRefLocal(name, type, annotation, isReadOnly, scope)), carrier)];
  }
  if (isVar(typeSyntax) && value) {
    const initial = naturalValue(scope.bind(value), value);
    return [
      assign(marked(scope.declare(name, initial.type, annotationOf(initial), modifier === "using")), initial, value),
    ];
  }
  const [type, annotation] = [bindType(typeSyntax, scope), annotationIn(typeSyntax)];
  const bindValue = (syntax: Syntax) =>
    syntax.kind === "braces" && type.isArray
      ? bindNewArray(
          { start: syntax.start, end: syntax.end, rank: type.arrayRank, lengths: [], initializer: syntax },
          type.elementType,
          annotation?.parts[0],
          scope,
        )
      : convert(scope.bind(syntax), type, syntax, annotation);
  if (modifier !== "const") {
    const variable = marked(scope.declare(name, type, annotation, modifier === "using"));
    return value ? [assign(variable, bindValue(value), value)] : [];
  }
  const bound = bindValue(present(value));
  const constant = foldRealCast(bound) ?? bound;
  scope.define(
    name,
    isConstant(constant)
      ? annotated(E.constant(constant.value, type), annotation)
      : fail(present(value), `The value of ${name.text} must be a constant.`),
    true,
  );
  return [];
}

/** The type that is written, or for `var` that of the value, or of what it refers to. */
export function declaredType(syntax: TypeSyntax, value: Operand, scope: Scope): { type: Type; annotation: Annotation } {
  if (!isVar(syntax)) return { type: bindType(syntax, scope), annotation: annotationIn(syntax) };
  return { type: withoutByRef(value.type ?? naturalValue(value, syntax).type), annotation: annotationOf(value) };
}
