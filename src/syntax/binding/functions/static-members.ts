import type { Expression } from "../../../expressions/expression.ts";
import { Expression as E } from "../../../expressions/expression.ts";
import { sameItems } from "../../../support/collections.ts";
import { ancestry } from "../../../types/lookup.ts";
import type { Member, MethodBase, MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import type { Span } from "../../source.ts";
import { fail, unsupported } from "../../source.ts";
import { closedOver, revised, standIn } from "../calls/stand-ins.ts";
import { isNumber } from "../conversions/conversion-rules.ts";
import { anywhere } from "../conversions/conversions.ts";
import { isNative } from "../conversions/native-integers.ts";
import { operatorNamed } from "../operators/operator-signatures.ts";
import { applyBinary, applyUnary, cast } from "../operators/operators.ts";
import { located } from "../positions.ts";
import { referred } from "../references.ts";

// The static members of interfaces, which text reaches through a type parameter, as in `T.Zero` and `a + b`. A tree cannot
// call them so. Each copy of a generic function calls what its type argument implements them with.

/** The calls in generic functions that are waiting for the type that a parameter stands for. */
export const constrainedCalls = new WeakMap<Expression, Type>();

export const needsTypeParameter = (method: MethodBase): boolean =>
  method.isStatic && method.isVirtual && method.declaringType.isInterface;

export function refuseDirectUse(member: Member, span: Span): never {
  return fail(span, `${member} can be used only through a type parameter.`);
}

/** A method that is found on a type parameter. */
export function asMethodOf(self: Type, method: MethodInfo): MethodInfo {
  if (!needsTypeParameter(method)) return method;
  return standIn(method.declaringType, revised(method.data, {}), (types, args, span) =>
    referred(callThrough(self, closedOver(method, types), args, span)),
  );
}

/** A call of an interface's static method, as `self` has it. */
export function callThrough(self: Type, method: MethodInfo, args: readonly Expression[], span: Span): Expression {
  if (self.isGenericParameter) {
    const call = located(E.call(method, args), span);
    constrainedCalls.set(call, self);
    return call;
  }
  const own = implementationOf(self, method);
  return (
    (own ? E.call(own, args) : builtIn(self, method, args, span)) ??
    unsupported(span, `a way to call ${method}, for which ${self} has no public method`)
  );
}

/** A method that is named after its interface is an explicit implementation, and wins over a public one. */
function implementationOf(self: Type, method: MethodInfo): MethodInfo | undefined {
  const { genericArguments, parameterTypes, returnType } = method;
  const named = (name: string) =>
    ancestry(self)
      .flatMap(({ declared }) => declared.methods)
      .filter((each) => each.isStatic && `.${each.name}`.endsWith(`.${name}`))
      .filter((each) => each.genericArguments.length === genericArguments.length)
      .map((each) => closedOver(each, genericArguments))
      .filter((each) => each.returnType === returnType && sameItems(each.parameterTypes, parameterTypes));
  const exact = named(method.name);
  // The framework's checked operators default to the unchecked ones.
  const hasDefault = exact.length === 0 && method.declaringType.definition?.isShared;
  const found = hasDefault ? named(method.name.replace("op_Checked", "op_")) : exact;
  return found.every(({ isPublic }) => isPublic) && !(self.primitive && found !== exact) ? found[0] : undefined;
}

const identities: Partial<Record<string, number>> = { Zero: 0, AdditiveIdentity: 0, One: 1, MultiplicativeIdentity: 1 };

/** The numbers implement their operators and constants privately, as what C# has built in. */
function builtIn(self: Type, method: MethodInfo, args: readonly Expression[], span: Span): Expression | undefined {
  if (!isNumber(self) && !isNative(self)) return undefined;
  // In the function they were no constants, so they must not fold.
  const [first, second] = args.map((each) => E.block(each));
  if (!first) {
    const name = method.name.replace("get_", "");
    const field = self.declared.fields.find((each) => each.name === name && each.isPublic && each.fieldType === self);
    const identity = identities[name];
    if (field) return E.field(null, field);
    return identity === undefined ? undefined : E.block(cast(E.constant(identity), self, anywhere));
  }
  const operator = operatorNamed(method.name.replace("op_Checked", "op_"), args.length);
  const site = { span, isChecked: method.name.startsWith("op_Checked") && operator !== "/" };
  // A small integer's own shift goes by its size, and C#'s by that of an int.
  if (!operator || (/^(<<|>>)/.test(operator) && /Byte|16|Char/.test(self.name))) return undefined;
  const value = second ? applyBinary(operator, first, second, site) : applyUnary(operator, first, site);
  return cast(value, method.returnType, site);
}
