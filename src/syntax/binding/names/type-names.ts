import { isOpen } from "../../../expressions/checks.ts";
import { none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { didYouMean } from "../../../support/near-matches.ts";
import { isStaticClass } from "../../../types/assignability.ts";
import { ancestry } from "../../../types/lookup.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Name, TypeSyntax } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import type { Scope } from "../scope.ts";
import { tupleOf } from "../tuples/tuple-types.ts";
import { tupleAnnotation } from "../tuples/tuple-values.ts";
import { type Annotation, annotated, annotationOf, asAncestor, composite, dynamicAnnotation } from "./annotations.ts";
import { Namespace } from "./imports.ts";

export function isVar(syntax: TypeSyntax): boolean {
  return syntax.kind === "named" && syntax.names.length === 1 && syntax.names[0]?.text === "var";
}

/** `mayBeOpen` allows the `List<>` of a typeof. */
export function bindType(syntax: TypeSyntax, scope: Scope, mayBeOpen = false): Type {
  const type = bindTypeOrNamespace(syntax, scope);
  if (type instanceof Namespace) fail(syntax, `${type.name} is a namespace, not a type.`);
  scope.binder.admit(type, syntax);
  if (isOpen(type) && !(mayBeOpen && type.isGenericTypeDefinition)) fail(syntax, `${type} needs its type arguments.`);
  return type;
}

export function bindTypeOrNamespace(syntax: TypeSyntax, scope: Scope): Type | Namespace {
  switch (syntax.kind) {
    case "keyword":
      return Types[syntax.type];
    case "nullable": {
      const [element, annotation] = [bindType(syntax.element, scope), annotationIn(syntax.element)];
      annotated(syntax, element.isValueType ? composite([annotation]) : annotation);
      return element.makeNullableType();
    }
    case "array":
      return arrayOf(bindType(syntax.element, scope), syntax.rank, syntax);
    case "tuple":
      return tupleOf(
        syntax.elements.map(({ type }) => bindType(type, scope)),
        syntax,
      );
    case "named": {
      if (isDynamicKeyword(syntax, scope)) {
        if (scope.binder.sandbox)
          fail(syntax, "The type dynamic is not allowed here: what uses it is bound at run time.");
        annotated(present(syntax.names[0]), dynamicAnnotation);
        return Types.object;
      }
      let found: Type | Namespace | null = syntax.isGlobal ? new Namespace("") : null;
      for (const [index, name] of syntax.names.entries()) {
        const before = syntax.names[index - 1];
        found =
          findTypeOrNamespace(found, name, scope, before && annotationOf(before)) ?? noSuchType(found, name, scope);
      }
      return found ?? new Namespace("");
    }
  }
}

export function isDynamicKeyword({ names, isGlobal }: TypeSyntax & { kind: "named" }, scope: Scope): boolean {
  const [name, other] = names;
  const isBare = name?.text === "dynamic" && name.typeArguments.length === 0 && !other && !isGlobal;
  return isBare && !scope.binder.imports.simple(name.text, name);
}

export function arrayOf(element: Type, rank: number, span: Span): Type {
  return isStaticClass(element)
    ? fail(span, `There are no arrays of ${element}.`)
    : element.makeArrayType(rank === 1 ? undefined : rank);
}

export function typeArgumentsOf({ typeArguments, ...span }: Name, scope: Scope): Type[] {
  return typeArguments.map((each) => {
    const type = bindType(each ?? fail(span, "A type argument is missing."), scope);
    return isStaticClass(type) ? fail(span, `The static class ${type} cannot be a type argument.`) : type;
  });
}

/** `name` gets the annotation of the type that it means. */
export function findTypeOrNamespace(
  outer: Type | Namespace | null,
  name: Name,
  scope: Scope,
  outerAnnotation?: Annotation,
): Type | Namespace | undefined {
  const { imports, spelling } = scope.binder;
  const written = name.typeArguments.length > 0 ? `${name.text}\`${name.typeArguments.length}` : name.text;
  const { text: key } = spelling.of({ ...name, text: written }, () =>
    outer instanceof Type
      ? ancestry(outer).flatMap(
          ({ definition }) => definition?.nestedTypes.filter((each) => each.isVisible).map((each) => each.name) ?? [],
        )
      : imports.namesIn(outer),
  );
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
        : (scope.findTypeParameter(written) ?? imports.simple(key, name) ?? nativeTypeNamed(key));
  if (!(found instanceof Type) || !found.isGenericTypeDefinition || name.typeArguments.includes(null)) return found;
  const type = found.makeGenericType([...(holder?.genericArguments ?? none), ...typeArgumentsOf(name, scope)]);
  const inherited =
    outer instanceof Type && holder?.definition ? asAncestor(outer, outerAnnotation, holder.definition) : undefined;
  const outerParts = holder?.genericArguments.map((_, index) => inherited?.parts[index]) ?? none;
  annotated(name, composite([...outerParts, ...name.typeArguments.map(annotationIn)]));
  return type;
}

const nativeTypeNamed = (name: string) =>
  name === "nint" ? Types.intPtr : name === "nuint" ? Types.uintPtr : undefined;

export function noSuchType(
  outer: Type | Namespace | null,
  name: Name,
  scope: Scope,
  otherNames: readonly string[] = none,
): never {
  const { text } = name;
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

/** Of a type that has been bound. */
export function annotationIn(syntax: TypeSyntax | null): Annotation {
  switch (syntax?.kind) {
    case "tuple":
      return tupleAnnotation(
        syntax.elements.map(({ type }) => annotationIn(type)),
        syntax.elements.map(({ name }) => name),
      );
    case "array":
      return composite([annotationIn(syntax.element)]);
    case "nullable":
      return annotationOf(syntax);
    case "named":
      return annotationOf(present(syntax.names.at(-1)));
    default:
      return undefined;
  }
}

/** Whether `dynamic` stands anywhere in a type that has been bound. */
export function mentionsDynamic(syntax: TypeSyntax): boolean {
  const holds = (annotation: Annotation): boolean =>
    !!annotation && (!!annotation.isDynamic || annotation.parts.some(holds));
  return holds(annotationIn(syntax));
}
