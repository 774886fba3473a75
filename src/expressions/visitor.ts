import { ExpressionError } from "../support/errors.ts";
import type { Expression, NodeOfKind } from "./expression.ts";
import type { ChildMapper, NodePart } from "./node.ts";
import type { ElementInit, MemberAssignment, MemberListBinding, MemberMemberBinding } from "./nodes/initializers.ts";
import type { LabelTarget } from "./nodes/jumps.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";
import type { SwitchCase } from "./nodes/switch.ts";
import type { CatchBlock } from "./nodes/try.ts";

/** Beyond this many links, a chain of operators is visited from its innermost link outwards. */
const longestRecursiveChain = 500;

const methodNames = new Map<string, string>();

/**
 * Override the methods for the nodes that you care about. Each returns the node to put in place of its own,
 * and by default visits the children, returning the same node if none changed.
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

  visit(node: Expression): Expression {
    return this.#methodFor(node).call(this, node);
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

  /** Each kind has the method of its own name: `methodCall` has `visitMethodCall`. */
  #methodFor<T extends Expression | NodePart>({ kind }: T): (visited: T) => T {
    if (!methodNames.has(kind)) methodNames.set(kind, `visit${kind.charAt(0).toUpperCase()}${kind.slice(1)}`);
    return Reflect.get(this, methodNames.get(kind) ?? "") as (visited: T) => T;
  }
}
