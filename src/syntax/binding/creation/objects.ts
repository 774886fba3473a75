import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { childrenOf } from "../../../expressions/traversal.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import { hasAttribute } from "../../../types/member-data.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType } from "../../../types/well-known.ts";
import { impliedName, type Name, plainArgument, type Syntax, type SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { bindArguments, buildCall, chooseOverload } from "../calls/calls.ts";
import { nullCheck } from "../calls/method-groups.ts";
import type { BoundArgument } from "../calls/overloads.ts";
import { convert, implicitConversion } from "../conversions/conversions.ts";
import { invokeConstructor, isChosenAtRunTime } from "../dynamic/calls.ts";
import { settledValueOf } from "../dynamic/settled.ts";
import { newOfTypeParameter } from "../functions/type-parameters.ts";
import { type Annotation, annotated, isDynamic } from "../names/annotations.ts";
import { bindElement } from "../names/elements.ts";
import { asOperand, instanceMember, methodsNamed } from "../names/members.ts";
import { annotationIn, bindType } from "../names/type-names.ts";
import type { Flexible, Operand } from "../operand.ts";
import { assign } from "../operators/assignments.ts";
import { requireAssignable, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";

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
    return annotated(newDelegate(type, annotation, only.operand, syntax, scope), annotation);
  if (type.isAbstract || type.isDelegate || type.isArray || type.isVoid || annotation?.isDynamic)
    fail(syntax, `${annotation?.isDynamic ? "dynamic" : type} cannot be made like this.`);
  const created = annotated(callConstructor(type, annotation, args, syntax, scope), annotation);
  requireMembers(type, created, syntax, scope);
  if (!syntax.initializer) return created;
  const temporaries = new Temporaries();
  const instance = temporaries.hold(created);
  initialize(instance, syntax.initializer, temporaries, scope);
  const whole = temporaries.finish(instance);
  return annotated(asInitializerNode(whole) ?? whole, annotation);
}

/** A plain initializer as the node that LINQ providers know. `whole` makes an object, fills it and gives it. */
function asInitializerNode(whole: Expression): Expression | undefined {
  const [start, ...steps] = childrenOf(whole).slice(0, -1);
  const [instance, created] = start ? childrenOf(start) : [];
  if (created?.kind !== "new" || created.type.isValueType || steps.length === 0) return undefined;
  const bindings = steps.flatMap((step) =>
    step.nodeType === "Assign" && step.left.kind === "member" && step.left.expression === instance
      ? E.bind(step.left.member, step.right)
      : [],
  );
  if (bindings.length === steps.length) return E.memberInit(created, bindings);
  const items = steps.flatMap((step) =>
    step.kind === "methodCall" && step.object === instance && !step.method.parameterTypes.some(({ isByRef }) => isByRef)
      ? E.elementInit(step.method, step.arguments)
      : [],
  );
  return items.length === steps.length ? E.listInit(created, items) : undefined;
}

function newDelegate(type: Type, annotation: Annotation, source: Operand, span: Span, scope: Scope): Expression {
  // Another type of delegate is wrapped, if its Invoke fits.
  const wraps = source.kind !== "flexible" && source.type.isDelegate && !implicitConversion(source, type);
  if (wraps) return convert(methodsNamed(source, impliedName("Invoke", span), scope).asOperand(), type, span);
  const delegate = E.convert(convert(source, type, span, annotation), type);
  if (source.kind === "flexible") return delegate;
  const temporaries = new Temporaries();
  const held = temporaries.hold(delegate);
  temporaries.run(nullCheck(held, false));
  return temporaries.finish(held);
}

export function callConstructor(
  type: Type,
  annotation: Annotation,
  args: readonly BoundArgument[],
  span: Span,
  scope: Scope,
): Expression {
  if (type.isGenericParameter) {
    if (args.length > 0) fail(span, `${type} can be made only without arguments.`);
    return newOfTypeParameter(type, span);
  }
  if (type.isValueType && args.length === 0) return E.new(type);
  const [what, constructors] = [`The constructor of ${type}`, type.getConstructors()];
  const request = { arguments: args, typeArguments: [], receiver: annotated({ type }, annotation) };
  return isChosenAtRunTime(what, constructors, request, span, scope)
    ? invokeConstructor(type, args)
    : buildCall(chooseOverload(what, constructors, request, span), args, null, span, scope);
}

function requireMembers(type: Type, created: Expression, syntax: SyntaxOf<"new">, scope: Scope): void {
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
  const missing = required.find(({ name }) => !given.some((each) => each && scope.binder.spelling.matches(each, name)));
  if (missing) fail(syntax, `${missing} is required, so the initializer must set it.`);
}

export function initialize(
  instance: Expression,
  braces: SyntaxOf<"braces">,
  temporaries: Temporaries,
  scope: Scope,
): void {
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
    const found =
      "text" in target ? namedPlace(instance, target, scope) : bindElement(instance, target, value, scope, true);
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
  const place = asOperand(instanceMember(instance, name, scope.with({ written: name })), name, scope);
  return place.kind === "flexible" ? fail(name, `${instance.type} has no field or property ${name.text}.`) : place;
}

function addItem(collection: Expression, item: Syntax, scope: Scope): Expression {
  if (!isDynamic(collection) && !frameworkType("System.Collections.IEnumerable").isAssignableFrom(collection.type))
    fail(item, `${collection.type} is not a collection.`);
  const values = item.kind === "braces" ? plainItems(item) : [item];
  const args = bindArguments(values.map(plainArgument), scope);
  return methodsNamed(collection, impliedName("Add", item), scope).call(args, item, true);
}

/** Among items, `a = b` is an assignment. */
export function plainItems({ items }: SyntaxOf<"braces">): Syntax[] {
  return items.map(({ target, value }): Syntax => {
    if (!target) return value;
    if (!("text" in target)) return fail(value, "An index cannot stand among items.");
    const span = { start: target.start, end: value.end };
    return { kind: "assignment", operator: "", left: { ...target, kind: "name", name: target }, right: value, ...span };
  });
}
