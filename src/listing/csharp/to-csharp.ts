import { Feature } from "../../compiler/check/features.ts";
import { checked } from "../../compiler/pipeline.ts";
import { requireInstance } from "../../expressions/checks.ts";
import type { Expression } from "../../expressions/expression.ts";
import { ExpressionNode } from "../../expressions/node.ts";
import { requireFewUses } from "../../expressions/sharing.ts";
import { CompileError, ExpressionError } from "../../support/errors.ts";
import { run, type Steps } from "../../support/steps.ts";
import { type Code, primary } from "./code.ts";
import * as dispatch from "./dispatch.ts";
import { needsStatements } from "./facts.ts";
import { bareLambdaCode, functionBody } from "./lambdas.ts";
import { layOut } from "./layout.ts";
import { Names } from "./names.ts";
import { restate } from "./restate.ts";
import { Survey } from "./survey.ts";
import { Writer } from "./writer.ts";

/**
 * The tree as C# that means the same: a lambda, an expression, or statements in braces.
 * Where C# cannot say what the tree does, a comment at the top says so.
 */
export function toCSharp(tree: Expression): string {
  requireInstance("toCSharp", tree, ExpressionNode, "an expression");
  requireFewUses("toCSharp", tree);
  try {
    return printed(withJumpsRerouted(tree) ?? tree);
  } catch (error) {
    if (!(error instanceof RangeError && /string length/i.test(error.message))) throw error;
    throw new ExpressionError("toCSharp: the text would be longer than JavaScript's longest string.");
  }
}

/** As `toCSharp`, for a tree that places each label once. */
export function printed(tree: Expression): string {
  const plain = restate(tree, new Survey(tree));
  const survey = new Survey(plain);

  let names = new Names([]);
  let text = print(plain, names, survey);
  // A variable must not hide a type or a slot, and only printing shows which of those are named.
  if ([...names.outside].some((name) => names.given.has(name))) {
    names = new Names(names.outside);
    text = print(plain, names, survey);
  }
  return [...names.remarks].map((remark) => `// ${remark}\n`).join("") + layOut(text).trimStart();
}

function print(tree: Expression, names: Names, survey: Survey): string {
  const writer = new Writer(names, survey, dispatch);
  function* root(): Steps<Code> {
    if (tree.kind === "lambda") return yield* bareLambdaCode(tree, writer);
    if (!needsStatements(tree)) return yield writer.value(tree);
    return primary((yield* functionBody(tree, tree.type, writer)).text);
  }
  return run(root()).text;
}

/** The lambda as the compiler has it, if it jumps into a statement or places a label twice. */
function withJumpsRerouted(tree: Expression): Expression | undefined {
  if (tree.kind !== "lambda") return undefined;
  try {
    const { lambda, features } = checked(tree, "Lambda");
    return features & (Feature.Entry | Feature.RepeatedLabel) ? lambda : undefined;
  } catch (error) {
    // A tree that cannot compile is the one that people most need to read.
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}
