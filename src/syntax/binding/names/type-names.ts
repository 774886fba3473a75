import { none } from "../../../support/collections.ts";
import { didYouMean } from "../../../support/near-matches.ts";
import { isStaticClass } from "../../../types/assignability.ts";
import { ancestry } from "../../../types/lookup.ts";
import { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { Name, TypeSyntax } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import type { Scope } from "../scope.ts";
import { type Annotation, composite } from "./annotations.ts";
import { Namespace } from "./imports.ts";

const refusedNames = new Map([
  ["dynamic", "dynamic"],
  ["nint", "native-sized integers"],
  ["nuint", "native-sized integers"],
]);

export function isVar(syntax: TypeSyntax): boolean {
  return syntax.kind === "named" && syntax.names.length === 1 && syntax.names[0]?.text === "var";
}

/** `mayBeOpen` allows the `List<>` of a typeof. */
export function bindType(syntax: TypeSyntax, scope: Scope, mayBeOpen = false): Type {
  const type = bindTypeOrNamespace(syntax, scope);
  if (type instanceof Namespace) fail(syntax, `${type.name} is a namespace, not a type.`);
  if (type.containsGenericParameters && !(mayBeOpen && type.isGenericTypeDefinition))
    fail(syntax, `${type} needs its type arguments.`);
  scope.binder.sandbox?.checkType(type, syntax);
  return type;
}

export function bindTypeOrNamespace(syntax: TypeSyntax, scope: Scope): Type | Namespace {
  switch (syntax.kind) {
    case "keyword":
      return Types[syntax.type];
    case "nullable":
      return bindType(syntax.element, scope).makeNullableType();
    case "array":
      return arrayOf(bindType(syntax.element, scope), syntax.rank, syntax);
    case "tuple":
      return tupleOf(
        syntax.elements.map(({ type }) => bindType(type, scope)),
        syntax,
      );
    case "named": {
      let found: Type | Namespace | null = syntax.isGlobal ? new Namespace("") : null;
      for (const name of syntax.names)
        found = findTypeOrNamespace(found, name, scope) ?? noSuchType(found, name, scope);
      return found ?? new Namespace("");
    }
  }
}

export function arrayOf(element: Type, rank: number, span: Span): Type {
  return isStaticClass(element)
    ? fail(span, `There are no arrays of ${element}.`)
    : element.makeArrayType(rank === 1 ? undefined : rank);
}

export function tupleOf(types: readonly Type[], span: Span): Type {
  return types.length > 7
    ? unsupported(span, "tuples of more than seven elements")
    : frameworkType(`System.ValueTuple\`${types.length}`).makeGenericType(types);
}

export function typeArgumentsOf({ typeArguments, ...span }: Name, scope: Scope): Type[] {
  return typeArguments.map((each) => {
    const type = bindType(each ?? fail(span, "A type argument is missing."), scope);
    return isStaticClass(type) ? fail(span, `The static class ${type} cannot be a type argument.`) : type;
  });
}

export function findTypeOrNamespace(
  outer: Type | Namespace | null,
  name: Name,
  scope: Scope,
): Type | Namespace | undefined {
  const { imports } = scope.binder;
  const key = name.typeArguments.length > 0 ? `${name.text}\`${name.typeArguments.length}` : name.text;
  const holder =
    outer instanceof Type
      ? ancestry(outer).find(({ definition }) =>
          definition?.nestedTypes.some((each) => each.name === key && each.isVisible),
        )
      : undefined;
  const found =
    outer instanceof Type
      ? holder?.definition?.getNestedType(key)
      : outer
        ? imports.member(outer, key)
        : imports.simple(key, name);
  if (!(found instanceof Type) || !found.isGenericTypeDefinition || name.typeArguments.includes(null)) return found;
  return found.makeGenericType([...(holder?.genericArguments ?? none), ...typeArgumentsOf(name, scope)]);
}

export function noSuchType(
  outer: Type | Namespace | null,
  name: Name,
  scope: Scope,
  otherNames: readonly string[] = none,
): never {
  const { text } = name;
  const refused = !outer && refusedNames.get(text);
  if (refused) unsupported(name, refused);
  if (outer instanceof Type)
    fail(
      name,
      `${outer} has no nested type ${text}.${didYouMean(text, outer.definition?.nestedTypes.map((each) => each.name) ?? [])}`,
    );
  return fail(
    name,
    `There is nothing named ${outer?.qualify(text) ?? text}.${scope.binder.imports.suggest(text, outer, otherNames)}`,
  );
}

export function annotationIn(syntax: TypeSyntax | null): Annotation {
  switch (syntax?.kind) {
    case "tuple":
      return composite(
        syntax.elements.map(({ type }) => annotationIn(type)),
        syntax.elements.map(({ name }) => name),
      );
    case "array":
      return composite([annotationIn(syntax.element)]);
    case "nullable":
      return syntax.element.kind === "tuple" ? composite([annotationIn(syntax.element)]) : annotationIn(syntax.element);
    case "named":
      return composite(syntax.names.flatMap(({ typeArguments }) => typeArguments.map(annotationIn)));
    default:
      return undefined;
  }
}
