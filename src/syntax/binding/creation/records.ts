import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { anonymousNamesOf, anonymousTypeOf } from "../../../types/anonymous-types.ts";
import { membersOf } from "../../../types/lookup.ts";
import type { Type } from "../../../types/type.ts";
import type { SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { convert, naturalValue } from "../conversions/conversions.ts";
import { annotated, annotationOf, composite, isDynamic } from "../names/annotations.ts";
import { asOperand, instanceMember } from "../names/members.ts";
import { describe } from "../operand.ts";
import { exactly, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { initialize } from "./objects.ts";

// Objects that are given by their members: those of anonymous types, and the copies that `with` makes.

export function bindAnonymous({ members }: SyntaxOf<"anonymous">, scope: Scope): Expression {
  const names = members.map(({ name }) => name.text);
  const values = members.map(({ name, value }, index) => {
    if (names.indexOf(name.text) < index) fail(name, `There are two members named ${name.text}.`);
    const node = naturalValue(scope.bind(value), value);
    return node.type.isByRefLike ? fail(value, `An anonymous type cannot hold a ${node.type}.`) : node;
  });
  const type = anonymousTypeOf(
    names,
    values.map((each) => each.type),
  );
  return annotated(newAnonymous(type, values), composite(values.map(annotationOf)));
}

/** It lists the members, as C#'s own trees do, since LINQ providers need them. */
function newAnonymous(type: Type, values: readonly Expression[]): Expression {
  const { constructors, properties } = type.declared;
  return E.new(present(constructors[0]), values, properties);
}

export function bindWith({ operand, initializer }: SyntaxOf<"with">, scope: Scope): Expression {
  const value = naturalValue(scope.bind(operand), operand);
  const settings = initializer.items.map(({ target, value }) =>
    target && "text" in target && value.kind !== "braces"
      ? { name: target, value }
      : fail(value, "A with sets members, as in { Name = value }."),
  );
  const temporaries = new Temporaries();
  const isAnonymous = anonymousNamesOf(value.type) !== undefined;
  const copied = isAnonymous || value.type.isValueType ? E.block(value) : cloneOf(value, operand);
  const held = temporaries.hold(annotated(copied, annotationOf(value)));
  if (!isAnonymous) {
    initialize(held, initializer, temporaries, scope);
    return temporaries.finish(held);
  }
  const changed = new Map<unknown, Expression>();
  for (const { name, value: syntax } of settings) {
    const member = asOperand(instanceMember(held, name, scope), name, scope);
    if (member.kind !== "member" || changed.has(member.member))
      fail(name, `${name.text} is not a member, or is set twice.`);
    changed.set(
      member.member,
      temporaries.hold(convert(scope.bind(syntax), member.type, syntax, annotationOf(member))),
    );
  }
  const values = held.type.declared.properties.map((each) => changed.get(each) ?? E.property(held, each));
  return temporaries.finish(annotated(newAnonymous(held.type, values), annotationOf(value)));
}

function cloneOf(record: Expression, span: Span): Expression {
  const [clone] = membersOf(record.type, "methods", undefined, (name) => name === "<Clone>$");
  if (!clone || isDynamic(record))
    fail(span, `A with needs a record, a struct or an anonymous type, not ${describe(record)}.`);
  return exactly(E.call(record, clone), record.type);
}
