import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { delegateTypeOf, invokeMethodOf } from "../../../types/delegates.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { Name } from "../../ast.ts";
import type { Span } from "../../source.ts";
import { isImplicitReference } from "../conversions/conversion-rules.ts";
import { typeArgumentsOf } from "../names/type-names.ts";
import type { Flexible } from "../operand.ts";
import { Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { buildCall, refuseCall } from "./calls.ts";
import { type BoundArgument, type Candidate, resolveOverload } from "./overloads.ts";

/** A method's name, before its arguments say which overload it means. */
export class MethodGroup {
  readonly #typeArguments: readonly Type[];

  constructor(
    readonly name: Name,
    /** Null for static methods. Given one, extension methods are tried too. */
    readonly instance: Expression | null,
    readonly methods: readonly MethodInfo[],
    readonly scope: Scope,
  ) {
    this.#typeArguments = typeArgumentsOf(name, scope);
  }

  call(args: readonly BoundArgument[], span: Span): Expression {
    const { chosen, given, tried } = this.#resolve(args, this.instance);
    if (Array.isArray(chosen))
      return refuseCall(this.name.text, tried, chosen, { arguments: given, typeArguments: [] }, span);
    return buildCall(chosen, given, chosen.method.isStatic ? null : this.instance, this.name, this.scope);
  }

  /** As a delegate, it becomes a lambda that makes the call. */
  asOperand(): Flexible {
    const forTypes = (types: readonly Type[], instance = this.instance) => {
      const parameters = types.map((type) => E.parameter(type));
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
      const { chosen, given } = this.#resolve(
        args,
        instance,
        (method) => method.parameterTypes.length === types.length + Number(method.isStatic && !!instance),
      );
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
      return () => {
        const temporaries = new Temporaries();
        const target = this.instance && temporaries.hold(this.instance);
        const { chosen, given, parameters } = forTypes(parameterTypes, target) ?? found;
        // Making the delegate is what fails on null, not calling it.
        if (target && !target.type.isValueType && !chosen.method.isStatic)
          temporaries.run(nullCheck(target, chosen.method));
        return temporaries.finish(
          E.lambda(
            type,
            buildCall(chosen, given, chosen.method.isStatic ? null : target, this.name, this.scope),
            parameters,
          ),
        );
      };
    };
    const natural = (): Expression | undefined => {
      const [only, other] = this.methods;
      return only && !other && !only.isGenericMethodDefinition
        ? to(delegateTypeOf(only.parameterTypes, only.returnType))?.()
        : undefined;
    };
    const resultsFor = (types: readonly Type[]) => {
      const result = forTypes(types)?.chosen.method.returnType;
      return result && !result.isByRef ? [E.default(result)] : undefined;
    };
    return {
      kind: "flexible",
      description: `the method ${this.name.text}`,
      type: null,
      to,
      natural,
      function: { isLambda: false, parameterTypes: null, parameterAnnotations: [], resultsFor },
    };
  }

  #resolve(
    args: readonly BoundArgument[],
    instance: Expression | null,
    suits: (method: MethodInfo) => boolean = () => true,
  ) {
    const { binder } = this.scope;
    const among = (methods: readonly MethodInfo[], given: readonly BoundArgument[]) => {
      const tried = methods.filter((method) => suits(method) && binder.isAvailable(method));
      return {
        tried,
        given,
        chosen: resolveOverload(tried, { arguments: given, typeArguments: this.#typeArguments, receiver: instance }),
      };
    };
    const own = among(this.methods, args);
    if (!instance || !Array.isArray(own.chosen) || own.chosen.length > 0) return own;
    const receiver: BoundArgument = {
      span: this.name,
      name: null,
      modifier: null,
      operand: instance,
      isReceiver: true,
    };
    const extension = among(binder.imports.extensionMethods(this.name.text), [receiver, ...args]);
    return Array.isArray(extension.chosen) && extension.chosen.length === 0 && own.tried.length > 0 ? own : extension;
  }
}

/** Finding a virtual method reads the object. For any other, it is the delegate's constructor that objects to null. */
function nullCheck(target: Expression, method: Candidate["method"]): Expression {
  const refusal = method.isVirtual
    ? E.new(frameworkType("System.NullReferenceException"))
    : E.new(
        frameworkType("System.ArgumentException").getConstructor([Types.string]),
        E.constant("A delegate cannot call an instance method on null."),
      );
  return E.ifThen(E.referenceEqual(target, E.constant(null)), E.throw(refusal));
}
