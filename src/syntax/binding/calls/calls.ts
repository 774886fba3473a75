import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { type DeclarationData, hasAttribute } from "../../../types/member-data.ts";
import type { ParameterInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Argument, SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { asHandler, goesToHandler, handlerArgumentNames } from "../conversions/interpolations.ts";
import { statedDefaultOf } from "../functions/signatures.ts";
import { needsTypeParameter, refuseDirectUse } from "../functions/static-members.ts";
import { type Annotation, annotated } from "../names/annotations.ts";
import { argumentsOf, nextString } from "../names/attributes.ts";
import { declaredConstantOf } from "../names/declared-constants.ts";
import { annotationIn, bindType, isVar } from "../names/type-names.ts";
import { describe, type Flexible } from "../operand.ts";
import { isDiscard, refuseIfReadOnly } from "../operators/assignments.ts";
import { defaultValue } from "../operators/constants.ts";
import { copyOf, isStorage, isVariable, Temporaries } from "../operators/places.ts";
import { hasRefLocals, isCovariantElement, referenceTo, referentOf, referred } from "../references.ts";
import type { Scope } from "../scope.ts";
import {
  type BoundArgument,
  type Callable,
  type Candidate,
  isReadOnlyReference,
  type Request,
  resolveOverload,
} from "./overloads.ts";
import { paramsList } from "./params.ts";
import { builderOf } from "./stand-ins.ts";

export function bindArguments(args: readonly Argument[], scope: Scope): BoundArgument[] {
  return args.map(({ name, modifier, value }) => {
    const declares = value.kind === "declaration" || (modifier === "out" && isDiscard(value, scope));
    const operand = declares ? outVariable(value as SyntaxOf<"declaration" | "name">, scope) : scope.bind(value);
    if (modifier && !declares) {
      if (modifier !== "in") refuseIfReadOnly(value, scope);
      if (!(modifier === "in" ? isStorage(operand) : isVariable(operand, scope)))
        fail(
          value,
          `What follows ${modifier} must be a variable, a field or an array's element, and not be read-only.`,
        );
      if (operand.kind === "member" && operand.member.isStatic && scope.binder.sandbox)
        fail(value, `Passing the static ${operand.member} by reference is not allowed here.`);
    }
    return { span: value, name: name?.text ?? null, modifier, operand };
  });
}

/** It is declared once an overload has been chosen. */
function outVariable(syntax: SyntaxOf<"declaration" | "name">, scope: Scope): Flexible {
  const stated = syntax.kind === "declaration" && !isVar(syntax.type) ? syntax.type : null;
  const type = stated && bindType(stated, scope);
  const declare = (wanted: Type, annotation: Annotation) => () =>
    scope.declare(
      syntax.name.text === "_" ? { ...syntax.name, text: `<${syntax.start}>` } : syntax.name,
      wanted,
      stated ? annotationIn(stated) : annotation,
    );
  const to: Flexible["to"] = (wanted, _, annotation) =>
    (type ?? wanted) === wanted ? declare(wanted, annotation) : undefined;
  return annotated({ kind: "flexible", description: "out var", type, to }, annotationIn(stated));
}

/** `what` names the methods, for an error. */
export function chooseOverload(what: string, methods: readonly Callable[], request: Request, span: Span): Candidate {
  const chosen = resolveOverload(methods, request);
  return Array.isArray(chosen) ? refuseCall(what, methods, chosen, request, span) : chosen;
}

export function refuseCall(
  what: string,
  methods: readonly Callable[],
  tied: readonly Candidate[],
  { arguments: args }: Request,
  span: Span,
): never {
  const list = (all: readonly Callable[]) =>
    all
      .slice(0, 8)
      .map((each) => `\n    ${each}`)
      .join("") + (all.length > 8 ? "\n    ..." : "");
  if (tied.length > 0)
    fail(
      span,
      `This call could mean any of these. Cast an argument to choose:${list(tied.map(({ method }) => method))}`,
    );
  const inner = args.map(({ operand }) => operand.kind === "flexible" && operand.function?.fault).find(Boolean);
  if (inner) throw inner;
  const given = args
    .filter(({ isReceiver }) => !isReceiver)
    .map(
      ({ name, modifier, operand }) =>
        `${name ? `${name}: ` : ""}${modifier ? `${modifier} ` : ""}${describe(operand)}`,
    );
  return fail(span, `${what} does not take (${given.join(", ")}). There is:${list(methods)}`);
}

/** Builds a call from its arguments in the order of the parameters, though they are evaluated in the order written. */
export function applyCandidate(
  candidate: Candidate,
  args: readonly BoundArgument[],
  instance: Expression | null,
  scope: Scope,
  build: (instance: Expression | null, args: Expression[]) => Expression,
): Expression {
  const { method, positions, isExpanded, types, conversions } = candidate;
  const parameters = method.getParameters();
  const temporaries = new Temporaries();
  const parameterAt = (index: number) => present(parameters[present(positions[index])]);
  const isHandler = (index: number) =>
    !args[index]?.modifier && goesToHandler(present(args[index]).operand, present(types[index]));
  const sharesArguments = (index: number) => isHandler(index) && handlerArgumentNames(parameterAt(index)).length > 0;
  const isReordered = positions.some(
    (position, index) => position < (positions[index - 1] ?? 0) || sharesArguments(index),
  );
  const receiver =
    instance && isReordered
      ? instance.type.isValueType && isVariable(instance, scope)
        ? temporaries.holdPlace(instance)
        : temporaries.hold(instance)
      : instance;
  const values: Expression[] = [];
  const handlerAt = (index: number) => {
    const { operand, span } = present(args[index]);
    const others = handlerArgumentNames(parameterAt(index)).map((name) => {
      const at = positions.indexOf(parameters.findIndex((each) => each.name === name));
      const value = (name ? values[at] : receiver) ?? fail(span, `The argument ${name} must come before this string.`);
      return { operand: value, modifier: args[at]?.modifier ?? null };
    });
    return asHandler(operand, withoutByRef(present(types[index])), others);
  };
  const valueAt = (index: number) => {
    const value = isHandler(index) ? handlerAt(index) : present(conversions[index])();
    if (!types[index]?.isByRef || isHandler(index)) return isReordered ? temporaries.hold(value) : value;
    const parameter = parameterAt(index);
    if (!args[index]?.modifier && !isReadOnlyReference(parameter) && !isVariable(value, scope))
      fail(present(args[index]).span, "This method needs a variable to be called on.");
    if (isReadOnlyReference(parameter) && isCovariantElement(value) && hasRefLocals(scope)) {
      const element = referentOf(referenceTo(value, true));
      return isReordered ? temporaries.holdPlace(element) : element;
    }
    // A tree would write a property back, even through an `in` parameter.
    const isProperty =
      (value.kind === "member" && value.member.memberType === "Property") || (value.kind === "index" && value.indexer);
    return isReordered ? temporaries.holdPlace(isProperty ? copyOf(value) : value) : isProperty ? copyOf(value) : value;
  };
  for (const index of conversions.keys()) values.push(valueAt(index));
  const ordered = parameters.map((parameter) => {
    const own = values.filter((_, index) => positions[index] === parameter.position);
    if (!isExpanded || parameter.position < parameters.length - 1)
      return own[0] ?? omitted(parameter, candidate, args, scope);
    return paramsList(parameter.parameterType, own, args.at(-1)?.span ?? { start: 0, end: 0 }, scope);
  });
  return temporaries.finishPlace(build(receiver, ordered));
}

export function buildCall(
  candidate: Candidate,
  args: readonly BoundArgument[],
  instance: Expression | null,
  span: Span,
  scope: Scope,
): Expression {
  const { method, bindings } = candidate;
  const build = builderOf(method);
  if (!build) scope.binder.sandbox?.checkMember(method, instance?.type ?? method.declaringType, span);
  if (!build && needsTypeParameter(method)) refuseDirectUse(method, span);
  if (method.isSpecialName && method.memberType === "Method" && method.name !== "Invoke")
    fail(span, `${method.name} is an operator or an accessor, which C# does not call by name.`);
  const call = applyCandidate(
    candidate,
    args,
    instance,
    scope,
    (receiver, values) =>
      build?.(method.genericArguments, values, span) ??
      (method.memberType === "Method" ? referred(E.call(receiver, method, values)) : E.new(method, values)),
  );
  // No symbol is defined here, so such calls are left out, as in a release build.
  if (hasAttribute(method.data, "System.Diagnostics.ConditionalAttribute")) return E.ifThen(E.constant(false), call);
  return annotated(call, bindings.ofResult(method));
}

function omitted(
  parameter: ParameterInfo,
  { positions, method }: Candidate,
  args: readonly BoundArgument[],
  scope: Scope,
): Expression {
  const type = withoutByRef(parameter.parameterType);
  const data = present(parameter.data);
  const quoted = argumentsOf(data, "CallerArgumentExpression");
  const name = quoted && nextString(quoted);
  const argument = args[positions.indexOf(method.getParameters().findIndex((each) => each.name === name))];
  if (argument) return E.constant(scope.binder.source.slice(argument.span), type);
  const stated = statedDefaultOf(data);
  if (stated) return stated.type === type ? stated : defaultValue(type);
  return declaredConstantOf(data, type) ?? unstatedDefault(type, data);
}

/** What C# passes for an optional parameter that has no constant. */
function unstatedDefault(type: Type, data: DeclarationData): Expression {
  const date = argumentsOf(data, "DateTimeConstant");
  if (date) {
    const ticks = E.constant(date.i64());
    return E.convert(E.new(Types.dateTime.getConstructor([Types.int64]), ticks), type);
  }
  return type === Types.object ? E.field(null, Types.type.getField("Missing")) : defaultValue(type);
}
