import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { type DataMember, typeOfMember } from "../../../expressions/nodes/member.ts";
import { present } from "../../../support/errors.ts";
import { didYouMean } from "../../../support/near-matches.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import { membersOf } from "../../../types/lookup.ts";
import type { Members } from "../../../types/members.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Argument, Name, Syntax, SyntaxOf } from "../../ast.ts";
import { fail, type Span, unsupported } from "../../source.ts";
import { applyCandidate, bindArguments, chooseOverload, decimalConstantOf } from "../calls/calls.ts";
import { MethodGroup, refuseExtensionMember } from "../calls/method-groups.ts";
import { convert, implicitConversion, naturalValue } from "../conversions/conversions.ts";
import { convertAtRunTime, siteOperand, siteReceiver } from "../dynamic/call-sites.ts";
import { dynamicElement, hasDynamicArgument, invokeMember, invokeValue, isChosenAtRunTime } from "../dynamic/calls.ts";
import { DynamicPlace, dynamicPlaceOf } from "../dynamic/places.ts";
import { exactValueOf, settled } from "../dynamic/settled.ts";
import type { Operand } from "../operand.ts";
import { copyOf, isVariable } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { type Annotation, AnnotationBindings, annotated, annotationOf, isDynamic } from "./annotations.ts";
import { Namespace } from "./imports.ts";
import { bindType, findTypeOrNamespace, noSuchType } from "./type-names.ts";

/** What a name can mean. */
export type Meaning = Operand | Type | Namespace | MethodGroup;

/** `isCalled` says that parentheses follow, so that `list.Count()` passes over the property. */
export function meaningOf(syntax: Syntax, scope: Scope, isCalled = false): Meaning {
  if (syntax.kind === "name") return simpleName(syntax.name, scope, isCalled);
  if (syntax.kind === "type") return bindType(syntax.type, scope);
  if (syntax.kind === "global") return new Namespace("");
  if (syntax.kind !== "member") return scope.bind(syntax);

  const { target, name } = syntax;
  const outer = meaningOf(target, scope);
  if (outer instanceof Namespace) return findTypeOrNamespace(outer, name, scope) ?? noSuchType(outer, name, scope);
  if (outer instanceof Type) {
    const annotation = "name" in target ? annotationOf(target.name) : undefined;
    return (
      memberOf(outer, null, name, scope, isCalled, annotation) ??
      findTypeOrNamespace(outer, name, scope, annotation) ??
      noSuchMember(outer, true, name, scope)
    );
  }
  const instance = naturalValue(asOperand(outer, target, scope), target);
  // A property may be named after its own type, and the name then stands for both.
  const isAlsoType = target.kind === "name" && target.name.text === instance.type.name && !isDynamic(instance);
  return (
    (isAlsoType ? memberOf(instance.type, null, name, scope, isCalled) : undefined) ??
    memberOf(instance.type, instance, name, scope, isCalled) ??
    (scope.binder.imports.extensionMethods(name.text).flat().length > 0
      ? new MethodGroup(name, instance, [], scope)
      : noSuchMember(instance.type, false, name, scope))
  );
}

export function asOperand(meaning: Meaning, span: Span, scope: Scope): Operand {
  if (meaning instanceof Namespace) fail(span, `${meaning.name} is a namespace, not a value.`);
  if (meaning instanceof Type) fail(span, `${meaning} is a type, not a value.`);
  if (meaning instanceof MethodGroup) return meaning.asOperand();
  if (meaning.type) scope.binder.sandbox?.checkType(meaning.type, span);
  return meaning;
}

function simpleName(name: Name, scope: Scope, isCalled: boolean): Meaning {
  const { row, imports } = scope.binder;
  scope.noteUse(name.text);
  const local = name.typeArguments.length === 0 ? scope.find(name.text) : undefined;
  if (local) {
    const { node } = local;
    for (let body = scope.context.body; body && body !== local.body && node.kind === "parameter"; body = body.outer) {
      if (body.isStatic) fail(name, `A static lambda cannot use ${name.text}.`);
      if (node.isByRef || node.type.isByRefLike)
        fail(name, `${name.text} is a reference or a ref struct, so a lambda cannot use it.`);
    }
    return node;
  }
  const imported = imports.staticTypes.flatMap((type) => memberOf(type, null, name, scope, isCalled) ?? []);
  const merged =
    imported.length > 1 && imported.every((each) => each instanceof MethodGroup)
      ? new MethodGroup(
          name,
          null,
          imported.flatMap(({ methods }) => methods),
          scope,
        )
      : undefined;
  if (imported.length > 1 && !merged) fail(name, `More than one using static brings in ${name.text}.`);
  return (
    (row && (memberOf(row.type, row, name, scope, isCalled) ?? memberOf(row.type, null, name, scope, isCalled))) ??
    merged ??
    imported[0] ??
    findTypeOrNamespace(null, name, scope) ??
    noSuchType(null, name, scope, [
      ...scope.names,
      ...[...(row ? [row.type] : []), ...imports.staticTypes].flatMap(memberNames),
    ])
  );
}

function visible<Kind extends keyof Members>(type: Type, kind: Kind, name?: string): Members[Kind][number][] {
  const wanted = (each: string) => name === undefined || each === name;
  return [type, ...(type.isInterface ? [Types.object] : [])].flatMap((owner) =>
    membersOf(owner, kind, undefined, wanted),
  );
}

function memberNames(type: Type): string[] {
  return (["fields", "properties", "methods"] as const).flatMap((kind) => visible(type, kind).map(({ name }) => name));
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
  const position = instance && annotation?.names?.indexOf(name.text);
  const text = typeof position === "number" && position >= 0 ? `Item${position + 1}` : name.text;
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
  if (visible(type, "events", text).length > 0) unsupported(name, "events");
  const methods = type.isArray ? visible(present(type.baseType), "methods", text) : visible(type, "methods", text);
  if (!methods.some(suits)) return undefined;
  // A method may change a struct, so one that is read-only is copied first.
  const isReadOnlyParameter = instance?.kind === "parameter" && instance.isByRef && !isVariable(instance, scope);
  const receiver = isReadOnlyParameter ? copyOf(instance) : instance;
  return new MethodGroup(name, receiver, methods.filter(suits), scope, annotated({ type }, annotation));
}

function dynamicMember(instance: Expression, name: Name, scope: Scope, isCalled: boolean): Meaning {
  if (isCalled) return new MethodGroup(name, instance, [], scope);
  if (name.typeArguments.length > 0) fail(name, "A dynamic member takes type arguments only when it is called.");
  return new DynamicPlace(name.text, [{ value: instance }]).read();
}

function access(member: DataMember, owner: Type, instance: Expression | null, span: Span, scope: Scope): Expression {
  scope.binder.sandbox?.checkMember(member, owner, span);
  const type = typeOfMember(member);
  if (type.isByRef) unsupported(span, "members that return a reference");
  if (member.memberType === "Property" && member.getMethod?.isPublic === false)
    unsupported(span, "properties whose getter is not public");
  if (member.memberType === "Field") {
    const constant = member.isLiteral
      ? member.rawConstantValue
      : type === Types.decimal
        ? decimalConstantOf(member.data)
        : undefined;
    if (constant !== undefined) return E.constant(constant, type);
  }
  return E.makeMemberAccess(instance, member);
}

function noSuchMember(type: Type, isStatic: boolean, name: Name, scope: Scope): never {
  refuseExtensionMember(name, scope);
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

export function bindCall(syntax: SyntaxOf<"call">, scope: Scope): Expression {
  const { target } = syntax;
  if (target.kind === "name" && target.name.text === "nameof" && !scope.find("nameof"))
    return bindNameOf(syntax, scope);
  const callee = meaningOf(target, scope, true);
  const args = bindArguments(syntax.arguments, scope);
  const isUnused = scope.context.unused === syntax;
  if (callee instanceof MethodGroup) return callee.call(args, syntax, isUnused);
  const delegate = asOperand(callee, target, scope);
  const place = dynamicPlaceOf(delegate);
  // Parentheses do not part a dynamic member from its call.
  if (place?.member)
    return invokeMember(place.operands[0], place.member, { arguments: args, typeArguments: [] }, isUnused);
  if (isDynamic(delegate)) return invokeValue(siteOperand(delegate, target), args, isUnused);
  if (delegate.kind === "flexible" || !delegate.type.isDelegate)
    return fail(target, "This is not a method or a delegate, so it cannot be called.");
  const [what, methods] = [String(delegate.type), [invokeMethodOf(delegate.type)]];
  const request = { arguments: args, typeArguments: [], receiver: delegate };
  if (isChosenAtRunTime(what, methods, request, syntax, scope))
    return invokeValue(siteOperand(delegate, target), args, isUnused);
  const candidate = chooseOverload(what, methods, request, syntax);
  if (candidate.method.returnType.isByRef) unsupported(syntax, "members that return a reference");
  const call = applyCandidate(candidate, args, delegate, scope, (instance, values) =>
    E.invoke(present(instance), values),
  );
  return hasDynamicArgument(args) ? settled(call) : annotated(call, candidate.bindings.ofResult(candidate.method));
}

function bindNameOf({ arguments: [argument, other], ...span }: SyntaxOf<"call">, scope: Scope): Expression {
  const isName = (syntax: Syntax): boolean =>
    syntax.kind === "name" ||
    (syntax.kind === "member" && (isName(syntax.target) || ["type", "global"].includes(syntax.target.kind)));
  const subject = argument?.value;
  if (!subject || other || !isName(subject) || !("name" in subject)) return fail(span, "nameof takes one name.");
  // Here an instance member can be named through its type.
  const owner = subject.kind === "member" && meaningOf(subject.target, scope);
  if (!(owner instanceof Type && memberNames(owner).includes(subject.name.text))) meaningOf(subject, scope);
  return E.constant(subject.name.text);
}

export function bindElement(instance: Expression, indexes: readonly Argument[], span: Span, scope: Scope): Expression {
  const args = bindArguments(indexes, scope);
  const { type } = instance;
  // The member may turn out to be a property that takes the indexes itself.
  const owner = dynamicPlaceOf(instance)?.read(["ResultIndexed"]) ?? instance;
  const atRunTime = () => dynamicElement(siteReceiver(owner, span, scope), args);
  if (isDynamic(instance)) return atRunTime().read();
  if (type.isArray) {
    if (args.length !== type.arrayRank || args.some(({ name, modifier }) => name || modifier))
      fail(span, `${type} takes ${type.arrayRank} plain indexes.`);
    return annotated(
      E.arrayAccess(
        instance,
        args.map(({ operand, span: at }) => arrayIndex(operand, at)),
      ),
      annotationOf(instance)?.parts[0],
    );
  }
  const indexers = visible(type, "properties").filter(
    ({ parameterTypes, getMethod }) => parameterTypes.length > 0 && getMethod?.isPublic,
  );
  if (indexers.length === 0) fail(span, `${type} has no indexer.`);
  const [what, getters] = [`The indexer of ${type}`, indexers.map(({ getMethod }) => present(getMethod))];
  const request = { arguments: args, typeArguments: [], receiver: instance };
  if (isChosenAtRunTime(what, getters, request, span, scope)) return atRunTime().read();
  const candidate = chooseOverload(what, getters, request, span);
  const indexer = present(indexers.find(({ getMethod }) => getMethod === candidate.method));
  scope.binder.sandbox?.checkMember(indexer, type, span);
  if (indexer.propertyType.isByRef) unsupported(span, "members that return a reference");
  const element = applyCandidate(candidate, args, instance, scope, (receiver, values) =>
    E.property(receiver, indexer, values),
  );
  annotated(element, candidate.bindings.ofMember(indexer));
  return hasDynamicArgument(args) ? atRunTime().readBy(settled(element)) : element;
}

/** The first of these that an index or a length converts to. */
export function asArraySize(operand: Operand, span: Span): Expression {
  if (operand.kind !== "flexible" && isDynamic(operand)) {
    const exact = exactValueOf(operand);
    return exact?.type === Types.int32 ? exact : convertAtRunTime(operand, Types.int32, ["ConvertArrayIndex"]);
  }
  const type = [Types.int32, Types.uint32, Types.int64, Types.uint64].find((each) => implicitConversion(operand, each));
  return convert(operand, type ?? Types.int32, span);
}

/** Trees index by int. A wider index that does not fit one is out of any array's range. */
function arrayIndex(operand: Operand, span: Span): Expression {
  const index = asArraySize(operand, span);
  if (index.type === Types.int32) return index;
  const wide = E.variable(Types.int64, "index");
  const fits = E.equal(E.convert(E.convert(wide, Types.int32), Types.int64), wide);
  return E.block(
    [wide],
    E.assign(wide, E.convertChecked(index, Types.int64)),
    E.condition(fits, E.convert(wide, Types.int32), E.constant(-1)),
  );
}
