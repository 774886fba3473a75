import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { DataMember } from "../../../expressions/nodes/member.ts";
import { typeOfMember } from "../../../expressions/nodes/member.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import type { Syntax, SyntaxOf } from "../../ast.ts";
import { fail } from "../../source.ts";
import { siteOperand } from "../dynamic/call-sites.ts";
import { hasDynamicArgument, invokeMember, invokeValue, isChosenAtRunTime } from "../dynamic/calls.ts";
import { dynamicPlaceOf } from "../dynamic/places.ts";
import { settled } from "../dynamic/settled.ts";
import { annotated, annotationOf, isDynamic } from "../names/annotations.ts";
import { asOperand, meaningOf, memberNames, visible } from "../names/members.ts";
import { referred } from "../references.ts";
import type { Scope } from "../scope.ts";
import { applyCandidate, bindArguments, chooseOverload } from "./calls.ts";
import { MethodGroup } from "./method-groups.ts";
import { withParameters } from "./stand-ins.ts";

export function bindCall(syntax: SyntaxOf<"call">, scope: Scope): Expression {
  const { target } = syntax;
  if (target.kind === "name" && target.name.text === "nameof" && !scope.find("nameof"))
    return bindNameOf(syntax, scope);
  const callee = meaningOf(target, scope, "call");
  const args = bindArguments(syntax.arguments, scope);
  const isUnused = scope.context.unused === syntax;
  if (callee instanceof MethodGroup) return callee.call(args, syntax, isUnused);
  const delegate = asOperand(callee, target, scope);
  const place = dynamicPlaceOf(delegate);
  // Parentheses do not part a dynamic member from its call.
  if (place?.member)
    return invokeMember(place.operands[0], place.member, { arguments: args, typeArguments: [] }, isUnused);
  if (isDynamic(delegate)) return invokeValue(siteOperand(delegate, target), args, isUnused);
  if (delegate.kind === "flexible" || !delegate.type.isDelegate)
    return fail(target, "This is not a method or a delegate, so it cannot be called.");
  const [what, methods] = [
    String(delegate.type),
    [withParameters(invokeMethodOf(delegate.type), annotationOf(delegate)?.parameters)],
  ];
  const request = { arguments: args, typeArguments: [], receiver: delegate };
  if (isChosenAtRunTime(what, methods, request, syntax, scope))
    return invokeValue(siteOperand(delegate, target), args, isUnused);
  const candidate = chooseOverload(what, methods, request, syntax);
  const call = applyCandidate(candidate, args, delegate, scope, (instance, values) =>
    invoked(present(instance), values),
  );
  return hasDynamicArgument(args) ? settled(call) : annotated(call, candidate.bindings.ofResult(candidate.method));
}

function bindNameOf({ arguments: [argument, other], ...span }: SyntaxOf<"call">, scope: Scope): Expression {
  const isName = (syntax: Syntax): boolean =>
    syntax.kind === "name" ||
    (syntax.kind === "member" && (isName(syntax.target) || ["type", "global"].includes(syntax.target.kind)));
  const subject = argument?.value;
  if (!subject || other || !isName(subject) || !("name" in subject)) return fail(span, "nameof takes one name.");
  // Naming a variable is no use of it, so even a static function can.
  if (!(subject.kind === "name" && scope.find(subject.name.text))) typeNamedBy(subject, scope);
  return E.constant(subject.name.text);
}

/** In a nameof, an instance member can be named through its type. Then all that is left to know is the member's own type. */
function typeNamedBy(syntax: Syntax, scope: Scope): Type | undefined {
  const owner = syntax.kind === "member" && typeNamedBy(syntax.target, scope);
  if (owner && memberNames(owner).includes(syntax.name.text)) {
    const [member] = (["fields", "properties"] as const).flatMap((kind): DataMember[] =>
      visible(owner, kind, syntax.name.text),
    );
    return member ? withoutByRef(typeOfMember(member)) : Types.void;
  }
  const meaning = meaningOf(syntax, "name" in syntax ? scope.with({ written: syntax.name }) : scope, "qualifier");
  return meaning instanceof Type ? meaning : undefined;
}

/** Only a call can be followed to what it refers to. */
export function invoked(delegate: Expression, args: readonly Expression[]): Expression {
  const invoke = invokeMethodOf(delegate.type);
  return invoke.returnType.isByRef ? referred(E.call(delegate, invoke, args)) : E.invoke(delegate, args);
}
