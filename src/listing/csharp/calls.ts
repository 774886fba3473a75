import { HandleOf } from "../../compiler/trees/intrinsics.ts";
import { isMemberOf } from "../../compiler/trees/library.ts";
import { addressedOperands } from "../../compiler/trees/operands.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { sameItems } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { isStringHandler } from "../../syntax/binding/names/attributes.ts";
import { findInstanceOf, somePart } from "../../types/assignability.ts";
import { membersOf, sameParameters } from "../../types/lookup.ts";
import { hasAttribute } from "../../types/member-data.ts";
import type { ConstructorInfo, MethodInfo, ParameterInfo } from "../../types/members.ts";
import { bestOverloads, closeOver } from "../../types/overloads.ts";
import { canChangeInPlace } from "../../types/purity.ts";
import { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { at, type Code, Level, loosely, primary } from "./code.ts";
import { isPlace } from "./facts.ts";
import { commaList, grouped, softBreak } from "./layout.ts";
import { typeArgumentsOf, typeCode } from "./literals.ts";
import { isNameable } from "./names.ts";
import { inPlaceOperatorCode, operatorCallCode } from "./operators.ts";
import { isDynamic, isOverride, withoutDynamic } from "./places.ts";
import { interpolationCode } from "./strings.ts";
import { fitted, type Writer, type Writing } from "./writer.ts";

type Callee = MethodInfo | ConstructorInfo;

export const methodsNamed = (type: Type, name: string) =>
  membersOf(type, "methods", { nonPublic: true }, (each) => each === name);

export function modifierOf({ parameterType, isIn, isOut }: ParameterInfo): string {
  if (!parameterType.isByRef) return "";
  return isIn === isOut ? "ref " : isOut ? "out " : "in ";
}

const isQueryOperator = ({ declaringType }: Callee) =>
  /^System\.Linq\.(Enumerable|Queryable)$/.test(declaringType.definition?.fullName ?? "");

const isLambda = (node: Expression) => node.kind === "lambda" || node.nodeType === "Quote";

const isOfMethod = ({ shape }: Type) => shape.kind === "parameter" && shape.ofMethod;

/** The arguments, each as short as it can be without C# choosing another overload or other type arguments. */
export function argumentTexts(
  callee: Callee,
  overloads: readonly Callee[],
  args: readonly Expression[],
  codes: readonly Code[],
  writer: Writer,
  isInferred = false,
): string[] {
  const rivals = overloads.filter((each) => each.definition !== callee.definition && mayTake(each, args.length));
  return callee.getParameters().map((parameter, index) => {
    const [node, code, wanted] = [present(args[index]), present(codes[index]), parameter.parameterType];
    if (wanted.isByRef) return modifierOf(parameter) + code.text;
    const isContested = rivals.some((each) => each.parameterTypes[index] !== wanted);
    const infers = isInferred && somePart(present(callee.data.signature.parameterTypes[index]), isOfMethod);
    // C# would rather give an interpolated string to a handler than to a string.
    const hasHandler = rivals.some(({ parameterTypes: { [index]: type } }) => type && isStringHandler(type));
    let given = code;
    if (isDynamic(parameter.data)) given = code;
    else if (hasHandler && code.text.includes('$"')) given = writer.cast(code, wanted);
    else if (isLambda(node) && node.type === wanted && (!isContested || isQueryOperator(callee))) given = loosely(code);
    else if (isContested)
      given =
        isQueryOperator(callee) && isInstanceOf(node.type, wanted) ? code : writer.upcast(code, node.type, wanted);
    else if (!infers) given = fitted(code, node.type, wanted);
    return given.isLessThan && index < args.length - 1 ? `(${given.text})` : given.text;
  });
}

/** Optional parameters and `params` let an overload take other numbers of arguments. */
function mayTake(overload: Callee, count: number): boolean {
  const parameters = overload.getParameters();
  const last = parameters
    .at(-1)
    ?.data?.customAttributes.some(({ typeName }) => /\.Param(Array|Collection)Attr/.test(typeName));
  return parameters.length === count || last === true || parameters[count]?.isOptional === true;
}

function isInstanceOf(type: Type, wanted: Type): boolean {
  return type === wanted || (wanted.definition !== null && findInstanceOf(wanted.definition, type) === wanted);
}

/** Whether C# would find the method's type arguments by itself. */
function isInferable(method: MethodInfo, overloads: readonly MethodInfo[], args: readonly Expression[]): boolean {
  const sources: Type[] = [];
  for (const [index, declared] of method.data.signature.parameterTypes.entries()) {
    const [node, wanted] = [present(args[index]), present(method.parameterTypes[index])];
    if (!somePart(declared, isOfMethod)) continue;
    if (!wanted.isByRef && !isInstanceOf(node.type, wanted)) return false;
    const lambdaType = node.nodeType === "Quote" ? declared.genericArguments[0] : declared;
    if (!isLambda(node)) sources.push(declared);
    else if (lambdaType?.name.startsWith("Func`")) sources.push(present(lambdaType.genericArguments.at(-1)));
    else if (!lambdaType?.isDelegate) return false;
  }
  const isFixed = (parameter: Type) => sources.some((source) => somePart(source, (part) => part === parameter));
  if (!method.data.genericParameters.every(isFixed)) return false;
  const types = method.parameterTypes;
  const closed = overloads.flatMap((each) =>
    each.definition === method.definition ? method : (closeOver(each, undefined, types) ?? []),
  );
  // Of `Max<T>` and `Max<T, TResult>`, C# takes the more specific.
  const isWider = (each: MethodInfo) =>
    isQueryOperator(each) && each.genericArguments.length > method.genericArguments.length;
  return sameItems(
    bestOverloads(closed, types).filter((each) => !isWider(each)),
    [method],
  );
}

/** Whether `receiver.Name(...)` reaches this method, or the override that it stands for. */
function isFoundOn(type: Type, method: MethodInfo): boolean {
  const owner = method.declaringType;
  if (type === owner) return true;
  const overloads = methodsNamed(type, method.name);
  if (owner === Types.object && type.isInterface) return overloads.length === 0;
  const found = overloads.find((each) => sameParameters(each, method));
  if (type.isValueType) return found?.isPublic === true && (found.isVirtual || found.definition === method.definition);
  const isNearer = (each: MethodInfo) => each.declaringType !== owner && !each.declaringType.isAssignableFrom(owner);
  return (
    found !== undefined &&
    (type.isInterface || !owner.isInterface) &&
    !overloads.some((each) => isNearer(each) && !isOverride(each) && mayTake(each, method.parameterTypes.length))
  );
}

/** Whether `source.Name(...)` reaches this query operator, with the usings that every project has. */
function readsAsQuery(method: MethodInfo, args: readonly Expression[]): boolean {
  const [source, ...others] = args;
  const wanted = method.parameterTypes[0];
  if (!isQueryOperator(method) || !source || !wanted?.isInterface || !/Enumerable|Queryable/.test(wanted.name))
    return false;
  const { type } = source;
  if (
    !isInstanceOf(type, wanted) ||
    methodsNamed(type, method.name).some((each) => !each.isStatic && mayTake(each, others.length))
  )
    return false;
  if (/Queryable|Parallel|Immutable/.test(`${type.name}${type.getInterfaces().map(({ name }) => name)}`))
    return method.declaringType.name === "Queryable";
  const spanMethods =
    type.isArray || type === Types.string ? methodsNamed(frameworkType("System.MemoryExtensions"), method.name) : [];
  return others.some(isLambda) || !spanMethods.some((each) => mayTake(each, args.length));
}

/** C# 14 takes `array.Contains(x)` for the method on spans. */
function searchedArrayOf({ method, arguments: [span] }: NodeOfKind<"methodCall">): Expression | undefined {
  if (method.name !== "Contains" || !isMemberOf(method, "System.MemoryExtensions")) return undefined;
  const conversion = span?.kind === "methodCall" || span?.kind === "unary" ? span.method : null;
  if (conversion?.name !== "op_Implicit" || !isMemberOf(conversion, "System.ReadOnlySpan`1")) return undefined;
  const [array] = childrenOf(present(span));
  return array && array.type === method.genericArguments[0]?.makeArrayType() ? array : undefined;
}

export function* callCode(node: NodeOfKind<"methodCall">, writer: Writer): Writing<Code> {
  const { object, method, arguments: args } = node;
  const { names } = writer;
  if (method.isSpecialName && method.name.startsWith("op_") && !object) return yield* operatorCallCode(node, writer);
  if (args[0] instanceof HandleOf && args[0].subject instanceof Type && method.name === "GetTypeFromHandle")
    return typeCode(args[0].subject, names);
  const interpolation = yield* interpolationCode(node, writer);
  if (interpolation) return interpolation;
  const array = searchedArrayOf(node);
  const codes = yield* writer.operands(array ? [array, ...args.slice(1)] : childrenOf(node), addressedOperands(node));
  const receiver = object && present(codes.shift());
  const isFound = object !== null && isFoundOn(object.type, method);
  if (object && !isFound && object.type.isValueType && canChangeInPlace(object.type) && isPlace(object))
    names.remark(`The tree calls ${method} on the struct itself, where this calls it on a copy.`);
  const overloads = methodsNamed(isFound ? object.type : method.declaringType, method.name);
  const isInferred =
    method.genericArguments.length > 0 &&
    (isInferable(method, overloads, args) || !method.genericArguments.every(isNameable));
  const texts = argumentTexts(method, overloads, args, codes, writer, isInferred);
  const isQuery = array !== undefined || readsAsQuery(method, args);
  const list = `(${commaList(isQuery ? texts.slice(1) : texts)})`;
  const target = isQuery
    ? present(codes[0])
    : receiver && (isFound ? receiver : writer.cast(receiver, method.declaringType));
  const start = target ? at(Level.primary, target) : names.type(method.declaringType);
  if (method.declaringType.isDelegate && method.name === "Invoke")
    return withoutDynamic(primary(start + list, { isStatement: true }), node.type, method.data.result, writer);
  const event = method.isSpecialName && /^(add|remove)_(\w+)$/.exec(method.name);
  if (event)
    return {
      text: `${start}.${event[2]} ${event[1] === "add" ? "+" : "-"}= ${texts[0]}`,
      level: Level.assignment,
      isStatement: true,
    };
  const inPlace =
    method.isSpecialName && target && inPlaceOperatorCode(method.name, target, texts[0]?.replace(/^in /, ""));
  if (inPlace) return inPlace;
  if (method.isSpecialName) names.remark(`C# cannot call ${method} by itself.`);
  if (hasAttribute(method.data, "System.Diagnostics.ConditionalAttribute"))
    names.remark(`C# leaves out a call of ${method} unless its symbol is defined.`);
  const link = `.${names.member(method)}${isInferred ? "" : typeArgumentsOf(method, names)}${list}`;
  const goesOn = target?.level === Level.primary && target.chain;
  const chain = goesOn ? goesOn + softBreak + link : start + link;
  const code = primary(goesOn ? grouped(chain) : chain, { isStatement: true, chain });
  return withoutDynamic(code, node.type, method.data.result, writer);
}
