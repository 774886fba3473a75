import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { fail, unsupported } from "../../source.ts";
import { convert, implicitConversion, naturalValue } from "../conversions/conversions.ts";
import { annotated, annotationOf } from "../names/annotations.ts";
import type { Scope } from "../scope.ts";
import { applyUnary, buildBinary, cast, signatureFor } from "./operators.ts";
import { copyOf, requireAssignable, Temporaries } from "./places.ts";

function bindTarget(syntax: Syntax, scope: Scope): Expression {
  if (syntax.kind === "tuple") unsupported(syntax, "deconstruction");
  if (syntax.kind === "conditionalAccess") unsupported(syntax, "assignment through ?.");
  return requireAssignable(scope.bind(syntax), syntax, scope);
}

export function bindAssignment(syntax: SyntaxOf<"assignment">, scope: Scope): Expression {
  const { operator, left } = syntax;
  if (!operator && left.kind === "name" && left.name.text === "_" && !scope.find("_"))
    return copyOf(naturalValue(scope.bind(syntax.right), syntax.right));
  const [target, right] = [bindTarget(left, scope), scope.bind(syntax.right)];
  if (!operator) return annotated(E.assign(target, convert(right, target.type, syntax.right)), annotationOf(target));

  const temporaries = new Temporaries();
  const place = temporaries.holdPlace(target);
  if (operator === "??") {
    if (place.type.isValueType && !place.type.isNullable)
      fail(syntax, `${place.type} cannot be null, so it has no operator ??=.`);
    const type = implicitConversion(right, withoutNullable(place.type)) ? withoutNullable(place.type) : place.type;
    const inner = new Temporaries();
    const value = inner.hold(convert(right, type, syntax.right));
    inner.run(E.assign(place, convert(value, place.type, syntax)));
    return temporaries.finish(E.coalesce(place, inner.finish(value)));
  }
  const site = { span: syntax, isChecked: scope.context.isChecked };
  const signature = signatureFor(operator, [place, right], syntax);
  const result = buildBinary(operator, signature, place, right, site);
  // `b += 1` narrows its result again, but only if the right side would fit by itself.
  const narrows = !signature.method && (operator.length > 1 || implicitConversion(right, place.type));
  return temporaries.finish(
    E.assign(place, narrows ? cast(result, place.type, site) : convert(result, place.type, syntax)),
  );
}

export function bindStep(syntax: SyntaxOf<"unary" | "postfix">, scope: Scope): Expression {
  const temporaries = new Temporaries();
  const place = temporaries.holdPlace(bindTarget(syntax.operand, scope));
  const step = (value: Expression) =>
    E.assign(
      place,
      convert(
        applyUnary(syntax.operator, value, { span: syntax, isChecked: scope.context.isChecked }),
        place.type,
        syntax,
      ),
    );
  if (syntax.kind === "unary") return temporaries.finish(step(place));
  const before = temporaries.hold(place);
  temporaries.run(step(before));
  return temporaries.finish(before);
}
