import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import { hasAttribute } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { Initializer, Name, Syntax, SyntaxOf } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import {
  bestCommonType,
  commonAnnotation,
  convert,
  explicitConversion,
  implicitConversion,
  naturalValue,
  newTuple,
} from "../conversions/conversions.ts";
import { invokeConstructor, isChosenAtRunTime } from "../dynamic/calls.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { settledValueOf } from "../dynamic/settled.ts";
import { type Annotation, annotated, annotationOf, composite, isDynamic, isTuple } from "../names/annotations.ts";
import { asArraySize, asOperand, bindElement, memberOf } from "../names/members.ts";
import { annotationIn, arrayOf, bindType, tupleOf } from "../names/type-names.ts";
import { type Flexible, isConstant, type Operand } from "../operand.ts";
import { assign } from "../operators/assignments.ts";
import { integerOf } from "../operators/constants.ts";
import { requireAssignable, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { bindArguments, buildCall, chooseOverload } from "./calls.ts";
import { MethodGroup, nullCheck } from "./method-groups.ts";
import type { BoundArgument } from "./overloads.ts";

export function bindNew(syntax: SyntaxOf<"new">, scope: Scope): Operand {
  const args = bindArguments(syntax.arguments, scope);
  if (syntax.type) return construct(bindType(syntax.type, scope), annotationIn(syntax.type), args, syntax, scope);
  const to: Flexible["to"] = (type, _, annotation) => () => {
    const created = construct(
      withoutNullable(type),
      type.isNullable ? annotation?.parts[0] : annotation,
      args,
      syntax,
      scope,
    );
    return convert(created, type, syntax);
  };
  return { kind: "flexible", description: "new()", type: null, to };
}

function construct(
  type: Type,
  annotation: Annotation,
  args: readonly BoundArgument[],
  syntax: SyntaxOf<"new">,
  scope: Scope,
): Expression {
  const [only, other] = args;
  if (type.isDelegate && only && !other && !syntax.initializer)
    return annotated(newDelegate(type, annotation, only.operand, syntax), annotation);
  if (type.isAbstract || type.isDelegate || type.isArray || type.isVoid || annotation?.isDynamic)
    fail(syntax, `${annotation?.isDynamic ? "dynamic" : type} cannot be made like this.`);
  const created = annotated(callConstructor(type, annotation, args, syntax, scope), annotation);
  requireMembers(type, created, syntax);
  if (!syntax.initializer) return created;
  const temporaries = new Temporaries();
  const instance = temporaries.hold(created);
  initialize(instance, syntax.initializer, temporaries, scope);
  return temporaries.finish(instance);
}

function newDelegate(type: Type, annotation: Annotation, source: Operand, span: Span): Expression {
  const delegate = E.convert(convert(source, type, span, annotation), type);
  if (source.kind === "flexible") return delegate;
  const temporaries = new Temporaries();
  const held = temporaries.hold(delegate);
  temporaries.run(nullCheck(held, false));
  return temporaries.finish(held);
}

function callConstructor(
  type: Type,
  annotation: Annotation,
  args: readonly BoundArgument[],
  span: Span,
  scope: Scope,
): Expression {
  if (type.isValueType && args.length === 0) return E.new(type);
  const [what, constructors] = [`The constructor of ${type}`, type.getConstructors()];
  const request = { arguments: args, typeArguments: [], receiver: annotated({ type }, annotation) };
  return isChosenAtRunTime(what, constructors, request, span, scope)
    ? invokeConstructor(type, args)
    : buildCall(chooseOverload(what, constructors, request, span), args, null, span, scope);
}

function requireMembers(type: Type, created: Expression, syntax: SyntaxOf<"new">): void {
  if (
    created.kind === "new" &&
    created.constructorInfo &&
    hasAttribute(created.constructorInfo.data, "System.Diagnostics.CodeAnalysis.SetsRequiredMembersAttribute")
  )
    return;
  const given = syntax.initializer?.items.map(({ target }) => target && "text" in target && target.text) ?? [];
  const required = type.isShared
    ? []
    : [...type.getFields(), ...type.getProperties()].filter(({ data }) =>
        hasAttribute(data, "System.Runtime.CompilerServices.RequiredMemberAttribute"),
      );
  const missing = required.find(({ name }) => !given.includes(name));
  if (missing) fail(syntax, `${missing} is required, so the initializer must set it.`);
}

function initialize(instance: Expression, braces: SyntaxOf<"braces">, temporaries: Temporaries, scope: Scope): void {
  const { items } = braces;
  if (new Set(items.map(({ target }) => !target)).size > 1)
    fail(braces, "An initializer either sets members or adds items, not both.");
  const seen = new Set<string>();
  for (const { target, value } of items) {
    if (!target) {
      temporaries.run(addItem(instance, value, scope));
      continue;
    }
    if ("text" in target && seen.size === seen.add(target.text).size) fail(target, `${target.text} is set twice.`);
    const found = "text" in target ? namedPlace(instance, target, scope) : bindElement(instance, target, value, scope);
    // What several items use is evaluated once.
    const place =
      value.kind !== "braces"
        ? (settledValueOf(found) ?? found)
        : "text" in target
          ? found
          : temporaries.holdPlace(found);
    if (value.kind === "braces") {
      const isCopy =
        place.type.isValueType &&
        !(place.kind === "member" && place.member.memberType === "Field" && !place.member.isInitOnly);
      if (isCopy) fail(value, "This would initialize a copy of a struct.");
      initialize(place, value, temporaries, scope);
    } else {
      // An init-only setter can be used here, and nowhere else.
      const isSettable =
        place.kind === "member" && place.member.memberType === "Property" && place.member.setMethod?.isPublic;
      temporaries.run(assign(isSettable ? place : requireAssignable(place, value, scope), scope.bind(value), value));
    }
  }
}

function namedPlace(instance: Expression, name: Name, scope: Scope): Expression {
  const found = memberOf(instance.type, instance, name, scope);
  const place = found && asOperand(found, name, scope);
  return place?.kind === "member" || (place?.kind === "dynamic" && dynamicPlaceOf(place))
    ? place
    : fail(name, `${instance.type} has no field or property ${name.text}.`);
}

function addItem(collection: Expression, item: Syntax, scope: Scope): Expression {
  if (!isDynamic(collection) && !frameworkType("System.Collections.IEnumerable").isAssignableFrom(collection.type))
    fail(item, `${collection.type} is not a collection.`);
  const name = { start: item.start, end: item.end, text: "Add", typeArguments: [] };
  const found = memberOf(collection.type, collection, name, scope, true);
  const values = item.kind === "braces" ? plainItems(item) : [item];
  const args = bindArguments(
    values.map((value) => ({ name: null, modifier: null, value })),
    scope,
  );
  return (found instanceof MethodGroup ? found : new MethodGroup(name, collection, [], scope)).call(args, item, true);
}

function plainItems({ items }: SyntaxOf<"braces">): Syntax[] {
  return items.map(({ target, value }: Initializer) =>
    target ? unsupported(value, "assignments among an initializer's items") : value,
  );
}

export function bindNewArray(
  syntax: Pick<SyntaxOf<"newArray">, "rank" | "lengths" | "initializer"> & Span,
  element: Type | null,
  elementAnnotation: Annotation,
  scope: Scope,
): Expression {
  const { rank, initializer } = syntax;
  const lengths = syntax.lengths.map((each) => asArraySize(scope.bind(each), each));
  const known = lengths.map((each) => (isConstant(each) ? Number(integerOf(each)) : undefined));
  if (known.some((each) => each !== undefined && each < 0)) fail(syntax, "An array cannot have a negative length.");
  if (!initializer)
    return annotated(
      E.newArrayBounds(present(arrayOf(present(element), rank, syntax).elementType), lengths),
      composite([elementAnnotation]),
    );
  if (known.includes(undefined)) fail(syntax, "With an initializer, the lengths must be constants.");

  const cells: { indexes: number[]; operand: Operand; span: Span }[] = [];
  const collect = (part: Syntax, indexes: number[]): void => {
    if ((part.kind === "braces") !== indexes.length < rank)
      fail(part, `An array of ${rank} dimensions needs braces just that deep.`);
    if (part.kind !== "braces") cells.push({ indexes, operand: scope.bind(part), span: part });
    else if ((known[indexes.length] ?? part.items.length) !== part.items.length)
      fail(part, `This needs ${known[indexes.length]} elements.`);
    else {
      known[indexes.length] = part.items.length;
      for (const [index, item] of plainItems(part).entries()) collect(item, [...indexes, index]);
    }
  };
  collect(initializer, []);
  const type =
    element ??
    bestCommonType(cells.map(({ operand }) => operand)) ??
    fail(syntax, "These elements have no one type. Write the array's type.");
  const annotation = element
    ? elementAnnotation
    : commonAnnotation(
        type,
        cells.map(({ operand }) => operand),
      );
  const values = cells.map(({ operand, span }) => convert(operand, type, span, annotation));
  if (rank === 1) return annotated(E.newArrayInit(type, values), composite([annotation]));
  const temporaries = new Temporaries();
  const array = temporaries.hold(
    E.newArrayBounds(
      type,
      Array.from({ length: rank }, (_, dimension) => E.constant(known[dimension] ?? 0)),
    ),
  );
  for (const [at, { indexes }] of cells.entries())
    temporaries.run(
      E.assign(
        E.arrayAccess(
          array,
          indexes.map((index) => E.constant(index)),
        ),
        present(values[at]),
      ),
    );
  return annotated(temporaries.finish(array), composite([annotation]));
}

export function bindTuple(syntax: SyntaxOf<"tuple">, scope: Scope): Flexible {
  if (syntax.elements.length < 2 || syntax.elements.some(({ modifier }) => modifier))
    fail(syntax, "A tuple has two or more plain elements.");
  const elements = syntax.elements.map(({ value }) => scope.bind(value));
  const stated = syntax.elements.flatMap(({ name }) => name?.text ?? []);
  const proposed = syntax.elements.map(
    ({ name, value }) => name?.text ?? (value.kind === "name" || value.kind === "member" ? value.name.text : null),
  );
  const own = proposed.map((name, index) => {
    const isReserved =
      /^(Rest|ToString|Equals|GetHashCode|CompareTo|Deconstruct|Item\d+)$/.test(name ?? "") &&
      name !== `Item${index + 1}`;
    const isStated = !!syntax.elements[index]?.name;
    const isRepeated = (isStated ? stated : proposed).filter((each) => each === name).length > 1;
    return !isReserved && !isRepeated ? name : isStated ? fail(syntax, `This element cannot be named ${name}.`) : null;
  });
  const annotation = composite(elements.map(annotationOf), own);
  const types = elements.map(({ type }) => type);
  const type = types.every((each) => each !== null)
    ? tupleOf(
        types.map((each) => (each.isVoid ? fail(syntax, "A tuple cannot hold what has no value.") : each)),
        syntax,
      )
    : null;
  const natural = () =>
    type
      ? annotated(
          newTuple(
            type,
            elements.map((each) => naturalValue(each, syntax)),
          ),
          annotation,
        )
      : undefined;

  const to: Flexible["to"] = (wanted, isExplicit, wantedAnnotation) => {
    const target = withoutNullable(wanted);
    const parts = (wanted.isNullable ? wantedAnnotation?.parts[0] : wantedAnnotation)?.parts;
    const convertItem = (item: Operand, itemType: Type, itemAnnotation?: Annotation) =>
      isExplicit
        ? explicitConversion(item, itemType, { span: syntax, isChecked: scope.context.isChecked }, itemAnnotation)
        : implicitConversion(item, itemType, itemAnnotation);
    if (!isTuple(target) || target.parts.length !== elements.length) {
      const whole = natural();
      return whole && wanted !== Types.void ? convertItem(whole, wanted) : undefined;
    }
    const items = elements.map((item, index) => convertItem(item, present(target.parts[index]), parts?.[index]));
    if (!items.every((item) => item !== undefined)) return undefined;
    return () =>
      convert(
        newTuple(
          target,
          items.map((item) => item()),
        ),
        wanted,
        syntax,
      );
  };
  return annotated({ kind: "flexible", description: "a tuple", type, elements, to, natural }, annotation);
}
