import { type BinderOptions, CSharpBinder } from "../../../expressions/csharp-binder.ts";
import type { Expression } from "../../../expressions/expression.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";
import { refuseCall } from "../calls/calls.ts";
import { type BoundArgument, type Callable, mayApply, type Request, resolveOverload } from "../calls/overloads.ts";
import { isDynamic } from "../names/annotations.ts";
import type { Scope } from "../scope.ts";
import { callSite, type SiteArgument, siteArgument, staticReceiver } from "./call-sites.ts";
import { DynamicPlace } from "./places.ts";

/** One that is passed by reference counts as an `object`. */
const isDynamicArgument = ({ operand, modifier }: BoundArgument) => !modifier && isDynamic(operand);

export const hasDynamicArgument = (args: readonly BoundArgument[]): boolean => args.some(isDynamicArgument);

/** Whether the choice among some methods is left to run time. As in C#, one of them must stand a chance. */
export function isChosenAtRunTime(
  what: string,
  methods: readonly Callable[],
  request: Request,
  span: Span,
  scope: Scope,
): boolean {
  if (!hasDynamicArgument(request.arguments)) return false;
  const possible = methods.filter((method) => mayApply(method, request));
  if (possible.length === 0) refuseCall(what, methods, [], request, span);
  return !(scope.binder.sandbox && isSettled(possible, request));
}

/** There is one method, and it takes each dynamic argument as it is. */
function isSettled([only, other]: readonly Callable[], request: Request): boolean {
  if (!only || other || only.returnType.isByRefLike) return false;
  const chosen = resolveOverload([only], request);
  if (Array.isArray(chosen) || (only.genericArguments.length > 0 && request.typeArguments.length === 0)) return false;
  // A lone item of a params list may turn out to be the list itself.
  const isLoneItem = (index: number) =>
    chosen.isExpanded && index === only.parameterTypes.length - 1 && index === request.arguments.length - 1;
  return request.arguments.every(
    (each, index) => !isDynamicArgument(each) || (chosen.types[index] === Types.object && !isLoneItem(index)),
  );
}

function siteArguments(receiver: SiteArgument, args: readonly BoundArgument[]): [SiteArgument, ...SiteArgument[]] {
  const misplaced = args.find(({ name }, index) => !name && args[index - 1]?.name);
  if (misplaced) fail(misplaced.span, "In an operation on a dynamic value, named arguments must come last.");
  return [receiver, ...args.map(siteArgument)];
}

/** Only a call whose result is not used may turn out to return nothing. */
const optionsFor = (isUnused: boolean): BinderOptions => ({ flags: isUnused ? ["ResultDiscarded"] : [] });

export function invokeMember(
  receiver: SiteArgument,
  name: string,
  { arguments: given, typeArguments }: Request,
  isUnused: boolean,
): Expression {
  const args = siteArguments(receiver, given);
  const binder = CSharpBinder.invokeMember(
    name,
    typeArguments.length > 0 ? typeArguments : null,
    args,
    optionsFor(isUnused),
  );
  return callSite(`The call of ${name}`, binder, args, isUnused ? Types.void : undefined);
}

export function invokeValue(callee: SiteArgument, given: readonly BoundArgument[], isUnused: boolean): Expression {
  const args = siteArguments(callee, given);
  return callSite(
    "This call",
    CSharpBinder.invoke(args, optionsFor(isUnused)),
    args,
    isUnused ? Types.void : undefined,
  );
}

export function invokeConstructor(type: Type, given: readonly BoundArgument[]): Expression {
  const args = siteArguments(staticReceiver(type), given);
  return callSite(`The constructor of ${type}`, CSharpBinder.invokeConstructor(args), args, type);
}

export function dynamicElement(owner: SiteArgument, indexes: readonly BoundArgument[]): DynamicPlace {
  return new DynamicPlace(null, siteArguments(owner, indexes));
}
