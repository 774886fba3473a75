import type { Expression } from "../../../expressions/expression.ts";
import { Expression as E } from "../../../expressions/expression.ts";
import type { Recipe } from "../../../expressions/json/fields.ts";
import { labelRecipe, partRecipes, recipeFor } from "../../../expressions/json/recipes.ts";
import { ExpressionNode } from "../../../expressions/node.ts";
import { ElementInit, MemberAssignment } from "../../../expressions/nodes/initializers.ts";
import { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import type { DataMember } from "../../../expressions/nodes/member.ts";
import { SwitchCase } from "../../../expressions/nodes/switch.ts";
import { CatchBlock } from "../../../expressions/nodes/try.ts";
import { declaredAround } from "../../../expressions/scopes.ts";
import { fold, reducedChildrenOf } from "../../../expressions/traversal.ts";
import { getOrAdd, mapValues, none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import type { MethodInfo } from "../../../types/members.ts";
import { type Member, MemberInfo, memberOn } from "../../../types/members.ts";
import { Type } from "../../../types/type.ts";
import type { Span } from "../../source.ts";
import { templates } from "../analysis/facts.ts";
import { spanOf } from "../positions.ts";
import type { Binder } from "../scope.ts";
import { callThrough, constrainedCalls } from "./static-members.ts";

/**
 * A copy of a generic function's lambda, with other types. Each node goes through its factory again, by the recipes
 * that JSON uses. `outerVariable` gives what becomes of a variable that is declared outside it, if that changes.
 */
export function instantiate(
  template: LambdaExpression,
  mapType: (type: Type) => Type,
  outerVariable: (variable: Expression) => Expression | undefined,
  span: Span,
  binder: Binder,
): LambdaExpression {
  const declared = new Set<Expression>();
  fold(
    template,
    (node) => {
      const scopeOf = declaredAround(node);
      for (const index of reducedChildrenOf(node).keys()) for (const each of scopeOf(index)) declared.add(each);
    },
    reducedChildrenOf,
  );

  const copies = new Map<unknown, unknown>();
  const remade = <T>(recipe: Recipe<T>, thing: T, name = ""): T => {
    const values = recipe.argumentsOf(thing);
    return recipe.build(
      mapValues(recipe.fields, (_, key) => copyOf(values[key])),
      name,
    );
  };
  const copyOf = (thing: unknown): unknown => {
    if (Array.isArray(thing)) return thing.map(copyOf);
    if (thing instanceof Type) return mapType(thing);
    if (thing instanceof MemberInfo) return mapMember(thing as Member, mapType);
    if (thing instanceof LabelTarget) return getOrAdd(copies, thing, () => remade(labelRecipe, thing));
    if (thing instanceof ExpressionNode) return getOrAdd(copies, thing, () => copyOfNode(thing as Expression));
    if (thing instanceof MemberAssignment)
      return E.bind(copyOf(thing.member) as DataMember, copyOf(thing.expression) as Expression);
    const isPart = thing instanceof SwitchCase || thing instanceof CatchBlock || thing instanceof ElementInit;
    return isPart ? remade(partRecipes[thing.kind], thing) : thing;
  };
  const copyOfNode = (node: Expression): unknown => {
    binder.spend(0.5, span);
    const self = constrainedCalls.get(node);
    if (self && node.kind === "methodCall") {
      const [method, args] = [copyOf(node.method) as MethodInfo, copyOf(node.arguments) as Expression[]];
      return callThrough(mapType(self), method, args, spanOf(node) ?? span);
    }
    if (node.kind === "parameter" && !declared.has(node)) return outerVariable(node) ?? node;
    if (node.kind === "extension" && !node.isIntrinsic) return copyOf(node.reduceAndCheck());
    return remade(recipeFor(node), node, node.nodeType);
  };
  const copy = fold<unknown>(template, copyOf, reducedChildrenOf) as LambdaExpression;
  templates.set(copy, template);
  return copy;
}

function mapMember(member: Member, mapType: (type: Type) => Type): Member {
  const owner = mapType(member.declaringType);
  const { methods, constructors } = owner.declared;
  // Arrays and generated delegate types each have members of their own.
  const moved =
    owner === member.declaringType || owner.shape.kind === "instance"
      ? memberOn(owner, member)
      : present([...methods, ...constructors].find(({ name }) => name === member.name));
  const typeArguments = member.memberType === "Method" ? member.genericArguments.map(mapType) : none;
  return moved.memberType === "Method" && typeArguments.length > 0 ? moved.instantiate(typeArguments) : moved;
}
