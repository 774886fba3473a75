import { MethodAttributes, ParameterAttributes } from "../../../spec/flags.ts";
import { LookupError, present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { ancestry, sameParameters } from "../../../types/lookup.ts";
import type { ParameterData } from "../../../types/member-data.ts";
import type { ConstructorInfo, MethodInfo, ParameterInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import type { Modifier } from "../../ast.ts";
import type { Span } from "../../source.ts";
import { isBoxing, isImplicitReference, isSpanConversion } from "../conversions/conversion-rules.ts";
import { implicitConversion, isRetargetable } from "../conversions/conversions.ts";
import { goesToHandler, mentions } from "../conversions/interpolations.ts";
import { isBetterCollection } from "../creation/collection-types.ts";
import { type Annotation, AnnotationBindings, annotationOf } from "../names/annotations.ts";
import { argumentsOf, isMarked } from "../names/attributes.ts";
import type { Conversion, Operand } from "../operand.ts";
import { bestOf, combine, compareConversions } from "./betterness.ts";
import { inferTypeArguments } from "./inference.ts";
import { isParams, paramsItemOf } from "./params.ts";

export type Callable = MethodInfo | ConstructorInfo;

export interface BoundArgument {
  readonly span: Span;
  readonly name: string | null;
  readonly modifier: Modifier;
  readonly operand: Operand;
  /** Whether it is the `this` of an extension method, which converts less freely. */
  readonly isReceiver?: boolean;
}

export const argumentOf = (operand: Operand, span: Span): BoundArgument => ({
  span,
  name: null,
  modifier: null,
  operand,
});

/** A way to call a method with the given arguments. */
export interface Candidate {
  readonly method: Callable;
  /** Whether the last arguments are the items of a `params` list. */
  readonly isExpanded: boolean;
  /** These three go by argument. */
  readonly positions: readonly number[];
  readonly types: readonly Type[];
  readonly conversions: readonly Conversion[];
  readonly usesDefaults: boolean;
  readonly bindings: AnnotationBindings;
}

export interface Request {
  readonly arguments: readonly BoundArgument[];
  readonly typeArguments: readonly Type[];
  /** Of the type arguments. */
  readonly typeAnnotations?: readonly Annotation[];
  /** What the methods were found on, for the annotation of its type. */
  readonly receiver?: Owner | null;
}

/** A value, or a type that stands before a dot. */
export interface Owner {
  readonly type: Type;
}

/** The best candidate, or else all that apply: none, or several that tie. */
export function resolveOverload(methods: readonly Callable[], request: Request): Candidate | Candidate[] {
  const all = methods
    .filter((method) => !lacksArguments(method, request))
    .flatMap((method) => tryCandidate(method, false, request) ?? tryCandidate(method, true, request) ?? []);
  const plain = all.filter((each) => !hasNeedlessHandler(each, request));
  const applicable = plain.length > 0 ? plain : all;
  const outranks = (a: Callable, b: Callable) => {
    const [first, second] = [originOf(a).declaringType, originOf(b).declaringType];
    return first === second
      ? priorityOf(a) > priorityOf(b)
      : second.isAssignableFrom(first) && !first.isAssignableFrom(second);
  };
  const remaining =
    applicable.length < 2
      ? applicable
      : applicable.filter((each) => !applicable.some((other) => outranks(other.method, each.method)));
  return bestOf(remaining, (a, b) => compare(a, b, request.arguments)) ?? remaining;
}

/** A quick test that spares most overloads the reading of their signatures. */
function lacksArguments({ data }: Callable, request: Request): boolean {
  const isRequired = (each: ParameterData | undefined) =>
    each !== undefined && !(each.attributes & ParameterAttributes.Optional) && !isParams(each);
  return (
    data.parameters.length > request.arguments.length &&
    data.parameters.filter(isRequired).length > request.arguments.length
  );
}

/** An override counts as the method that was first declared. */
export function originOf<Method extends Callable>(method: Method): Method {
  if (method.memberType !== "Method" || !method.isVirtual || method.data.attributes & MethodAttributes.NewSlot)
    return method;
  const introduces = (each: MethodInfo) =>
    each.name === method.name &&
    each.isVirtual &&
    !!(each.data.attributes & MethodAttributes.NewSlot) &&
    sameParameters(method, each);
  return (ancestry(method.declaringType).flatMap(({ declared }) => declared.methods.filter(introduces))[0] ??
    method) as Method;
}

/** An indexer's stands on the property. */
export function priorityOf(method: Callable): number {
  const { data, declaringType, isSpecialName } = originOf(method);
  const indexer = isSpecialName
    ? declaringType.declared.properties.find((each) => each.data.getter?.data === data)
    : undefined;
  const blob = argumentsOf(indexer?.data ?? data, "OverloadResolutionPriority");
  return blob && blob.remaining >= 4 ? blob.u32() | 0 : 0;
}

export function isReadOnlyReference(parameter: ParameterInfo): boolean {
  return ["IsReadOnly", "RequiresLocation"].some((name) =>
    isMarked(parameter.data, `Runtime.CompilerServices.${name}`),
  );
}

function positionsOf(
  parameters: readonly ParameterInfo[],
  args: readonly BoundArgument[],
  isExpanded: boolean,
): number[] | undefined {
  const last = parameters.length - 1;
  const positions = args.map(({ name }, index) =>
    name ? parameters.findIndex((each) => each.name === name) : isExpanded ? Math.min(index, last) : index,
  );
  const firstMoved = positions.findIndex((position, index) => args[index]?.name && position !== index);
  const isValid = positions.every((position, index) => {
    const isItem = isExpanded && position === last && !args[index]?.name;
    return (
      position >= 0 &&
      position <= last &&
      (isItem || positions.indexOf(position) === index) &&
      (args[index]?.name || firstMoved < 0 || index < firstMoved)
    );
  });
  const isComplete = parameters.every(
    ({ position, isOptional }) => positions.includes(position) || isOptional || (isExpanded && position === last),
  );
  return isValid && isComplete ? positions : undefined;
}

/** The type that each argument goes to. */
function typesAt(parameters: readonly ParameterInfo[], positions: readonly number[], isExpanded: boolean): Type[] {
  const item = isExpanded && paramsItemOf(parameters.at(-1));
  return positions.map(
    (position) => (position === parameters.length - 1 && item) || present(parameters[position]).parameterType,
  );
}

function positionsIn(method: Callable, isExpanded: boolean, args: readonly BoundArgument[]): number[] | undefined {
  const parameters = method.getParameters();
  const isCallable = !method.isVarArg && !method.parameterTypes.some((type) => type.isPointer);
  return isCallable && (!isExpanded || paramsItemOf(parameters.at(-1)))
    ? positionsOf(parameters, args, isExpanded)
    : undefined;
}

/** Whether a method could be the one that dynamic arguments choose. Its type arguments cannot be inferred before that. */
export function mayApply(method: Callable, request: Request): boolean {
  return [false, true].some((isExpanded) => {
    if (method.genericArguments.length === 0 || request.typeArguments.length > 0)
      return tryCandidate(method, isExpanded, request);
    const [parameters, positions] = [method.getParameters(), positionsIn(method, isExpanded, request.arguments)];
    return (
      positions &&
      typesAt(parameters, positions, isExpanded).every(
        (type, index) =>
          type.containsGenericParameters ||
          conversionFor(
            present(request.arguments[index]),
            type,
            present(parameters[present(positions[index])]),
            undefined,
          ),
      )
    );
  });
}

function tryCandidate(open: Callable, isExpanded: boolean, request: Request): Candidate | undefined {
  const { arguments: args, typeArguments, typeAnnotations = [], receiver } = request;
  const positions = positionsIn(open, isExpanded, args);
  if (!positions) return undefined;
  const bindings = receiver
    ? AnnotationBindings.forMember(open, receiver.type, annotationOf(receiver))
    : new AnnotationBindings();
  bindings.set(open.genericArguments, typeAnnotations);
  const annotationAt = (index: number) => {
    const position = present(positions[index]);
    const whole = bindings.ofParameter(open, position);
    return isExpanded && position === open.parameterTypes.length - 1 ? whole?.parts[0] : whole;
  };

  const method = close(open, typeArguments, () =>
    inferTypeArguments(
      open.genericArguments,
      typesAt(open.getParameters(), positions, isExpanded).map((type, index) => ({
        type,
        operand: present(args[index]).operand,
        annotation: () => annotationAt(index),
      })),
      bindings,
    ),
  );
  if (!method) return undefined;
  const parameters = method.getParameters();
  const types = typesAt(parameters, positions, isExpanded);
  const conversions: Conversion[] = [];
  for (const [index, argument] of args.entries()) {
    const [type, parameter] = [present(types[index]), present(parameters[present(positions[index])])];
    const annotation =
      argument.operand.kind === "flexible" || isRetargetable(argument.operand) ? annotationAt(index) : undefined;
    const conversion = handlerFor(argument, type) ?? conversionFor(argument, type, parameter, annotation);
    if (!conversion) return undefined;
    conversions.push(conversion);
  }
  const usesDefaults = parameters.some(
    ({ position }) => !positions.includes(position) && !(isExpanded && position === parameters.length - 1),
  );
  return { method, isExpanded, positions, types, conversions, usesDefaults, bindings };
}

/** A method as it is before any argument is known but an extension's receiver. Undefined if it cannot be meant. */
export function closedBefore(
  open: MethodInfo,
  stated: readonly Type[],
  receiver?: BoundArgument,
): MethodInfo | undefined {
  const [type] = open.parameterTypes;
  const pairings = receiver && type ? [{ operand: receiver.operand, type, annotation: () => undefined }] : [];
  const infer = () => inferTypeArguments(open.genericArguments, pairings, new AnnotationBindings());
  const method = close(open, stated, infer) as MethodInfo | undefined;
  const first = method?.getParameters()[0];
  return !receiver || (first && conversionFor(receiver, first.parameterType, first, undefined)) ? method : undefined;
}

function close(method: Callable, stated: readonly Type[], infer: () => Type[] | undefined): Callable | undefined {
  if (method.memberType !== "Method" || !method.isGenericMethodDefinition)
    return stated.length === 0 ? method : undefined;
  const typeArguments = stated.length > 0 ? stated : infer();
  try {
    return typeArguments && method.makeGenericMethod(typeArguments);
  } catch (error) {
    if (error instanceof LookupError) return undefined;
    throw error;
  }
}

/** A handler needs no `ref`. It is made by `applyCandidate`, which knows the other arguments that it may take. */
function handlerFor({ operand, isReceiver, modifier }: BoundArgument, type: Type): Conversion | undefined {
  return !isReceiver && !modifier && operand.kind !== "flexible" && goesToHandler(operand, type)
    ? () => operand
    : undefined;
}

/** The framework's handlers do what a string would, unless a hole looks at the builder. Every target takes the string. */
function hasNeedlessHandler({ method, types }: Candidate, { arguments: args }: Request): boolean {
  const { declaringType } = method;
  const isNeedless = ({ operand }: BoundArgument, index: number) =>
    goesToHandler(operand, present(types[index])) && !mentions(operand, declaringType);
  return !!declaringType.definition?.isShared && args.some(isNeedless);
}

function conversionFor(
  { operand, modifier, isReceiver }: BoundArgument,
  type: Type,
  parameter: ParameterInfo,
  annotation: Annotation,
): Conversion | undefined {
  const wanted = withoutByRef(type);
  const isReadOnly = type.isByRef && isReadOnlyReference(parameter);
  if (modifier) {
    const agrees =
      type.isByRef &&
      (modifier === "out") === (parameter.isOut && !parameter.isIn) &&
      (modifier !== "in" || isReadOnly);
    return !agrees
      ? undefined
      : operand.kind === "flexible"
        ? operand.to(wanted, false, annotation)
        : operand.type === wanted
          ? () => operand
          : undefined;
  }
  if (type.isByRef && !isReadOnly && !(isReceiver && operand.type === wanted)) return undefined;
  const from = operand.type;
  if (
    isReceiver &&
    !(from && (isImplicitReference(from, wanted) || isBoxing(from, wanted) || isSpanConversion(from, wanted)))
  )
    return undefined;
  return implicitConversion(operand, wanted, annotation);
}

/** The C# specification's "better function member". */
function compare(a: Candidate, b: Candidate, args: readonly BoundArgument[]): number {
  const pairs = args.map((argument, index) => ({
    argument,
    first: present(a.types[index]),
    second: present(b.types[index]),
  }));
  const byArguments = combine(
    pairs.map(({ argument, first, second }) =>
      argument.modifier ? 0 : compareConversions(argument.operand, withoutByRef(first), withoutByRef(second)),
    ),
  );
  if (byArguments !== 0) return byArguments ?? 0;

  const prefer = (holds: (candidate: Candidate) => boolean | number) => Number(holds(a)) - Number(holds(b));
  const byCompleteness = () => prefer(({ usesDefaults }) => !usesDefaults);
  if (pairs.some(({ first, second }) => withoutByRef(first) !== withoutByRef(second)))
    return a.usesDefaults === b.usesDefaults ? 0 : prefer(({ isExpanded }) => !isExpanded) || byCompleteness();
  const declared = ({ method, positions }: Candidate) =>
    positions.map((position) => present(method.definition.parameterTypes[position]));
  return (
    prefer(({ method }) => method.genericArguments.length === 0) ||
    prefer(({ isExpanded }) => !isExpanded) ||
    prefer(({ isExpanded, method }) => isExpanded && method.parameterTypes.length) ||
    byCompleteness() ||
    compareSpecificity(declared(a), declared(b)) ||
    prefer(({ types }) => -types.filter((type) => type.isByRef).length) ||
    (a.isExpanded && b.isExpanded ? compareParams(a.method, b.method) : 0)
  );
}

function compareParams(a: Callable, b: Callable): number {
  const [first, second] = [present(a.parameterTypes.at(-1)), present(b.parameterTypes.at(-1))];
  // Where C# would pass the framework a span, an array means the same, and every framework has that overload.
  const byArray = a.declaringType.definition?.isShared ? Number(first.isArray) - Number(second.isArray) : 0;
  return byArray || Number(isBetterCollection(first, second)) - Number(isBetterCollection(second, first));
}

function compareSpecificity(first: readonly Type[], second: readonly Type[]): number {
  const each = first.map((a, index) => {
    const b = second[index] ?? a;
    return (
      Number(b.isGenericParameter) - Number(a.isGenericParameter) ||
      (a.definition === b.definition ? compareSpecificity(a.parts, b.parts) : 0)
    );
  });
  return combine(each) ?? 0;
}
