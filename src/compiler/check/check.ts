import type { Expression } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { Environment, scopedChildrenOf } from "../../expressions/scopes.ts";
import { childrenOf, largestTree, type Step, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import type { RefusalType } from "../../support/errors.ts";
import { inlinedLambdaOf } from "../reduce/calls.ts";
import { Feature, featureOf } from "./features.ts";
import { faultInQuote, faultOf, refusalTypeOf } from "./node-rules.ts";
import { refusalFor } from "./path.ts";

/** Where in the tree a node stands. */
interface Surroundings {
  /** Stands for the method that the node will be compiled into. */
  readonly method: object;
  /** A quoted lambda is not compiled, so only its use of variables is checked. */
  readonly inQuote: boolean;
  /** Whether this is within a call site's binder, which is evaluated apart from the lambda. */
  readonly inBinder: boolean;
}

/**
 * Refuses a tree whose nodes or variables cannot compile, with the path to the node at fault. It does not look into
 * extension nodes. Returns the features that the body has.
 */
export function check(lambda: LambdaExpression, name: string): number {
  const checker = new Checker(lambda, name);
  walk(lambda.body, (node) => checker.visit(node));
  return checker.features;
}

class Checker {
  features = 0;
  readonly #declarers = new Environment<Surroundings>();
  #seen: Set<object> | undefined;
  #here: Surroundings;
  /** The number of nodes before this one, the root among them. */
  #position = 0;
  /** A lambda that is about to be visited, and is invoked on the spot. */
  #inlined: LambdaExpression | undefined;

  constructor(
    readonly root: LambdaExpression,
    readonly name: string,
  ) {
    this.#here = { method: root, inQuote: false, inBinder: false };
    this.#declare(root.parameters);
  }

  visit(node: Expression): readonly Step[] {
    if (++this.#position > largestTree)
      this.#refuse(`the tree has over ${largestTree} nodes, a shared node counting each time it is used.`);
    if (node.kind === "parameter") return this.#checkUse(node);
    if (node.kind === "constant") return none;
    const fault = this.#here.inQuote ? faultInQuote(node) : faultOf(node);
    if (fault) this.#refuse(fault, refusalTypeOf(node));
    this.features |= featureOf(node);
    return this.#stepsInside(node);
  }

  #stepsInside(node: Expression): readonly Step[] {
    switch (node.kind) {
      case "lambda": {
        const isOwnMethod = node !== this.#inlined;
        this.#inlined = undefined;
        this.#noteOnce(node);
        return isOwnMethod ? this.#within({ method: {} }, this.#scoped(node)) : this.#scoped(node);
      }
      case "block":
      case "try":
        return this.#scoped(node);
      case "label":
        this.#noteOnce(node.target, Feature.RepeatedLabel);
        return childrenOf(node);
      case "loop":
        for (const target of [node.breakLabel, node.continueLabel])
          if (target) this.#noteOnce(target, Feature.RepeatedLabel);
        return childrenOf(node);
      case "invocation":
        this.#inlined = inlinedLambdaOf(node);
        return childrenOf(node);
      case "unary":
        if (node.nodeType !== "Quote" || node.operand === this.#inlined) return childrenOf(node);
        return this.#within({ inQuote: true }, childrenOf(node));
      case "runtimeVariables":
        return this.#within({ method: node }, childrenOf(node));
      case "dynamic": {
        const children = childrenOf(node);
        return [...this.#within({ inBinder: true }, children.slice(0, 1)), ...children.slice(1)];
      }
      case "extension":
        return node.isIntrinsic ? childrenOf(node) : none;
      default:
        return childrenOf(node);
    }
  }

  #scoped(node: Expression): readonly Step[] {
    return scopedChildrenOf(
      node,
      (variables) => this.#declare(variables),
      (variables) => this.#declarers.leave(variables),
    );
  }

  #declare(variables: readonly ParameterExpression[]): void {
    const { size } = this.#declarers;
    this.#declarers.enter(variables, () => this.#here);
    if (this.#declarers.size < size + variables.length) this.features |= Feature.Repeat;
  }

  #noteOnce(thing: object, alsoIfRepeated = 0): void {
    this.#seen ??= new Set();
    if (this.#seen.size === this.#seen.add(thing).size) this.features |= Feature.Repeat | alsoIfRepeated;
  }

  #within(change: Partial<Surroundings>, steps: readonly Step[]): Step[] {
    const outer = this.#here;
    this.#here = { ...outer, ...change };
    const restore = () => {
      this.#here = outer;
    };
    return [...steps, restore];
  }

  #checkUse(variable: ParameterExpression): readonly Step[] {
    const here = this.#here;
    const declarer = this.#declarers.get(variable);
    if (declarer?.method === here.method && declarer.inBinder === here.inBinder) return none;
    const name = `${variable.name ?? "a nameless variable"} (${variable.type})`;
    if (!declarer) {
      this.#refuse(
        `${name} is not declared by any lambda, block or catch around it. Variables match by identity, not by name.`,
      );
    }
    if (declarer.inBinder !== here.inBinder) this.#refuse(`a binder cannot use ${name}, which is declared outside it.`);
    if (variable.isByRef || variable.type.isByRefLike) {
      const reason = `${name} is a by-ref or a ref struct, so it cannot be captured. Copy it to an ordinary variable.`;
      this.#refuse(reason, variable.isByRef ? "InvalidOperationException" : "ArgumentException");
    }
    return none;
  }

  #refuse(reason: string, type?: RefusalType): never {
    return refusalFor(this.root, this.name)(this.#position, reason, type);
  }
}
