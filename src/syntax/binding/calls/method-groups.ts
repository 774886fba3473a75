import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { DereferenceExpression } from "../../../expressions/nodes/dereference.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { delegateTypeOf, invokeMethodOf } from "../../../types/delegates.ts";
import type { MethodInfo } from "../../../types/members.ts";
import { returnsReadOnly } from "../../../types/purity.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { impliedName, type Name } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { isImplicitReference } from "../conversions/conversion-rules.ts";
import { siteReceiver, staticReceiver } from "../dynamic/call-sites.ts";
import { hasDynamicArgument, invokeMember, isChosenAtRunTime } from "../dynamic/calls.ts";
import { settled } from "../dynamic/settled.ts";
import { directionsOf, withOptionals } from "../functions/signatures.ts";
import { constrainedCalls } from "../functions/static-members.ts";
import { type Annotation, annotated, composite, isDynamic } from "../names/annotations.ts";
import { receiverArgument, staticExtensions } from "../names/extension-members.ts";
import { annotationIn, typeArgumentsOf } from "../names/type-names.ts";
import type { Flexible, FunctionOperand } from "../operand.ts";
import { realDelegate } from "../operators/delegates.ts";
import { isNull } from "../operators/nulls.ts";
import { copyOf, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { buildCall, refuseCall } from "./calls.ts";
import {
  type BoundArgument,
  type Callable,
  type Candidate,
  closedBefore,
  mayApply,
  type Owner,
  originOf,
  type Request,
  resolveOverload,
} from "./overloads.ts";
import { builderOf } from "./stand-ins.ts";

/** A method's name, before its arguments say which overload it means. */
export class MethodGroup {
  readonly #typeArguments: readonly Type[];

  constructor(
    readonly name: Name,
    /** Null for static methods. Given one, extension methods are tried too. */
    readonly instance: Expression | null,
    readonly methods: readonly MethodInfo[],
    readonly scope: Scope,
    readonly owner: Owner | null = instance,
  ) {
    this.#typeArguments = typeArgumentsOf(name, scope);
  }

  call(written: readonly BoundArgument[], span: Span, isUnused: boolean): Expression {
    const args = written.map((each) => this.#respelt(each));
    const late = this.#callAtRunTime(args, span, isUnused);
    if (late) return late;
    const { chosen, given, tried } = this.#resolve(args, this.instance);
    if (Array.isArray(chosen))
      return refuseCall(this.name.text, tried, chosen, { arguments: given, typeArguments: [] }, span);
    const call = buildCall(chosen, given, chosen.method.isStatic ? null : this.instance, this.name, this.scope);
    return hasDynamicArgument(args) && !builderOf(chosen.method) ? settled(call) : call;
  }

  /** Undefined unless one method is the best for these arguments. */
  chosenFor(args: readonly BoundArgument[]): Callable | undefined {
    const { chosen } = this.#resolve(args, this.instance);
    return Array.isArray(chosen) ? undefined : chosen.method;
  }

  #respelt(argument: BoundArgument): BoundArgument {
    const { spelling, imports } = this.scope.binder;
    const declared = () =>
      [...this.methods, ...imports.extensionMethods(this.name.text).flat()].flatMap((each) =>
        each.getParameters().map(({ name }) => name),
      );
    return argument.name
      ? { ...argument, name: spelling.of(impliedName(argument.name, argument.span), declared).text }
      : argument;
  }

  #callAtRunTime(args: readonly BoundArgument[], span: Span, isUnused: boolean): Expression | undefined {
    const { instance, name, scope, methods } = this;
    const request = this.#request(args);
    if (instance && isDynamic(instance)) return invokeMember({ value: instance }, name.text, request, isUnused);
    // A local function has no overloads, so its arguments only need converting.
    if (!hasDynamicArgument(args) || methods.some(builderOf)) return undefined;
    const possible = methods.find((method) => mayApply(method, request));
    if (!possible && instance && scope.binder.imports.extensionMethods(name.text).flat().length > 0)
      fail(span, `The extension method ${name.text} cannot take a dynamic argument. Cast the argument.`);
    if (!isChosenAtRunTime(name.text, methods, request, span, scope)) return undefined;
    const receiver = instance ? siteReceiver(instance, span, scope) : staticReceiver(present(possible).declaringType);
    return invokeMember(receiver, name.text, request, isUnused);
  }

  #request(args: readonly BoundArgument[]): Request {
    const typeAnnotations = this.name.typeArguments.map(annotationIn);
    return { arguments: args, typeArguments: this.#typeArguments, typeAnnotations, receiver: this.owner };
  }

  /** As a delegate, it becomes a lambda that makes the call. */
  asOperand(): Flexible {
    const forTypes = (types: readonly Type[], instance = this.instance, annotations: readonly Annotation[] = []) => {
      // A parameter that is itself dynamic counts as an object here.
      const parameters = types.map((type, index) =>
        annotated(E.parameter(type), annotations[index]?.isDynamic ? undefined : annotations[index]),
      );
      const modifierOf = (index: number) =>
        this.methods.some((method) => method.getParameters()[index]?.isOut) ? "out" : "ref";
      const args = parameters.map(
        (operand, index): BoundArgument => ({
          span: this.name,
          name: null,
          modifier: operand.isByRef ? modifierOf(index) : null,
          operand,
        }),
      );
      const { chosen, given } = this.#resolve(args, instance, true);
      const fits = (candidate: Candidate) =>
        !candidate.isExpanded &&
        args.every(({ operand }, index) =>
          isImplicitReference(operand.type as Type, withoutByRef(candidate.types.at(index - args.length) as Type)),
        );
      return Array.isArray(chosen) || !fits(chosen) ? undefined : { chosen, given, parameters };
    };
    const to = (type: Type) => {
      if (!type.isDelegate)
        return isImplicitReference(natural()?.type ?? Types.void, type)
          ? () => E.convert(natural() as Expression, type)
          : undefined;
      const { parameterTypes, returnType } = invokeMethodOf(type);
      const found = forTypes(parameterTypes);
      if (!found || !isImplicitReference(found.chosen.method.returnType, returnType)) return undefined;
      if (returnsReadOnly(found.chosen.method) !== returnsReadOnly(invokeMethodOf(type))) return undefined;
      return () => {
        const temporaries = new Temporaries();
        const target = this.instance && temporaries.hold(this.instance);
        const { chosen, given, parameters } = forTypes(parameterTypes, target) ?? found;
        // Making the delegate is what fails on null, not calling it.
        if (target && !target.type.isValueType && !chosen.method.isStatic)
          temporaries.run(nullCheck(target, isDispatched(chosen.method)));
        const call = buildCall(chosen, given, chosen.method.isStatic ? null : target, this.name, this.scope);
        return temporaries.finish(delegateFor(type, call, parameters, this.scope));
      };
    };
    const natural = (): Expression | undefined => {
      const only = this.#soleSignature();
      if (!only) return undefined;
      const { method, skipped } = only;
      const types = method.parameterTypes.slice(skipped);
      const bindings = forTypes(types)?.chosen.bindings;
      const delegate = to(delegateTypeOf(types, method.returnType, directionsOf(method).slice(skipped)))?.();
      const parameters = types.map((_, position) => bindings?.ofParameter(method, skipped + position));
      const annotation = composite([...parameters, bindings?.ofResult(method)]);
      return delegate && annotated(copyOf(delegate), withOptionals(annotation, method.data.parameters.slice(skipped)));
    };
    const callable: FunctionOperand = {
      isLambda: false,
      parameterTypes: null,
      parameterAnnotations: [],
      resultsFor(types) {
        const chosen = forTypes(types, undefined, callable.parameterAnnotations)?.chosen;
        if (!chosen || chosen.method.returnType.isByRef) return undefined;
        return [annotated(E.default(chosen.method.returnType), chosen.bindings.ofResult(chosen.method))];
      },
    };
    return {
      kind: "flexible",
      description: `the method ${this.name.text}`,
      type: null,
      to,
      natural,
      function: callable,
    };
  }

  /** The one method that the group can mean before any argument is known. `skipped` counts an extension's receiver. */
  #soleSignature(): { method: MethodInfo; skipped: number } | undefined {
    const { instance, name } = this;
    const extensions = instance ? this.scope.binder.imports.extensionMethods(name.text) : [];
    for (const [tier, methods] of [this.methods, ...extensions].entries()) {
      const receiver = instance && tier > 0 ? receiverArgument(instance, instance, name) : undefined;
      const [method, other] = methods.flatMap((each) => closedBefore(each, this.#typeArguments, receiver) ?? []);
      if (method) return other ? undefined : { method, skipped: Number(tier > 0) };
    }
    return undefined;
  }

  #resolve(
    args: readonly BoundArgument[],
    instance: Expression | null,
    /** Whether each parameter must have an argument, as for a delegate. */
    isExact = false,
  ) {
    const { binder } = this.scope;
    const among = (methods: readonly MethodInfo[], given: readonly BoundArgument[]) => {
      const tried = methods.filter(
        (method) =>
          (!isExact || method.parameterTypes.length === given.length) &&
          (builderOf(method) || binder.isAvailable(method)),
      );
      binder.spend(tried.length / 2, this.name);
      return { tried, given, chosen: resolveOverload(tried, this.#request(given)) };
    };
    const own = among(this.methods, args);
    if (!this.owner || !Array.isArray(own.chosen) || own.chosen.length > 0) return own;
    const { text } = this.name;
    const extensions = instance ? binder.imports.extensionMethods(text) : staticExtensions(text, binder.imports);
    let failed = own;
    for (const methods of extensions.filter(({ length }) => length > 0)) {
      const receiver = receiverArgument(this.owner, instance, this.name);
      const extension = among(methods, [receiver, ...args]);
      if (!Array.isArray(extension.chosen) || extension.chosen.length > 0) return extension;
      if (failed.tried.length === 0) failed = extension;
    }
    return failed;
  }
}

/** A delegate that makes `call`, whose last arguments are its parameters. */
function delegateFor(
  type: Type,
  call: Expression,
  parameters: readonly ParameterExpression[],
  { binder }: Scope,
): Expression {
  const made = call instanceof DereferenceExpression ? call.reference : call;
  if (made.kind === "invocation" && made.expression.type === type) return made.expression;
  const { delegates } = binder;
  // Only a lambda is checked for what it lets escape.
  const canBeReal =
    delegates.areCompared &&
    !constrainedCalls.has(made) &&
    !parameters.some((each) => each.type.isByRefLike) &&
    !made.type.isByRef &&
    !made.type.isByRefLike;
  if (canBeReal && made.kind === "invocation")
    return realDelegate(type, invokeMethodOf(made.expression.type), made.expression);
  if (canBeReal && made.kind === "methodCall") {
    const target = made.object ?? (made.arguments.length > parameters.length ? present(made.arguments[0]) : null);
    if (made.object || !target?.type.isValueType) return realDelegate(type, made.method, target);
  }
  delegates.areWrapped = true;
  return E.lambda(type, made, parameters);
}

const isDispatched = (method: Callable) => method.isVirtual && !originOf(method).isFinal;

/** Finding a virtual method reads the object. For any other, it is the delegate's constructor that objects to null. */
export function nullCheck(target: Expression, isVirtual: boolean): Expression {
  const refusal = isVirtual
    ? E.new(frameworkType("System.NullReferenceException"))
    : E.new(
        frameworkType("System.ArgumentException").getConstructor([Types.string]),
        E.constant("A delegate cannot call an instance method on null."),
      );
  return E.ifThen(isNull(target), E.throw(refusal));
}
