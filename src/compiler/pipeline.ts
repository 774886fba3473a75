import type { MethodDraft } from "../emit/method-builder.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { MethodImplAttributes } from "../spec/flags.ts";
import { CompileError, EmitError } from "../support/errors.ts";
import { Types } from "../types/well-known.ts";
import { check } from "./check/check.ts";
import { checkControlFlow } from "./check/control-flow.ts";
import { checkCoroutines } from "./check/coroutines.ts";
import { Feature } from "./check/features.ts";
import { checkReferences } from "./check/references.ts";
import { convertClosures } from "./closures/convert.ts";
import { convertCoroutine } from "./coroutines/state-machines.ts";
import { mayCrashOptimizingJit } from "./lower/jit-hazards.ts";
import { lower } from "./lower/lower.ts";
import { distinguish } from "./normalize/distinguish.ts";
import { expand } from "./normalize/expand.ts";
import { rerouteJumps } from "./normalize/reroute.ts";
import { routeReturns } from "./normalize/returns.ts";
import { callDirectly } from "./optimize/direct-calls.ts";
import { bindMethodGroups } from "./optimize/method-groups.ts";
import { presizeLists } from "./optimize/presize.ts";
import { loopOverQueries } from "./optimize/queries/loops.ts";
import type { Optimizer } from "./optimize/rules.ts";
import { initializeVariables } from "./prepare/initialize.ts";
import { spill } from "./prepare/spill.ts";
import { reduce } from "./reduce/reduce.ts";
import { sequence } from "./trees/build.ts";
import type { MethodTree } from "./unit/method-tree.ts";
import { observer, type PassResult } from "./unit/observer.ts";
import type { Unit } from "./unit/unit.ts";

/**
 * Runs the passes, and gives the unit's method and its helpers their bodies. The lambda has one parameter for each
 * of the method's arguments, but for that of its slots. Returns the methods that were given a body.
 */
export function compileUnit(unit: Unit, source: LambdaExpression): MethodDraft[] {
  const { method: draft, optimizer } = unit;
  observer?.compileStarted(draft.name);
  let { lambda, features } = checked(source, draft.name);
  const { returnType, tailCall } = lambda;
  // The address of a method would not keep a plug-in's code from being freed.
  const mayBind = features & Feature.MethodGroup && !unit.isDynamicMethod;
  const bound = mayBind && optimizer.apply("methodGroups", bindMethodGroups, lambda.body);
  if (bound) features |= Feature.Lambda;
  const body = reduce(bound ? after("method-groups", { body: bound, returnType }).body : lambda.body, unit);
  // Reducing is what finds out whether there are slots.
  const parameters = unit.slotsParameter ? [unit.slotsParameter, ...lambda.parameters] : lambda.parameters;
  let root: MethodTree = after("reduce", { draft, helper: null, parameters, body, returnType, tailCall });

  const mayFillLists = features & Feature.Addition && features & Feature.Statement && unit.dotnetVersion >= 8;
  const sized = mayFillLists && optimizer.apply("presizedLists", presizeLists, body);
  if (sized) root = after("presize", { ...root, body: sized });
  const looped = features & Feature.Query && optimizer.apply("queryLoops", (each) => loopOverQueries(each, unit), root);
  if (looped) {
    root = after("query-loops", { ...root, body: looped });
    features |= Feature.StatementInOperand;
  }
  const mayHaveLocalFunctions = features & Feature.Lambda && features & Feature.Variables;
  const direct = mayHaveLocalFunctions && optimizer.apply("directCalls", (method) => callDirectly(method, unit), root);
  let methods = direct ? direct.map((method) => after("direct-calls", method)) : [root];
  if (unit.initializers.length > 0) methods.push(after("reduce", typeInitializer(unit)));
  if (features & (Feature.Lambda | Feature.RuntimeVariables))
    methods = methods.flatMap((method) => convertClosures(method, unit)).map((method) => after("closures", method));
  try {
    // Loops, since flatMap alone would cost a small tree a twentieth of its time.
    const drafts: MethodDraft[] = [];
    for (const method of methods)
      for (const part of prepared(method, features, unit)) drafts.push(emit(part, optimizer));
    return drafts;
  } catch (error) {
    // Only a limit of the format can still be in the way.
    throw error instanceof EmitError ? new CompileError(error.message, draft.name) : error;
  }
}

/** Every pass's result goes through here, so that tests can check it. */
function after<Result extends PassResult>(pass: string, result: Result): Result {
  observer?.passEnded(pass, result);
  return result;
}

/** The lambda in the form that the later passes expect, and what it holds. */
export function checked(source: LambdaExpression, name: string): { lambda: LambdaExpression; features: number } {
  let features = check(source, name);
  if (features & Feature.Extension) return checked(after("expand", expand(source)), name);
  if (features & (Feature.Statement | Feature.Throw)) features |= checkControlFlow(source, name);
  if (features & Feature.Coroutine) checkCoroutines(source, name);
  if (features & Feature.Reference) checkReferences(source, name);
  let lambda = source;
  if (features & Feature.RepeatedLabel) lambda = after("returns", routeReturns(lambda));
  if (features & Feature.Repeat) lambda = after("distinguish", distinguish(lambda));
  if (features & Feature.Entry) lambda = after("reroute", rerouteJumps(lambda));
  return { lambda, features };
}

/** The method, ready to be lowered, and those of its state machine. */
function prepared(closed: MethodTree, features: number, unit: Unit): MethodTree[] {
  const parts = features & Feature.Coroutine && convertCoroutine(closed, unit);
  if (parts) return parts.map((method) => after("coroutines", method));
  let method = closed;
  if (features & (Feature.Variables | Feature.Lambda))
    method = after("initialize", { ...method, body: initializeVariables(method.body) });
  if (features & Feature.StatementInOperand) method = after("spill", { ...method, body: spill(method.body) });
  return [method];
}

function emit(method: MethodTree, optimizer: Optimizer): MethodDraft {
  const { draft } = method;
  const code = lower(method, optimizer);
  if (mayCrashOptimizingJit(code)) draft.implAttributes |= MethodImplAttributes.NoOptimization;
  draft.setCode(code);
  return draft;
}

function typeInitializer(unit: Unit): MethodTree {
  const helper = unit.statics;
  helper.builder.initializeEagerly();
  const draft = helper.builder.defineTypeInitializer().data;
  const body = sequence(Types.void, [], unit.initializers);
  return { draft, helper, parameters: [], body, returnType: Types.void, tailCall: false };
}
