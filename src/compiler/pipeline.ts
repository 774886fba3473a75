import type { MethodDraft } from "../emit/method-builder.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { MethodImplAttributes } from "../spec/flags.ts";
import { CompileError, EmitError } from "../support/errors.ts";
import { Types } from "../types/well-known.ts";
import { check } from "./check/check.ts";
import { checkControlFlow } from "./check/control-flow.ts";
import { Feature } from "./check/features.ts";
import { convertClosures } from "./closures/convert.ts";
import { mayCrashOptimizingJit } from "./lower/jit-hazards.ts";
import { lower } from "./lower/lower.ts";
import { distinguish } from "./normalize/distinguish.ts";
import { expand } from "./normalize/expand.ts";
import { rerouteJumps } from "./normalize/reroute.ts";
import { callDirectly } from "./optimize/direct-calls.ts";
import { loopOverQueries } from "./optimize/query-loops.ts";
import { initializeVariables } from "./prepare/initialize.ts";
import { spill } from "./prepare/spill.ts";
import { reduce } from "./reduce/reduce.ts";
import { sequence } from "./trees/build.ts";
import type { MethodTree } from "./unit/method-tree.ts";
import type { Unit } from "./unit/unit.ts";

/**
 * Runs the passes, and gives the unit's method and its helpers their bodies. The lambda has one parameter for each
 * of the method's arguments, but for that of its slots. Returns the methods that were given a body.
 */
export function compileUnit(unit: Unit, source: LambdaExpression): MethodDraft[] {
  const { method: draft } = unit;
  let { lambda, features } = checked(source, draft.name);
  const reduced = reduce(lambda.body, unit);
  const body = unit.optimize && features & Feature.Lambda ? loopOverQueries(reduced) : reduced;
  if (body !== reduced) features |= Feature.StatementInOperand;

  const parameters = unit.slotsParameter ? [unit.slotsParameter, ...lambda.parameters] : lambda.parameters;
  const root = { draft, helper: null, parameters, body, returnType: lambda.returnType, tailCall: lambda.tailCall };
  const mayHaveLocalFunctions = unit.optimize && features & Feature.Lambda && features & Feature.Variables;
  let methods: MethodTree[] = mayHaveLocalFunctions ? callDirectly(root, unit) : [root];
  if (unit.initializers.length > 0) methods.push(typeInitializer(unit));
  if (features & (Feature.Lambda | Feature.RuntimeVariables))
    methods = methods.flatMap((method) => convertClosures(method, unit));
  try {
    return methods.map((method) => emit(method, features, unit.optimize));
  } catch (error) {
    // Only a limit of the format can still be in the way.
    throw error instanceof EmitError ? new CompileError(error.message, draft.name) : error;
  }
}

/** The lambda in the form that the later passes expect, and what it holds. */
function checked(source: LambdaExpression, name: string): { lambda: LambdaExpression; features: number } {
  let features = check(source, name);
  if (features & Feature.Extension) return checked(expand(source), name);
  if (features & (Feature.Statement | Feature.Throw)) features |= checkControlFlow(source, name);
  const lambda = features & Feature.Repeat ? distinguish(source) : source;
  return { lambda: features & Feature.Entry ? rerouteJumps(lambda) : lambda, features };
}

function emit(method: MethodTree, features: number, optimize: boolean): MethodDraft {
  const { draft } = method;
  let { body } = method;
  if (features & (Feature.Variables | Feature.Lambda)) body = initializeVariables(body);
  if (features & Feature.StatementInOperand) body = spill(body);
  const code = lower(body === method.body ? method : { ...method, body }, optimize);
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
