import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { sameItems } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { MethodInfo, type PropertyInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { type Argument, impliedName } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { applyCandidate, bindArguments, chooseOverload } from "../calls/calls.ts";
import { MethodGroup } from "../calls/method-groups.ts";
import { argumentOf, type BoundArgument, resolveOverload } from "../calls/overloads.ts";
import { revised } from "../calls/stand-ins.ts";
import { convert, implicitConversion } from "../conversions/conversions.ts";
import { inlineArraySpan } from "../conversions/inline-arrays.ts";
import { convertAtRunTime, siteReceiver } from "../dynamic/call-sites.ts";
import { dynamicElement, hasDynamicArgument, isChosenAtRunTime } from "../dynamic/calls.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { exactValueOf, settled } from "../dynamic/settled.ts";
import type { Conversion, Operand } from "../operand.ts";
import { asReceiver, twice } from "../operators/places.ts";
import { boundsOf, indexType, isSimple, offsetOf, rangeType } from "../operators/ranges.ts";
import { referred } from "../references.ts";
import type { Scope } from "../scope.ts";
import { annotated, annotationOf, isDynamic } from "./annotations.ts";
import { visible } from "./members.ts";

/** `isWritten` says that the element is only assigned, so its indexer need not be readable. */
export function bindElement(
  instance: Expression,
  indexes: readonly Argument[],
  span: Span,
  scope: Scope,
  isWritten = false,
): Expression {
  const args = bindArguments(indexes, scope);
  const [only, other] = args;
  const position = only && !other && !only.name && !only.modifier ? asPosition(only.operand) : undefined;
  const isImplicit = position && !isDynamic(instance) && !takes(instance, args) && position();
  return isImplicit
    ? elementAt(instance, isImplicit, undefined, span, scope)
    : indexed(instance, args, span, scope, isWritten);
}

/** The operand as an Index or a Range, if that is what it is rather than a number. */
function asPosition(operand: Operand): Conversion | undefined {
  if (isDynamic(operand) || !operand.type || operand.type.primitive || implicitConversion(operand, Types.int32))
    return undefined;
  return implicitConversion(operand, indexType()) ?? implicitConversion(operand, rangeType());
}

function indexersOf(type: Type, isWritten = false): PropertyInfo[] {
  return visible(type, "properties").filter(
    ({ parameterTypes, getMethod, setMethod }) =>
      parameterTypes.length > 0 && (getMethod?.isPublic || (isWritten && setMethod?.isPublic)),
  );
}

/** For overload resolution, an indexer is its getter, or else its setter without the value. */
function accessorOf({ getMethod, setMethod, propertyType }: PropertyInfo): MethodInfo {
  if (getMethod) return getMethod;
  const { data, declaringType } = present(setMethod);
  const signature = {
    ...data.signature,
    returnType: propertyType,
    parameterTypes: data.signature.parameterTypes.slice(0, -1),
  };
  return new MethodInfo(declaringType, revised(data, { signature, parameters: data.parameters.slice(0, -1) }));
}

function takes({ type }: Expression, args: readonly BoundArgument[]): boolean {
  const chosen = resolveOverload(indexersOf(type).map(accessorOf), { arguments: args, typeArguments: [] });
  return !Array.isArray(chosen) || chosen.length > 0;
}

/** The `Length` or `Count` that makes a type countable. */
export function lengthPropertyOf(type: Type): PropertyInfo | undefined {
  return ["Length", "Count"]
    .flatMap((name) => visible(type, "properties", name))
    .find(
      (each) =>
        each.propertyType === Types.int32 &&
        !each.isStatic &&
        each.getMethod?.isPublic &&
        each.parameterTypes.length === 0,
    );
}

const hasIndexerOf = (type: Type, index: Type) =>
  indexersOf(type).some(({ parameterTypes }) => sameItems(parameterTypes, [index]));

export const isIndexable = (type: Type): boolean =>
  type.shape.kind === "vector" || hasIndexerOf(type, Types.int32) || hasIndexerOf(type, indexType());

/** `instance[position]` for an Index or a Range, which most types take only by way of their length. That may be known. */
export function elementAt(
  instance: Expression,
  position: Expression,
  known: Expression | undefined,
  span: Span,
  scope: Scope,
): Expression {
  const { type } = instance;
  const isRange = position.type === rangeType();
  if (known && takes(instance, [argumentOf(position, span)]))
    return indexed(instance, [argumentOf(position, span)], span, scope);
  if (isRange && type.shape.kind === "vector") {
    const helpers = frameworkType("System.Runtime.CompilerServices.RuntimeHelpers");
    return annotated(E.call(helpers, "GetSubArray", [type.shape.element], instance, position), annotationOf(instance));
  }
  const inline = inlineArraySpan(instance, scope);
  if (inline) return elementAt(inline, position, known, span, scope);
  const slice = isRange && sliceMethodOf(type);
  const property = lengthPropertyOf(type);
  if (!property || !(isRange ? slice : isIndexable(type)))
    fail(span, `${type} cannot be indexed by ${isRange ? "a Range" : "an Index"}.`);
  const [first, again] = known ? [instance, instance] : twice(instance, isSimple(position), scope);
  const length = known ?? E.property(again, property);
  if (!slice) return indexed(first, [argumentOf(offsetOf(position, length), span)], span, scope);
  const bounds = boundsOf(position, length, scope).map((each) => argumentOf(each, span));
  return new MethodGroup(impliedName(slice.name, span), first, [slice], scope).call(bounds, span, false);
}

function sliceMethodOf(type: Type): MethodInfo | undefined {
  return visible(type, "methods", type === Types.string ? "Substring" : "Slice").find(
    ({ isStatic, parameterTypes }) => !isStatic && sameItems(parameterTypes, [Types.int32, Types.int32]),
  );
}

function indexed(
  instance: Expression,
  args: readonly BoundArgument[],
  span: Span,
  scope: Scope,
  isWritten = false,
): Expression {
  const { type } = instance;
  // The member may turn out to be a property that takes the indexes itself.
  const owner = dynamicPlaceOf(instance)?.read(["ResultIndexed"]) ?? instance;
  const atRunTime = () => dynamicElement(siteReceiver(owner, span, scope), args);
  if (isDynamic(instance)) return atRunTime().read();
  if (type.isArray) {
    if (args.length !== type.arrayRank || args.some(({ name, modifier }) => name || modifier))
      fail(span, `${type} takes ${type.arrayRank} plain indexes.`);
    const indexes = args.map(({ operand, span: at }) => arrayIndex(operand, at));
    return annotated(E.arrayAccess(instance, indexes), annotationOf(instance)?.parts[0]);
  }
  const inline = inlineArraySpan(instance, scope);
  if (inline) return indexed(inline, args, span, scope);
  const indexers = indexersOf(type, isWritten);
  if (indexers.length === 0) fail(span, `${type} has no indexer.`);
  const [what, accessors] = [`The indexer of ${type}`, indexers.map(accessorOf)];
  const request = { arguments: args, typeArguments: [], receiver: instance };
  if (isChosenAtRunTime(what, accessors, request, span, scope)) return atRunTime().read();
  const candidate = chooseOverload(what, accessors, request, span);
  const indexer = present(indexers[accessors.indexOf(candidate.method as MethodInfo)]);
  scope.binder.sandbox?.checkMember(indexer, type, span);
  const element = applyCandidate(candidate, args, asReceiver(instance, scope), scope, (receiver, values) =>
    indexer.propertyType.isByRef
      ? referred(E.call(receiver, present(indexer.getMethod), values))
      : E.property(receiver, indexer, values),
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
