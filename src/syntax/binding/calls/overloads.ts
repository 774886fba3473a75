import { MethodAttributes, ParameterAttributes } from "../../../spec/flags.ts";
import { LookupError, present } from "../../../support/errors.ts";
import { findInstanceOf, withoutByRef } from "../../../types/assignability.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import { ancestry, sameParameters } from "../../../types/lookup.ts";
import {
  type ConstructorInfo,
  hasAttribute,
  type MethodInfo,
  type ParameterData,
  type ParameterInfo,
} from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType } from "../../../types/well-known.ts";
import type { Modifier } from "../../ast.ts";
import type { Span } from "../../source.ts";
import { isBoxing, isImplicitReference, isSpanConversion, spanElementOf } from "../conversions/conversion-rules.ts";
import { implicitConversion } from "../conversions/conversions.ts";
import { AnnotationBindings, annotationOf } from "../names/annotations.ts";
import type { Conversion, Operand } from "../operand.ts";
import { bestOf, combine, compareConversions, delegateOf } from "./betterness.ts";
import { inferTypeArguments } from "./inference.ts";

export type Callable = MethodInfo | ConstructorInfo;

export interface BoundArgument {
  readonly span: Span;
  readonly name: string | null;
  readonly modifier: Modifier;
  readonly operand: Operand;
  /** Whether it is the `this` of an extension method, which converts less freely. */
  readonly isReceiver?: boolean;
}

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
  readonly names: AnnotationBindings;
}

export interface Request {
  readonly arguments: readonly BoundArgument[];
  readonly typeArguments: readonly Type[];
  /** What a method is called on, for the tuple names of its type. */
  readonly receiver?: Operand | null;
}

/** The best candidate, or else all that apply: none, or several that tie. */
export function resolveOverload(methods: readonly Callable[], request: Request): Candidate | Candidate[] {
  const applicable = methods
    .filter((method) => !lacksArguments(method, request))
    .flatMap((method) => tryCandidate(method, false, request) ?? tryCandidate(method, true, request) ?? []);
  const outranks = (a: Callable, b: Callable) => {
    const [first, second] = [originOf(a), originOf(b)];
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

function isParams(parameter: ParameterData): boolean {
  return (
    hasAttribute(parameter, "System.ParamArrayAttribute") ||
    hasAttribute(parameter, "System.Runtime.CompilerServices.ParamCollectionAttribute")
  );
}

/** An override counts as a member of the type that first declared it. */
function originOf(method: Callable): Type {
  const overrides =
    method.memberType === "Method" && method.isVirtual && !(method.data.attributes & MethodAttributes.NewSlot);
  const declares = ({ declared }: Type) =>
    overrides &&
    declared.methods.some((each) => each.name === method.name && each.isVirtual && sameParameters(method, each));
  return ancestry(method.declaringType).findLast(declares) ?? method.declaringType;
}

function priorityOf({ data }: Callable): number {
  const blob = data.customAttributes.find(({ typeName }) =>
    typeName.endsWith(".OverloadResolutionPriorityAttribute"),
  )?.blob;
  return blob && blob.length >= 6 ? new DataView(blob.buffer, blob.byteOffset).getInt32(2, true) : 0;
}

const marked = ({ data }: ParameterInfo, name: string) => data !== undefined && hasAttribute(data, name);

export function isReadOnlyReference(parameter: ParameterInfo): boolean {
  return ["IsReadOnly", "RequiresLocation"].some((name) =>
    marked(parameter, `System.Runtime.CompilerServices.${name}Attribute`),
  );
}

/** The type of the items of a `params` parameter that an array can be passed to. */
export function paramsItemOf(parameter: ParameterInfo | undefined): Type | undefined {
  if (!parameter?.data || !isParams(parameter.data)) return undefined;
  const type = parameter.parameterType;
  const listed = type.isInterface
    ? findInstanceOf(frameworkType("System.Collections.Generic.IEnumerable`1"), type)?.parts[0]
    : undefined;
  return type.elementType ?? spanElementOf(type) ?? listed;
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

function tryCandidate(open: Callable, isExpanded: boolean, request: Request): Candidate | undefined {
  const { arguments: args, typeArguments, receiver } = request;
  const declared = open.getParameters();
  if (
    (isExpanded && !paramsItemOf(declared.at(-1))) ||
    open.isVarArg ||
    open.parameterTypes.some((type) => type.isPointer)
  )
    return undefined;
  const positions = positionsOf(declared, args, isExpanded);
  if (!positions) return undefined;
  const typesIn = (parameters: readonly ParameterInfo[]) =>
    positions.map(
      (position) =>
        (isExpanded && position === parameters.length - 1 && paramsItemOf(parameters[position])) ||
        present(parameters[position]).parameterType,
    );

  const names = new AnnotationBindings();
  if (receiver?.type) names.learn(open.definition.declaringType, receiver.type, annotationOf(receiver));
  const original = typesIn(open.definition.getParameters());
  for (const [index, { operand }] of args.entries())
    if (operand.type) names.learn(withoutByRef(present(original[index])), operand.type, annotationOf(operand));

  const method = close(open, typeArguments, () =>
    inferTypeArguments(
      open.genericArguments,
      typesIn(declared).map((type, index) => ({ type, operand: present(args[index]).operand })),
      names,
    ),
  );
  if (!method) return undefined;
  const parameters = method.getParameters();
  const types = typesIn(parameters);
  const conversions: Conversion[] = [];
  for (const [index, argument] of args.entries()) {
    const callable = argument.operand.kind === "flexible" && argument.operand.function;
    const delegate = callable && delegateOf(present(original[index]));
    if (callable && delegate)
      callable.parameterAnnotations = invokeMethodOf(delegate).parameterTypes.map((type) => names.apply(type));
    const conversion = conversionFor(argument, present(types[index]), present(parameters[present(positions[index])]));
    if (!conversion) return undefined;
    conversions.push(conversion);
  }
  const usesDefaults = parameters.some(
    ({ position }) => !positions.includes(position) && !(isExpanded && position === parameters.length - 1),
  );
  return { method, isExpanded, positions, types, conversions, usesDefaults, names };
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

function conversionFor(
  { operand, modifier, isReceiver }: BoundArgument,
  type: Type,
  parameter: ParameterInfo,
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
        ? operand.to(wanted, false)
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
  return implicitConversion(operand, wanted);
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
    // C# would pass the same items as a span. An array means the same, and every framework has it.
    prefer(({ isExpanded, method }) => isExpanded && (method.parameterTypes.at(-1)?.isArray ?? false)) ||
    prefer(({ isExpanded, method }) => isExpanded && (method.parameterTypes.at(-1)?.isByRefLike ?? false))
  );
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
