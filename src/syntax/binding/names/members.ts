import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { type DataMember, typeOfMember } from "../../../expressions/nodes/member.ts";
import { present } from "../../../support/errors.ts";
import { didYouMean } from "../../../support/near-matches.ts";
import { membersOf } from "../../../types/lookup.ts";
import type { Members } from "../../../types/members.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Name, Syntax } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import { MethodGroup } from "../calls/method-groups.ts";
import { naturalValue } from "../conversions/conversions.ts";
import { DynamicPlace } from "../dynamic/places.ts";
import { asMethodOf, callThrough, needsTypeParameter, refuseDirectUse } from "../functions/static-members.ts";
import type { Operand } from "../operand.ts";
import { eventOperand } from "../operators/delegates.ts";
import { asReceiver } from "../operators/places.ts";
import { referred } from "../references.ts";
import type { Scope } from "../scope.ts";
import { tupleItemNamed } from "../tuples/tuple-values.ts";
import { type Annotation, AnnotationBindings, annotated, annotationOf, isDynamic } from "./annotations.ts";
import { declaredConstantOf } from "./declared-constants.ts";
import { extensionMemberNames, extensionProperty, staticExtensions } from "./extension-members.ts";
import { Namespace } from "./imports.ts";
import { simpleName } from "./simple-names.ts";
import { bindType, findTypeOrNamespace, noSuchType } from "./type-names.ts";

/** What a name can mean. */
export type Meaning = Operand | Type | Namespace | MethodGroup;

/** What follows a name: parentheses, so that `list.Count()` passes over the property, or a dot. */
export type Use = "value" | "call" | "qualifier";

export function meaningOf(syntax: Syntax, scope: Scope, use: Use = "value"): Meaning {
  if (syntax.kind === "name") return simpleName(syntax.name, scope, use);
  if (syntax.kind === "type") return bindType(syntax.type, scope);
  if (syntax.kind === "global") return new Namespace("");
  if (syntax.kind !== "member") return scope.bind(syntax);

  const { target, name } = syntax;
  const isCalled = use === "call";
  const outer = meaningOf(target, scope, "qualifier");
  if (outer instanceof Namespace) return findTypeOrNamespace(outer, name, scope) ?? noSuchType(outer, name, scope);
  if (outer instanceof Type)
    return staticMember(outer, "name" in target ? annotationOf(target.name) : undefined, name, scope, isCalled);
  const instance = naturalValue(asOperand(outer, target, scope), target);
  // A variable may be named after its own type, and the name then stands for both.
  const isAlsoType = target.kind === "name" && target.name.text === instance.type.name && !isDynamic(instance);
  const shared = isAlsoType ? memberOf(instance.type, null, name, scope, isCalled) : undefined;
  if (!(shared instanceof MethodGroup)) return shared ?? instanceMember(instance, name, scope, isCalled);
  return new MethodGroup(name, instance, [...methodsNamed(instance, name, scope).methods, ...shared.methods], scope);
}

function staticMember(type: Type, annotation: Annotation, written: Name, scope: Scope, isCalled: boolean): Meaning {
  const { imports, spelling } = scope.binder;
  const name = spelling.of(written, () => [...memberNames(type), ...extensionMemberNames(imports)]);
  const owner = annotated({ type }, annotation);
  return (
    memberOf(type, null, name, scope, isCalled, annotation) ??
    findTypeOrNamespace(type, written, scope, annotation) ??
    extensionProperty(owner, null, name, scope) ??
    (staticExtensions(name.text, imports).flat().length > 0
      ? new MethodGroup(name, null, [], scope, owner)
      : noSuchMember(type, true, name, scope))
  );
}

export function instanceMember(instance: Expression, written: Name, scope: Scope, isCalled = false): Meaning {
  const { imports, spelling } = scope.binder;
  const name = isDynamic(instance)
    ? written
    : spelling.of(written, () => {
        const own = [
          ...memberNames(instance.type),
          ...(annotationOf(instance)?.names ?? []).flatMap((each) => each ?? []),
        ];
        return [...own, ...imports.extensionNames(), ...extensionMemberNames(imports)];
      });
  return (
    memberOf(instance.type, instance, name, scope, isCalled) ??
    extensionProperty(instance, instance, name, scope) ??
    (imports.extensionMethods(name.text).flat().length > 0
      ? new MethodGroup(name, instance, [], scope)
      : noSuchMember(instance.type, false, name, scope))
  );
}

/** The instance and extension methods of a name that C# looks for by itself. There may be none. */
export function methodsNamed(instance: Expression, name: Name, scope: Scope): MethodGroup {
  const found = memberOf(instance.type, instance, name, scope, true);
  return found instanceof MethodGroup ? found : new MethodGroup(name, instance, [], scope);
}

export function asOperand(meaning: Meaning, span: Span, scope: Scope): Operand {
  if (meaning instanceof Namespace) fail(span, `${meaning.name} is a namespace, not a value.`);
  if (meaning instanceof Type) fail(span, `${meaning} is a type, not a value.`);
  if (meaning instanceof MethodGroup) return meaning.asOperand();
  if (meaning.type) scope.binder.sandbox?.checkType(meaning.type, span);
  return meaning;
}

export function visible<Kind extends keyof Members>(type: Type, kind: Kind, name?: string): Members[Kind][number][] {
  const wanted = (each: string) => name === undefined || each === name;
  return [type, ...(type.isInterface ? [Types.object] : [])].flatMap((owner) =>
    membersOf(owner, kind, undefined, wanted),
  );
}

export function memberNames(type: Type): string[] {
  return (["fields", "properties", "methods", "events"] as const).flatMap((kind) =>
    visible(type, kind).map(({ name }) => name),
  );
}

/** With no instance, only static members are found, and with one only the others. */
export function memberOf(
  type: Type,
  instance: Expression | null,
  name: Name,
  scope: Scope,
  isCalled = false,
  annotation: Annotation = instance ? annotationOf(instance) : undefined,
): Meaning | undefined {
  if (instance && annotation?.isDynamic) return dynamicMember(instance, name, scope, isCalled);
  const bindingsFor = (member: DataMember) => AnnotationBindings.forMember(member, type, annotation);
  const isCallable = (member: DataMember) =>
    typeOfMember(member).isDelegate || bindingsFor(member).ofMember(member)?.isDynamic;
  const { text } = name;
  const item = instance && tupleItemNamed(instance, text);
  if (item && (!isCalled || item.type.isDelegate || isDynamic(item))) return item;
  const suits = ({ isStatic }: { isStatic: boolean }) => isStatic === !instance;
  const data = [
    ...visible(type, "fields", text),
    ...visible(type, "properties", text).filter(({ parameterTypes }) => parameterTypes.length === 0),
  ]
    .filter((each) => suits(each) && name.typeArguments.length === 0 && (!isCalled || isCallable(each)))
    .reduce<DataMember | undefined>(
      (nearest, each) => (nearest && each.declaringType.isAssignableFrom(nearest.declaringType) ? nearest : each),
      undefined,
    );
  if (data) return annotated(access(data, type, instance, name, scope), bindingsFor(data).ofMember(data));
  const event = visible(type, "events", text).find(suits);
  if (event) return eventOperand(event, instance, type, name, scope);
  const methods = type.isArray ? visible(present(type.baseType), "methods", text) : visible(type, "methods", text);
  if (!methods.some(suits)) return undefined;
  const receiver = instance && asReceiver(instance, scope);
  const callable = methods.filter(suits).map((each) => (type.isGenericParameter ? asMethodOf(type, each) : each));
  return new MethodGroup(name, receiver, callable, scope, annotated({ type }, annotation));
}

function dynamicMember(instance: Expression, name: Name, scope: Scope, isCalled: boolean): Meaning {
  if (isCalled) return new MethodGroup(name, instance, [], scope);
  if (name.typeArguments.length > 0) fail(name, "A dynamic member takes type arguments only when it is called.");
  return new DynamicPlace(name.text, [{ value: instance }]).read();
}

function access(member: DataMember, owner: Type, instance: Expression | null, span: Span, scope: Scope): Expression {
  scope.binder.sandbox?.checkMember(member, owner, span);
  if (member.declaringType.coreName === "Delegate") scope.binder.delegates.areCompared = true;
  const type = typeOfMember(member);
  if (member.memberType === "Property") {
    const { getMethod } = member;
    if (!getMethod?.isPublic && scope.context.written?.start !== span.start)
      fail(span, `${member} has no getter that can be used here.`);
    if (getMethod && needsTypeParameter(getMethod))
      return owner.isGenericParameter
        ? referred(callThrough(owner, getMethod, [], span))
        : refuseDirectUse(member, span);
    const receiver = instance && asReceiver(instance, scope);
    return type.isByRef ? referred(E.call(receiver, present(getMethod))) : E.makeMemberAccess(receiver, member);
  }
  if (type.isByRef) unsupported(span, "ref fields");
  const isConstant = member.isLiteral || type === Types.decimal;
  return (isConstant && declaredConstantOf(member.data, type)) || E.makeMemberAccess(instance, member);
}

function noSuchMember(type: Type, isStatic: boolean, name: Name, scope: Scope): never {
  const own = memberNames(type);
  if (own.includes(name.text))
    fail(
      name,
      `${type}.${name.text} cannot be used like this: check whether it is static, and whether it is a method.`,
    );
  const hint =
    didYouMean(name.text, own) || (isStatic ? "" : didYouMean(name.text, scope.binder.imports.extensionNames()));
  return fail(name, `${type} has no member ${name.text}.${hint}`);
}
