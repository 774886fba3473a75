import type { MethodDraft } from "../emit/method-builder.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { MethodImplAttributes } from "../spec/flags.ts";
import { CompileError, EmitError } from "../support/errors.ts";
import { Types } from "../types/well-known.ts";
import { check } from "./check/check.ts";
import { convertClosures } from "./closures/convert.ts";
import { distinguish } from "./distinguish.ts";
import { expand } from "./expand.ts";
import { initializeVariables } from "./initialize.ts";
import { mayCrashOptimizingJit } from "./jit-hazards.ts";
import { lower } from "./lower/lower.ts";
import type { MethodTree } from "./method-tree.ts";
import { callDirectly } from "./optimize/direct-calls.ts";
import { reduce } from "./reduce/reduce.ts";
import { rerouteJumps } from "./reroute.ts";
import { needsEmptyStack, spill } from "./spill.ts";
import { sequence } from "./trees.ts";
import type { Unit } from "./unit.ts";

/**
 * Runs the passes, and gives the unit's method and its helpers their bodies. The lambda has one parameter for each
 * of the method's arguments, but for that of its slots. Returns the methods that were given a body.
 */
export function compileUnit(unit: Unit, source: LambdaExpression): MethodDraft[] {
  const { method: draft } = unit;
  let lambda = expand(source);
  const { kinds, entersStatement } = check(lambda, draft.name);
  const holds = (...wanted: LambdaExpression["body"]["kind"][]) => wanted.some((kind) => kinds.has(kind));
  if (holds("lambda", "block", ...needsEmptyStack)) lambda = distinguish(lambda);
  if (entersStatement) lambda = rerouteJumps(lambda);
  const body = reduce(lambda.body, unit);

  const parameters = unit.slotsParameter ? [unit.slotsParameter, ...lambda.parameters] : lambda.parameters;
  const root = { draft, helper: null, parameters, body, returnType: lambda.returnType, tailCall: lambda.tailCall };
  const closed = (method: MethodTree) =>
    holds("lambda", "runtimeVariables") ? convertClosures(method, unit) : [method];
  const opened = unit.optimize && holds("lambda") && holds("block") ? callDirectly(root, unit) : [root];
  const methods = [...opened, ...typeInitializer(unit)].flatMap(closed);
  for (const method of methods) {
    let tree = method.body;
    if (holds("block", "lambda")) tree = initializeVariables(tree);
    if (holds(...needsEmptyStack)) tree = spill(tree);
    withinLimits(draft.name, () => {
      const code = lower({ ...method, body: tree });
      if (mayCrashOptimizingJit(code)) method.draft.implAttributes |= MethodImplAttributes.NoOptimization;
      method.draft.setCode(code);
    });
  }
  return methods.map((method) => method.draft);
}

function typeInitializer(unit: Unit): MethodTree[] {
  if (unit.initializers.length === 0) return [];
  const helper = unit.statics();
  helper.builder.initializeEagerly();
  const body = sequence(Types.void, [], unit.initializers);
  return [
    {
      draft: helper.builder.defineTypeInitializer().data,
      helper,
      parameters: [],
      body,
      returnType: Types.void,
      tailCall: false,
    },
  ];
}

function withinLimits(name: string, emit: () => void): void {
  try {
    emit();
  } catch (error) {
    throw error instanceof EmitError ? new CompileError(error.message, name) : error;
  }
}
