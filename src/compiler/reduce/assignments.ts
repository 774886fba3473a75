import { type CompoundAssignmentType, compoundAssignments } from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { makeBinary } from "../../expressions/nodes/binary.ts";
import type { ElementInit, MemberBinding } from "../../expressions/nodes/initializers.ts";
import { makeUnary, steppingAssignments } from "../../expressions/nodes/unary.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import { assign, call, cast, member, Prelude } from "../trees/build.ts";
import { rebuild } from "../trees/rebuild.ts";
import { inline } from "./calls.ts";
import { convert } from "./conversions.ts";
import { reduceOperator, reduceUnaryOperator } from "./operators.ts";

/** `a[i] += b` is `o = a; j = i; o[j] = o[j] + b`. */
export function reduceCompoundAssignment(node: NodeOfKind<"binary">, nodeType: CompoundAssignmentType): Expression {
  const { conversion, method, right } = node;
  const prelude = new Prelude();
  const place = holdPlace(node.left, prelude);
  const result = reduceOperator(makeBinary(compoundAssignments[nodeType], place, right, false, method));
  return prelude.finish(narrowed(assign(place, conversion ? inline(conversion, [result], place.type) : result), node));
}

/** The node has the type of its operator's result, which can be narrower than the place's. */
function narrowed(value: Expression, { type }: Expression): Expression {
  return value.type === type ? value : cast(value, type);
}

export function reduceStep(node: NodeOfKind<"unary">, nodeType: keyof typeof steppingAssignments): Expression {
  const prelude = new Prelude();
  const place = holdPlace(node.operand, prelude);
  const step = (value: Expression) =>
    assign(place, reduceUnaryOperator(makeUnary(steppingAssignments[nodeType], value, null, node.method)));
  if (nodeType.startsWith("Pre")) return prelude.finish(narrowed(step(place), node));
  const before = prelude.copy(place);
  prelude.run(step(before));
  return prelude.finish(narrowed(before, node));
}

/** As in Expression.Compile, a struct whose member is the target is copied, so the assignment does not reach it. */
function holdPlace(place: Expression, prelude: Prelude): Expression {
  return rebuild(
    place,
    childrenOf(place).map((child) => prelude.copy(child)),
  );
}

export function reduceInitializer(node: NodeOfKind<"memberInit" | "listInit">): Expression {
  const prelude = new Prelude();
  const created = prelude.copy(node.newExpression);
  if (node.kind === "listInit") addElements(created, node.initializers, prelude);
  else applyBindings(created, node.bindings, prelude);
  return prelude.finish(created);
}

function addElements(collection: Expression, initializers: readonly ElementInit[], prelude: Prelude): void {
  for (const each of initializers) prelude.run(call(collection, each.addMethod, ...each.arguments));
}

function applyBindings(instance: Expression, bindings: readonly MemberBinding[], prelude: Prelude): void {
  for (const binding of bindings) {
    const place = member(binding.member.isStatic ? null : instance, binding.member);
    if (binding.kind === "memberAssignment") {
      const value = binding.expression;
      prelude.run(assign(place, isReferenceAssignable(place.type, value.type) ? value : convert(value, place.type)));
    } else if (binding.kind === "memberListBinding")
      addElements(prelude.receiver(place), binding.initializers, prelude);
    else applyBindings(prelude.receiver(place), binding.bindings, prelude);
  }
}
