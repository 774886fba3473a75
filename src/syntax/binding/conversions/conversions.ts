import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../../../types/assignability.ts";
import { ancestry } from "../../../types/lookup.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";
import { checkedFlags, convertAtRunTime } from "../dynamic/call-sites.ts";
import { exactValueOf, isBuiltIn, settledValueOf } from "../dynamic/settled.ts";
import { type Annotation, annotated, annotationOf, composite, isDynamic, merged } from "../names/annotations.ts";
import { type Conversion, describe, type Flexible, isConstant, isNullLiteral, type Operand } from "../operand.ts";
import { convertConstant, integralValueOf, type Site, wrapped } from "../operators/constants.ts";
import { isNotNull } from "../operators/nulls.ts";
import { exactly } from "../operators/places.ts";
import { carrierOf } from "../references.ts";
import { itemTypesOf } from "../tuples/tuple-types.ts";
import { newTuple, tupleItemsOf } from "../tuples/tuple-values.ts";
import {
  areTuplesOfOneSize,
  isExplicitReference,
  isExplicitStandard,
  isImplicitStandard,
  isNumberOrEnum,
  isSpanConversion,
  spanElementOf,
} from "./conversion-rules.ts";
import { inlineArrayConversion } from "./inline-arrays.ts";
import { interpolationConversion } from "./interpolations.ts";
import { isNative, narrow, widen, widened } from "./native-integers.ts";

/** An implicit conversion can neither overflow nor fail, so it needs no place of its own. */
export const anywhere: Site = { span: { start: 0, end: 0 }, isChecked: undefined };

/** The annotation of `to` tells a lambda of its parameters. The result does not get it. */
export function implicitConversion(operand: Operand, to: Type, annotation?: Annotation): Conversion | undefined {
  if (operand.kind !== "flexible" && isDynamic(operand)) return dynamicConversion(operand, to, undefined);
  return (
    standardConversion(operand, to, annotation) ??
    userConversion(operand, to, undefined) ??
    switches.get(operand)?.(to, false, annotation)
  );
}

const switches = new WeakMap<Operand, Flexible["to"]>();

export const isRetargetable = (operand: Operand): boolean => switches.has(operand);

/** A switch expression whose own type does not convert can still take one from where it stands, arm by arm. */
export function retargetable(node: Expression, to: Flexible["to"]): Expression {
  switches.set(node, to);
  return node;
}

/** A dynamic value converts to whatever can be boxed. A site makes it explicit. */
function dynamicConversion(value: Expression, to: Type, site: Site | undefined): Conversion | undefined {
  if (to === Types.object) return () => value;
  if (to.isVoid || to.isByRefLike || to.isPointer) return undefined;
  const [known, exact] = [settledValueOf(value), isBuiltIn(to) ? exactValueOf(value) : undefined];
  if (known?.type === to) return () => E.block(known);
  return (
    (exact && (site ? explicitConversion(exact, to, site) : implicitConversion(exact, to))) ??
    (() => convertAtRunTime(value, to, site ? ["ConvertExplicit", ...checkedFlags(site.isChecked)] : []))
  );
}

export function convertsImplicitly(from: Type, to: Type): boolean {
  return !from.isByRef && implicitConversion(E.default(from), to) !== undefined;
}

/** Converts implicitly, or says why that cannot be done. */
export function convert(operand: Operand, to: Type, span: Span, annotation?: Annotation): Expression {
  const conversion = implicitConversion(operand, to, annotation);
  if (conversion) return conversion();
  if (operand.kind === "flexible" && operand.function?.fault) throw operand.function.fault;
  const hint = explicitConversion(operand, to, anywhere) ? " It needs a cast." : "";
  return fail(span, `Cannot convert ${describe(operand)} to ${to}.${hint}`);
}

/** The operand where no particular type is wanted. */
export function naturalValue(operand: Operand, span: Span): Expression {
  const node = operand.kind === "flexible" ? operand.natural?.() : operand;
  if (node?.type.isVoid) fail(span, "This has no value.");
  return (
    node ??
    fail(span, `The type of ${describe(operand)} cannot be known here. Cast it to the type that it should have.`)
  );
}

export function explicitConversion(
  operand: Operand,
  to: Type,
  site: Site,
  annotation?: Annotation,
): Conversion | undefined {
  if (operand.kind !== "flexible" && isDynamic(operand)) return dynamicConversion(operand, to, site);
  // A cast of a tuple casts each element, even one that would convert implicitly.
  const castsElements = operand.kind === "flexible" && operand.elements?.some(isDynamic);
  const standard = castsElements ? undefined : standardConversion(operand, to, annotation);
  if (standard) return standard;
  // C# gets there by way of the conversion from a pointer.
  if (isNullLiteral(operand) && isNative(to)) return () => E.default(to);
  if (operand.kind === "flexible") return operand.to(to, true, annotation) ?? userConversion(operand, to, site);
  if (operand.type.isVoid) return undefined;
  if (isExplicitStandard(operand.type, to)) return () => applyStandard(operand, to, site);
  const [source, wanted] = [spanElementOf(operand.type) ? undefined : operand.type.elementType, spanElementOf(to)];
  if (source && wanted && isExplicitReference(source, wanted)) return () => toSpan(operand, to);
  return (
    tupleConversion(operand, to, (item, type) => explicitConversion(item, type, site)) ??
    userConversion(operand, to, site) ??
    switches.get(operand)?.(to, false, annotation)
  );
}

function standardConversion(operand: Operand, to: Type, annotation?: Annotation): Conversion | undefined {
  if (operand.kind === "flexible") return operand.to(to, false, annotation);
  if (operand.type.isVoid) return undefined;
  if (operand.type === to) return () => operand;
  if (isConstant(operand) && operand.value === null && isImplicitStandard(operand.type, to) && !to.isValueType)
    return () => E.constant(null, to);
  if (isImplicitStandard(operand.type, to) || narrowsAsConstant(operand, withoutNullable(to)))
    return () => applyStandard(operand, to, anywhere);
  const special = interpolationConversion(operand, to) ?? inlineArrayConversion(operand, to);
  if (special) return special;
  // Only an expression of type dynamic converts implicitly, and an element of a tuple is none.
  if (operand.type.isNullable && !to.isNullable) return undefined;
  return tupleConversion(operand, to, (item, type) =>
    isDynamic(item) && type !== Types.object ? undefined : implicitConversion(item, type),
  );
}

/** An int that is known to fit a smaller type, or a zero as any enum. */
function narrowsAsConstant(operand: Expression, to: Type): boolean {
  if (!isConstant(operand) || operand.type.isEnum || operand.type === Types.char) return false;
  const value = integralValueOf(operand);
  if (to.isEnum) return isNumberOrEnum(operand.type) && Number(operand.value) === 0;
  const mayNarrow =
    operand.type === Types.int32
      ? /^(S?Byte|U?Int(16|32|64|Ptr))$/.test(to.coreName ?? "")
      : operand.type === Types.int64 && to === Types.uint64;
  return mayNarrow && value !== undefined && wrapped(value, widened(to)) === value;
}

function applyStandard(node: Expression, to: Type, site: Site): Expression {
  const [from, source, target] = [node.type, withoutNullable(node.type), withoutNullable(to)];
  if (from === to) return node;
  if (isSpanConversion(from, to)) return toSpan(node, to);
  // What a type parameter stands for may have no conversion of its own to the other type.
  if (
    (from.isGenericParameter || to.isGenericParameter) &&
    from !== Types.object &&
    to !== Types.object &&
    source !== target
  )
    return E.convert(E.convert(node, Types.object), to);
  if (!isNumberOrEnum(source) || !isNumberOrEnum(target) || source === target)
    return annotated(
      E.convert(node, to),
      to.isNullable && source === from ? composite([annotationOf(node)]) : undefined,
    );
  if (isNative(source)) return applyStandard(widen(node), to, site);
  if (isNative(target))
    return narrow(applyStandard(node, widened(from.isNullable ? to : target), site), to, site.isChecked);
  const folded = isConstant(node) ? convertConstant(node, target, site) : undefined;
  if (folded) return applyStandard(folded, to, site);
  // Trees reach an enum from a decimal, or the other way, only through the integer beneath it.
  const between =
    source === Types.decimal ? target.enumUnderlyingType : target === Types.decimal ? source.enumUnderlyingType : null;
  const step = site.isChecked ? E.convertChecked : E.convert;
  return step(between ? step(node, from.isNullable ? between.makeNullableType() : between) : node, to);
}

function toSpan(node: Expression, to: Type): Expression {
  const element = spanElementOf(node.type);
  if (element && element !== spanElementOf(to))
    return E.call(to.getMethod("CastUp", null, { typeArguments: [element] }), exactly(node, carrierOf(element, true)));
  return E.convert(node.type.isArray ? E.convert(node, present(spanElementOf(to)).makeArrayType()) : node, to);
}

function tupleConversion(
  node: Expression,
  to: Type,
  convertItem: (item: Expression, type: Type) => Conversion | undefined,
): Conversion | undefined {
  const target = withoutNullable(to);
  if (!areTuplesOfOneSize(withoutNullable(node.type), target)) return undefined;
  const held = annotated(E.variable(node.type, "tuple"), annotationOf(node));
  const value = held.type.isNullable ? annotated(E.property(held, "Value"), annotationOf(node)?.parts[0]) : held;
  const types = itemTypesOf(target);
  const items = tupleItemsOf(value).map((item, index) => convertItem(item, present(types[index])));
  if (!items.every((item) => item !== undefined)) return undefined;
  return () => {
    const converted = exactly(newTuple(items.map((item, index) => exactly(item(), present(types[index])))), to);
    const isLifted = held.type.isNullable && to.isNullable;
    return E.block(
      [held],
      E.assign(held, node),
      isLifted ? E.condition(isNotNull(held), converted, E.default(to)) : converted,
    );
  };
}

interface UserConversion {
  readonly method: MethodInfo;
  readonly from: Type;
  readonly to: Type;
}

/** The C# specification's "user-defined conversions". A site makes it explicit. None takes a collection expression or a choice whole. */
function userConversion(operand: Operand, target: Type, site: Site | undefined): Conversion | undefined {
  if (operand.kind === "flexible" && (operand.items || operand.isChoice)) return undefined;
  const source = operand.type;
  const owners = [
    ...(source ? ancestry(withoutNullable(source)) : []),
    ...(site ? ancestry(withoutNullable(target)) : [withoutNullable(target)]),
  ];
  const names = ["op_Implicit", ...(site ? ["op_Explicit"] : [])];
  // C# has these conversions built in, and does not chain them with others.
  const declaresOwn = (type: Type) =>
    !type.primitive && type !== Types.decimal && !(spanElementOf(type) && source?.isArray);
  const methods = [...new Set(owners)]
    .filter(declaresOwn)
    .flatMap(({ declared }) => declared.methods.filter((each) => names.includes(each.name) && each.isPublic));
  if (methods.length === 0 || source?.isInterface || target.isInterface) return undefined;

  const fromOperand = (type: Type) => standardConversion(operand, type) !== undefined;
  const related = (a: Type, b: Type) =>
    isImplicitStandard(a, b) || (!!site && (isImplicitStandard(b, a) || isImplicitStandard(withoutNullable(a), b)));
  const reachesTarget = (type: Type) => related(type, target) || (!!site && related(withoutNullable(target), type));
  const candidates = methods
    .map((method): UserConversion => {
      const [from, to] = [withoutByRef(present(method.parameterTypes[0])), method.returnType];
      const lifts =
        source?.isNullable &&
        from.isValueType &&
        !from.isNullable &&
        (target.isNullable || !target.isValueType) &&
        !to.isByRefLike;
      return lifts ? { method, from: from.makeNullableType(), to: to.makeNullableType() } : { method, from, to };
    })
    .filter(
      ({ from, to }) => (fromOperand(from) || (!!site && !!source && related(source, from))) && reachesTarget(to),
    );

  const narrowest = (types: Type[]) => types.find((each) => types.every((other) => isImplicitStandard(each, other)));
  const widest = (types: Type[]) => types.find((each) => types.every((other) => isImplicitStandard(other, each)));
  const [froms, tos] = [candidates.map(({ from }) => from), candidates.map(({ to }) => to)];
  const [holding, held] = [froms.filter(fromOperand), tos.filter((each) => isImplicitStandard(each, target))];
  const from = froms.find((each) => each === source) ?? (holding.length > 0 ? narrowest(holding) : widest(froms));
  const to = tos.find((each) => each === target) ?? (held.length > 0 ? widest(held) : narrowest(tos));
  const [best, rival] = candidates.filter((each) => each.from === from && each.to === to);
  if (!best || rival) return undefined;
  return () => {
    const argument =
      standardConversion(operand, best.from)?.() ?? applyStandard(operand as Expression, best.from, site ?? anywhere);
    return applyStandard(
      applyOperator(argument, best, checkedForm(best.method, site?.isChecked)),
      target,
      site ?? anywhere,
    );
  };
}

function applyOperator(argument: Expression, { from, to }: UserConversion, method: MethodInfo): Expression {
  if (withoutByRef(present(method.parameterTypes[0])) === from) return E.call(method, E.block(argument));
  const held = E.variable(from, "value");
  const converted = E.convert(E.call(method, E.call(held, "GetValueOrDefault")), to);
  return E.block([held], E.assign(held, argument), E.condition(E.property(held, "HasValue"), converted, E.default(to)));
}

/** An operator may have a twin for checked code. */
export function checkedForm(method: MethodInfo, isChecked: boolean | undefined): MethodInfo {
  const isTwin = ({ name, signature }: MethodInfo) =>
    name === method.name.replace("op_", "op_Checked") &&
    signature.returnType === method.returnType &&
    String(signature.parameterTypes) === String(method.parameterTypes);
  return (isChecked && method.declaringType.declared.methods.find(isTwin)) || method;
}

/** The one of the operands' types that all the others convert to. */
export function bestCommonType(operands: readonly Operand[]): Type | undefined {
  const types = [
    ...new Set(
      operands.flatMap(
        (each) => each.type ?? (each.kind === "flexible" && each.function ? (each.natural?.()?.type ?? []) : []),
      ),
    ),
  ];
  const [best, rival] = types.filter((each) =>
    types.every((other) => other === each || convertsImplicitly(other, each)),
  );
  return rival || best?.isVoid ? undefined : best;
}

/** For the type that some operands have in common: what those of that very type say of it. */
export function commonAnnotation(type: Type, operands: readonly Operand[]): Annotation {
  return operands
    .map((each) => (each.kind === "flexible" && each.function && type.isDelegate ? each.natural?.() : each))
    .reduce<Annotation>((all, each) => (each?.type === type ? merged(all, annotationOf(each)) : all), undefined);
}
