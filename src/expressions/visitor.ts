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

  /** An operator with two operands, an assignment, `??`, or an array's element that is only read. */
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

  /** Statements in order. The block's variables are visited first. */
  protected visitBlock(node: NodeOfKind<"block">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** `test ? a : b`, or an `if`. */
  protected visitConditional(node: NodeOfKind<"conditional">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A fixed value, or a slot. It has no children. */
  protected visitConstant(node: NodeOfKind<"constant">): Expression {
    return node;
  }

  /** A mark of a place in the source. It has no children. */
  protected visitDebugInfo(node: NodeOfKind<"debugInfo">): Expression {
    return node;
  }

  /** `default(T)`, or the empty statement. */
  protected visitDefault(node: NodeOfKind<"default">): Expression {
    return node;
  }

  /** An operation that is bound at run time. Its binder is a child too. */
  protected visitDynamic(node: NodeOfKind<"dynamic">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** Your own nodes, and those that .NET lacks, such as `while` and `await`. Tell them apart with `instanceof`. */
  protected visitExtension(node: NodeOfKind<"extension">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A goto, a return, a break or a continue. */
  protected visitGoto(node: NodeOfKind<"goto">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** An indexer, or an array's element that can be assigned. */
  protected visitIndex(node: NodeOfKind<"index">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A call of a delegate or a lambda. */
  protected visitInvocation(node: NodeOfKind<"invocation">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** The place that a label marks. `visitLabelTarget` gets the label itself. */
  protected visitLabel(node: NodeOfKind<"label">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A lambda, the outermost too. Its parameters are visited before its body. */
  protected visitLambda(node: NodeOfKind<"lambda">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** `new T { a, b }`. Its `newExpression` must stay a New node. */
  protected visitListInit(node: NodeOfKind<"listInit">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** The endless loop. `while`, `for` and `foreach` go to `visitExtension`. */
  protected visitLoop(node: NodeOfKind<"loop">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A field, or a property without arguments. */
  protected visitMember(node: NodeOfKind<"member">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** `new T { A = a }`. Its `newExpression` must stay a New node. */
  protected visitMemberInit(node: NodeOfKind<"memberInit">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A call of a method: the object, if there is one, and then the arguments. */
  protected visitMethodCall(node: NodeOfKind<"methodCall">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A call of a constructor, or a struct's zero value. */
  protected visitNew(node: NodeOfKind<"new">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A new array, from its items or from its lengths. */
  protected visitNewArray(node: NodeOfKind<"newArray">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** Each use of a variable, and its declaration too, where the result must be a parameter. */
  protected visitParameter(node: NodeOfKind<"parameter">): Expression {
    return node;
  }

  /** A list of variables for later code. Each must stay a parameter. */
  protected visitRuntimeVariables(node: NodeOfKind<"runtimeVariables">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** The value, then the cases, and then the default body. */
  protected visitSwitch(node: NodeOfKind<"switch">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A throw or a rethrow, which in .NET go to VisitUnary. */
  protected visitThrow(node: NodeOfKind<"throw">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** The body, then the handlers, and then the finally or the fault. */
  protected visitTry(node: NodeOfKind<"try">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** `typeIs` or `typeEqual`. */
  protected visitTypeBinary(node: NodeOfKind<"typeBinary">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** An operator with one operand, a conversion or a quote. A throw goes to `visitThrow`. */
  protected visitUnary(node: NodeOfKind<"unary">): Expression {
    return node.mapChildren(this.#mapper);
  }

  /** A handler: its variable, its filter, and then its body. */
  protected visitCatchBlock(part: CatchBlock): CatchBlock {
    return part.mapChildren(this.#mapper);
  }

  /** A case: its test values, and then its body. */
  protected visitSwitchCase(part: SwitchCase): SwitchCase {
    return part.mapChildren(this.#mapper);
  }

  /** The arguments of one call of `Add` in a collection initializer. */
  protected visitElementInit(part: ElementInit): ElementInit {
    return part.mapChildren(this.#mapper);
  }

  /** `Member = value` in an object initializer. */
  protected visitMemberAssignment(part: MemberAssignment): MemberAssignment {
    return part.mapChildren(this.#mapper);
  }

  /** `Member = { Inner = value }` in an object initializer. */
  protected visitMemberMemberBinding(part: MemberMemberBinding): MemberMemberBinding {
    return part.mapChildren(this.#mapper);
  }

  /** `Member = { a, b }` in an object initializer. */
  protected visitMemberListBinding(part: MemberListBinding): MemberListBinding {
    return part.mapChildren(this.#mapper);
  }

  /** A label, each time that a node names it. To replace one, return the same new label every time. */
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

  /**
   * Does what the inherited method would, in the same order: it lists what the node holds, visits each, and then maps.
   */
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
