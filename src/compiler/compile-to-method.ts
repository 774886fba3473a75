import type { ConstructorBuilder, MethodBuilder } from "../emit/method-builder.ts";
import { describe } from "../expressions/checks.ts";
import { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { sameItems } from "../support/collections.ts";
import { CompileError } from "../support/errors.ts";
import { isReferenceAssignable } from "../types/assignability.ts";
import { delegateTypeOf } from "../types/delegates.ts";
import { compileUnit } from "./pipeline.ts";
import { parameterName } from "./unit/helper-class.ts";
import { Unit } from "./unit/unit.ts";

/**
 * Makes a lambda the body of a method or constructor that is being built. Unless that is static, the lambda's first
 * parameter is `this`: of the declaring type, or for a struct a reference to it. A method that has neither
 * parameters nor a result takes the lambda's signature.
 */
export function compileToMethod(lambda: LambdaExpression, method: MethodBuilder | ConstructorBuilder): void {
  const refuse = (reason: string): never => {
    throw new CompileError(reason, method.name);
  };
  if (!(lambda instanceof LambdaExpression)) refuse(`its body must be a lambda, not ${describe(lambda)}.`);
  const { declaringType: owner, isStatic, data } = method;
  const self = isStatic ? [] : [owner.isValueType ? owner.makeByRefType() : owner];
  const named = lambda.parameters.slice(self.length);
  if (method.memberType === "Method" && !data.hasSignature)
    method.setSignature(
      lambda.returnType,
      named.map((each) => each.declaredType),
    );

  const [wanted, given] = [[...self, ...method.parameterTypes], lambda.parameters.map((each) => each.declaredType)];
  if (!sameItems(wanted, given))
    refuse(
      `the lambda must take (${wanted.join(", ")})${isStatic ? "" : ", the first being this"}, not (${given.join(", ")}).`,
    );
  const { returnType } = method;
  if (!returnType.isVoid && !isReferenceAssignable(returnType, lambda.body.type))
    refuse(`the lambda must return ${returnType}, not ${lambda.body.type}.`);
  for (const [index, parameter] of named.entries()) {
    if (!data.parameters[index] && parameter.name) method.defineParameter(index + 1, {}, parameterName(parameter));
  }
  const fitted = new LambdaExpression(
    delegateTypeOf(wanted, returnType),
    lambda.body,
    lambda.parameters,
    lambda.name,
    lambda.tailCall,
    false,
  );
  compileUnit(new Unit(data, { canTakeSlots: false }), fitted);
}
