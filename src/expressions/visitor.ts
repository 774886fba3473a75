import { getOrAdd } from "../support/collections.ts";
import { ExpressionError, present } from "../support/errors.ts";
import { run, type Steps } from "../support/steps.ts";
import type { Expression, NodeOfKind } from "./expression.ts";
import type { ChildMapper, NodePart } from "./node.ts";
import type { ElementInit, MemberAssignment, MemberListBinding, MemberMemberBinding } from "./nodes/initializers.ts";
import type { LabelTarget } from "./nodes/jumps.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";
import type { SwitchCase } from "./nodes/switch.ts";
import type { CatchBlock } from "./nodes/try.ts";
import { requireFewUses } from "./sharing.ts";
import { largestTree } from "./traversal.ts";

/** Beyond this depth, nodes whose methods are not overridden are visited without JavaScript's stack. */
const deepestRecursion = 100;

/** Beyond this many links, a chain of operators is visited from its innermost link outwards. */
const longestRecursiveChain = 500;

const methodNames = new Map<string, string>();

/**
 * Override the methods for the nodes that you care about. Each returns the node to put in place of its own,
 * and by default visits the children, returning the same node if none changed.
 * A shared node is visited each time it is used. Overridden methods that nest can fill JavaScript's stack: a tree that
 * does so is refused with an `ExpressionError`, and needs `rewrite`.
 */
export class ExpressionVisitor {
  /** The link of a long chain that was visited just before the link above it. */
  #visitedLink: { link: Expression; result: Expression } | undefined;
  readonly #mapper: ChildMapper = {
    node: this.visit.bind(this),
    variable: (declared) => this.#visitDeclaration(declared),
    label: (target) => this.visitLabelTarget(target),
    part: (part) => this.#methodFor(part).call(this, part),
  };
  readonly #chainMapper: ChildMapper = {
    ...this.#mapper,
    node: (child) => (child === this.#visitedLink?.link ? this.#visitedLink.result : this.visit(child)),
  };
  #chainLength = 0;
  #depth = 0;
  /** The tree of the outermost visit, and how far that has gone. */
  #progress: { readonly root: Expression; visits: number; deepest: number } | undefined;

  /** Calls the method for the node's kind, and returns what that does. */
  visit(node: Expression): Expression {
    if (!this.#progress) return this.#visitRoot(node);
    this.#count();
    this.#depth++;
    try {
      return this.#depth > deepestRecursion && this.#isInherited(node)
        ? (run(this.#visitInherited(node)) as Expression)
        : this.#methodFor(node).call(this, node);
    } finally {
      this.#depth--;
    }
  }

  protected visitBinary(node: NodeOfKind<"binary">): Expression {
    if (this.#chainLength >= longestRecursiveChain && node.left !== this.#visitedLink?.link)
      this.#visitLinksBelow(node);
    const mapper = node.left === this.#visitedLink?.link ? this.#chainMapper : this.#mapper;
    this.#chainLength++;
    try {
      return node.mapChildren(mapper);
    } finally {
      this.#chainLength--;
    }
  }

  protected visitBlock(node: NodeOfKind<"block">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitConditional(node: NodeOfKind<"conditional">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitConstant(node: NodeOfKind<"constant">): Expression {
    return node;
  }

  protected visitDebugInfo(node: NodeOfKind<"debugInfo">): Expression {
    return node;
  }

  protected visitDefault(node: NodeOfKind<"default">): Expression {
    return node;
  }

  protected visitDynamic(node: NodeOfKind<"dynamic">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitExtension(node: NodeOfKind<"extension">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitGoto(node: NodeOfKind<"goto">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitIndex(node: NodeOfKind<"index">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitInvocation(node: NodeOfKind<"invocation">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitLabel(node: NodeOfKind<"label">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitLambda(node: NodeOfKind<"lambda">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitListInit(node: NodeOfKind<"listInit">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitLoop(node: NodeOfKind<"loop">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitMember(node: NodeOfKind<"member">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitMemberInit(node: NodeOfKind<"memberInit">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitMethodCall(node: NodeOfKind<"methodCall">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitNew(node: NodeOfKind<"new">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitNewArray(node: NodeOfKind<"newArray">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitParameter(node: NodeOfKind<"parameter">): Expression {
    return node;
  }

  protected visitRuntimeVariables(node: NodeOfKind<"runtimeVariables">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitSwitch(node: NodeOfKind<"switch">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitThrow(node: NodeOfKind<"throw">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitTry(node: NodeOfKind<"try">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitTypeBinary(node: NodeOfKind<"typeBinary">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitUnary(node: NodeOfKind<"unary">): Expression {
    return node.mapChildren(this.#mapper);
  }

  protected visitCatchBlock(part: CatchBlock): CatchBlock {
    return part.mapChildren(this.#mapper);
  }

  protected visitSwitchCase(part: SwitchCase): SwitchCase {
    return part.mapChildren(this.#mapper);
  }

  protected visitElementInit(part: ElementInit): ElementInit {
    return part.mapChildren(this.#mapper);
  }

  protected visitMemberAssignment(part: MemberAssignment): MemberAssignment {
    return part.mapChildren(this.#mapper);
  }

  protected visitMemberMemberBinding(part: MemberMemberBinding): MemberMemberBinding {
    return part.mapChildren(this.#mapper);
  }

  protected visitMemberListBinding(part: MemberListBinding): MemberListBinding {
    return part.mapChildren(this.#mapper);
  }

  protected visitLabelTarget(target: LabelTarget): LabelTarget {
    return target;
  }

  #visitRoot(root: Expression): Expression {
    const progress = { root, visits: 0, deepest: 0 };
    [this.#progress, this.#depth] = [progress, 0];
    try {
      return this.#methodFor(root).call(this, root);
    } catch (error) {
      const overflowed = error instanceof RangeError && /call stack/i.test(error.message);
      if (!overflowed || progress.deepest <= deepestRecursion) throw error;
      throw new ExpressionError(
        `${this.constructor.name}: the tree is too deep, since ${progress.deepest} nested visits fill JavaScript's stack. Use rewrite, which takes any depth.`,
      );
    } finally {
      this.#progress = undefined;
    }
  }

  #count(): void {
    const progress = present(this.#progress);
    if (++progress.visits === largestTree) requireFewUses(this.constructor.name, progress.root);
    progress.deepest = Math.max(progress.deepest, this.#depth);
  }

  #isInherited(visited: Expression | NodePart): boolean {
    const { prototype } = ExpressionVisitor;
    return this.visit === prototype.visit && this.#methodFor(visited) === Reflect.get(prototype, methodNameOf(visited));
  }

  /** Does what the inherited method would, in the same order: it lists what the node holds, visits each, and then maps. */
  *#visitInherited(visited: Expression | NodePart): Steps<unknown> {
    const held: [keyof ChildMapper, unknown][] = [];
    visited.mapChildren(mapperFrom((role, thing) => held.push([role, thing]) && thing));
    const results: unknown[] = [];
    for (const [role, thing] of held) {
      const inner = role === "node" || role === "part" ? (thing as Expression | NodePart) : undefined;
      if (inner && this.#isInherited(inner)) {
        this.#count();
        results.push(yield this.#visitInherited(inner));
      } else results.push(this.#mapper[role](thing as never));
    }
    let next = 0;
    return visited.mapChildren(mapperFrom(() => results[next++]));
  }

  #visitLinksBelow(top: NodeOfKind<"binary">): void {
    const links: Expression[] = [];
    for (let link = top.left; link.kind === "binary"; link = link.left) links.push(link);
    for (const link of links.reverse()) this.#visitedLink = { link, result: this.visit(link) };
  }

  #visitDeclaration(declared: ParameterExpression): ParameterExpression {
    const visited = this.visit(declared);
    if (visited.kind === "parameter") return visited;
    throw new ExpressionError(
      `Where ${declared} is declared, a visitor must return a parameter, not a ${visited.nodeType} node.`,
    );
  }

  #methodFor<T extends Expression | NodePart>(visited: T): (visited: T) => T {
    return Reflect.get(this, methodNameOf(visited)) as (visited: T) => T;
  }
}

/** Each kind has the method of its own name: `methodCall` has `visitMethodCall`. */
function methodNameOf({ kind }: Expression | NodePart): string {
  return getOrAdd(methodNames, kind, () => `visit${kind.charAt(0).toUpperCase()}${kind.slice(1)}`);
}

function mapperFrom(map: (role: keyof ChildMapper, thing: unknown) => unknown): ChildMapper {
  const as =
    (role: keyof ChildMapper) =>
    <T>(thing: T) =>
      map(role, thing) as T;
  return { node: as("node"), variable: as("variable"), label: as("label"), part: as("part") };
}
