import { present } from "../../support/errors.ts";
import type { ConstructorInfo, MethodInfo, PropertyInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { type BinaryType, binaryTypes } from "../binary-operators.ts";
import type { Expression, NodeOfKind } from "../expression.ts";
import type { NodePart } from "../node.ts";
import { compareReferences, makeBinary } from "../nodes/binary.ts";
import { condition, makeBlock } from "../nodes/block.ts";
import { makeCall } from "../nodes/call.ts";
import { constant, defaultOf } from "../nodes/constant.ts";
import { debugInfo, type SymbolDocumentInfo, symbolDocument } from "../nodes/debug-info.ts";
import { dynamic, makeDynamic } from "../nodes/dynamic.ts";
import {
  bind,
  type ElementInit,
  elementInit,
  listBind,
  listInit,
  type MemberBinding,
  memberBind,
  memberInit,
} from "../nodes/initializers.ts";
import { type GotoKind, type LabelTarget, label, loop, makeGoto } from "../nodes/jumps.ts";
import { invoke, type LambdaExpression, makeLambda } from "../nodes/lambda.ts";
import { access, arrayAccess, type DataMember, indexWith } from "../nodes/member.ts";
import { construct, create, type NewExpression, newArrayBounds, newArrayInit } from "../nodes/new.ts";
import { parameter, runtimeVariables } from "../nodes/parameter.ts";
import { makeSwitch, type SwitchCase, switchCase } from "../nodes/switch.ts";
import { type CatchBlock, makeCatchBlock, makeTry, throwValue } from "../nodes/try.ts";
import { makeUnary, testType, typedUnaryTypes, type UnaryType, unaryTypes } from "../nodes/unary.ts";
import { extensionRecipes } from "./extension-recipes.ts";
import {
  type Field,
  flag,
  integer,
  itself,
  list,
  nested,
  node,
  optional,
  type Recipe,
  recipe,
  row,
  target,
  text,
  value,
  variable,
} from "./fields.ts";
import { malformed } from "./json.ts";

// Each node as the arguments that its factory was given. What the factory worked out is left out,
// so whoever reads the record, .NET included, works it out again. host/Ilex/Trees/TreeReader.cs is the other side.

const nodes = list(node);
const type = row("types");
const method = row<"members", MethodInfo>("members");
const member = row<"members", DataMember>("members");
const creation = row<"nodes", NewExpression>("nodes");

const stated = <T>(owner: { inferred: boolean }, given: T) => (owner.inferred ? null : given);

export const labelRecipe = recipe({ type, name: optional(text) }, itself<LabelTarget>, (f) => label(f.type, f.name));

const documentRecipe = recipe(
  { fileName: text, language: optional(text), languageVendor: optional(text), documentType: optional(text) },
  itself<SymbolDocumentInfo>,
  (f) => symbolDocument(f.fileName, f.language, f.languageVendor, f.documentType),
);
const elementRecipe = recipe({ addMethod: method, arguments: nodes }, itself<ElementInit>, (f) =>
  elementInit(f.addMethod, f.arguments),
);
const caseRecipe = recipe({ testValues: nodes, body: node }, itself<SwitchCase>, (f) =>
  switchCase(f.body, f.testValues),
);
const catchRecipe = recipe(
  { test: type, variable: optional(variable), filter: optional(node), body: node },
  itself<CatchBlock>,
  (f) => makeCatchBlock(f.test, f.variable, f.body, f.filter),
);

const deepestBinding = 100;

const binding: Field<MemberBinding> = {
  schema: { $ref: "#/$defs/binding" },
  write: (part, writer) => nested(bindingRecipe).write(part, writer),
  read(json, reader) {
    const depth = (reader.bindingDepth ?? 0) + 1;
    if (depth > deepestBinding) malformed(`bindings of at most ${deepestBinding} levels`, "more");
    return nested(bindingRecipe).read(json, { ...reader, bindingDepth: depth });
  },
};

export const bindingRecipe: Recipe<MemberBinding> = recipe(
  {
    member,
    expression: optional(node),
    bindings: optional(list(binding)),
    initializers: optional(list(nested(elementRecipe))),
  },
  (part: MemberBinding) => ({ expression: null, bindings: null, initializers: null, ...part }),
  (f) => {
    if ([f.expression, f.bindings, f.initializers].filter(Boolean).length !== 1)
      malformed("one of expression, bindings and initializers", "another number");
    return f.expression
      ? bind(f.member, f.expression)
      : f.bindings
        ? memberBind(f.member, f.bindings)
        : listBind(f.member, f.initializers ?? []);
  },
);

export const partRecipes: { readonly [Kind in NodePart["kind"]]: Recipe<NodePart> } = {
  elementInit: elementRecipe,
  switchCase: caseRecipe,
  catchBlock: catchRecipe,
  memberAssignment: bindingRecipe,
  memberMemberBinding: bindingRecipe,
  memberListBinding: bindingRecipe,
};

type StoredKind = Exclude<Expression["kind"], "extension">;

/** By kind: the node types that a record may name, and its recipe. */
export const nodeRecipes: { readonly [Kind in StoredKind]: readonly [readonly string[], Recipe<NodeOfKind<Kind>>] } = {
  binary: [
    binaryTypes,
    recipe(
      {
        left: node,
        right: node,
        liftToNull: flag,
        method: optional(method),
        conversion: optional(row<"nodes", LambdaExpression>("nodes")),
        byReference: flag,
      },
      (n) => ({ ...n, liftToNull: n.isLiftedToNull, method: stated(n, n.method), byReference: n.byReference }),
      (f, nodeType: BinaryType) =>
        f.byReference && (nodeType === "Equal" || nodeType === "NotEqual")
          ? compareReferences(nodeType, f.left, f.right)
          : makeBinary(nodeType, f.left, f.right, f.liftToNull, f.method, f.conversion),
    ),
  ],
  unary: [
    unaryTypes,
    recipe(
      { operand: node, type: optional(type), method: optional(method) },
      (n) => ({
        ...n,
        type: typedUnaryTypes.some((each) => each === n.nodeType) ? n.type : null,
        method: stated(n, n.method),
      }),
      (f, nodeType: UnaryType) => makeUnary(nodeType, f.operand, f.type, f.method),
    ),
  ],
  typeBinary: [
    ["TypeIs", "TypeEqual"],
    recipe({ expression: node, typeOperand: type }, itself, (f, nodeType: "TypeIs") =>
      testType(nodeType, f.expression, f.typeOperand),
    ),
  ],
  constant: [
    ["Constant"],
    recipe(
      { type, value },
      (n) => ({ type: n.type, value: n.typedValue }),
      (f) => constant(f.value, f.type),
    ),
  ],
  default: [["Default"], recipe({ type }, itself, (f) => defaultOf(f.type))],
  parameter: [
    ["Parameter"],
    recipe(
      { type, name: optional(text) },
      (n) => ({ type: n.declaredType, name: n.name }),
      (f) => parameter(f.type, f.name),
    ),
  ],
  runtimeVariables: [
    ["RuntimeVariables"],
    recipe({ variables: list(variable) }, itself, (f) => runtimeVariables(f.variables)),
  ],
  member: [
    ["MemberAccess"],
    recipe(
      { expression: optional(node), member, byName: flag },
      (n) => ({ ...n, byName: n.inferred }),
      (f) => access("makeMemberAccess", f.expression, f.member, f.byName),
    ),
  ],
  index: [
    ["Index"],
    recipe(
      {
        object: optional(node),
        indexer: optional(row<"members", PropertyInfo>("members")),
        arguments: nodes,
        byName: flag,
      },
      (n) => ({ ...n, byName: n.inferred }),
      (f) =>
        f.indexer
          ? indexWith(f.object, f.indexer, f.arguments, f.byName)
          : arrayAccess(f.object as Expression, f.arguments),
    ),
  ],
  methodCall: [
    ["Call"],
    recipe(
      { object: optional(node), method, arguments: nodes, byName: flag },
      (n) => ({ ...n, byName: n.inferred }),
      (f) => makeCall(f.object, f.method, f.arguments, f.byName),
    ),
  ],
  invocation: [
    ["Invoke"],
    recipe({ expression: node, arguments: nodes }, itself, (f) => invoke(f.expression, f.arguments)),
  ],
  lambda: [
    ["Lambda"],
    recipe(
      { type: optional(type), name: optional(text), tailCall: flag, parameters: list(variable), body: node },
      (n) => ({ ...n, type: stated(n, n.type) }),
      (f) => makeLambda(f.type, f.body, f.name, f.tailCall, f.parameters),
    ),
  ],
  new: [
    ["New"],
    recipe(
      {
        type: optional(type),
        constructorInfo: optional(row<"members", ConstructorInfo>("members")),
        arguments: nodes,
        members: optional(list(member)),
      },
      (n) => ({ ...n, type: n.inferred ? n.type : null, constructorInfo: stated(n, n.constructorInfo) }),
      (f) =>
        f.constructorInfo || f.arguments.length > 0
          ? construct(f.constructorInfo as ConstructorInfo, f.arguments, f.members)
          : create(f.type as Type),
    ),
  ],
  newArray: [
    ["NewArrayInit", "NewArrayBounds"],
    recipe(
      { elementType: type, expressions: nodes },
      (n) => ({ ...n, elementType: n.type.elementType ?? n.type }),
      (f, nodeType: string) =>
        (nodeType === "NewArrayInit" ? newArrayInit : newArrayBounds)(f.elementType, f.expressions),
    ),
  ],
  memberInit: [
    ["MemberInit"],
    recipe({ newExpression: creation, bindings: list(binding) }, itself, (f) =>
      memberInit(f.newExpression, f.bindings),
    ),
  ],
  listInit: [
    ["ListInit"],
    recipe({ newExpression: creation, initializers: list(nested(elementRecipe)) }, itself, (f) =>
      listInit(f.newExpression, f.initializers),
    ),
  ],
  block: [
    ["Block"],
    recipe(
      { type: optional(type), variables: list(variable), expressions: nodes },
      (n) => ({ ...n, type: stated(n, n.type) }),
      (f) => makeBlock(f.type, f.variables, f.expressions),
    ),
  ],
  conditional: [
    ["Conditional"],
    recipe(
      { type: optional(type), test: node, ifTrue: node, ifFalse: node },
      (n) => ({ ...n, type: stated(n, n.type) }),
      (f) => condition(f.test, f.ifTrue, f.ifFalse, f.type),
    ),
  ],
  switch: [
    ["Switch"],
    recipe(
      {
        type: optional(type),
        switchValue: node,
        cases: list(nested(caseRecipe)),
        defaultBody: optional(node),
        comparison: optional(method),
      },
      (n) => ({ ...n, type: stated(n, n.type), comparison: n.comparisonInferred ? null : n.comparison }),
      (f) => makeSwitch(f.type, f.switchValue, f.defaultBody, f.comparison, f.cases),
    ),
  ],
  loop: [
    ["Loop"],
    recipe({ body: node, breakLabel: optional(target), continueLabel: optional(target) }, itself, (f) =>
      loop(f.body, f.breakLabel, f.continueLabel),
    ),
  ],
  label: [["Label"], recipe({ target, defaultValue: optional(node) }, itself, (f) => label(f.target, f.defaultValue))],
  goto: [
    ["Goto"],
    recipe({ gotoKind: text, target, value: optional(node), type }, itself, (f) =>
      makeGoto(f.gotoKind as GotoKind, f.target, f.value, f.type),
    ),
  ],
  try: [
    ["Try"],
    recipe(
      {
        type: optional(type),
        body: node,
        handlers: list(nested(catchRecipe)),
        finally: optional(node),
        fault: optional(node),
      },
      (n) => ({ ...n, type: stated(n, n.type) }),
      (f) => makeTry(f.type, f.body, f.finally, f.fault, f.handlers),
    ),
  ],
  throw: [["Throw"], recipe({ operand: optional(node), type }, itself, (f) => throwValue(f.operand, f.type))],
  dynamic: [
    ["Dynamic"],
    recipe(
      { delegateType: optional(type), type, binder: node, arguments: nodes },
      (n) => ({ ...n, delegateType: stated(n, n.delegateType) }),
      (f) =>
        f.delegateType ? makeDynamic(f.delegateType, f.binder, f.arguments) : dynamic(f.binder, f.type, f.arguments),
    ),
  ],
  debugInfo: [
    ["DebugInfo"],
    recipe(
      {
        document: nested(documentRecipe),
        startLine: integer,
        startColumn: integer,
        endLine: integer,
        endColumn: integer,
      },
      itself,
      (f) => debugInfo(f.document, f.startLine, f.startColumn, f.endLine, f.endColumn),
    ),
  ],
};

/** An extension node must be one that is stored. */
export function recipeFor(node: Expression): Recipe<Expression> {
  return node.kind === "extension" ? present(extensionRecipes[present(node.storedAs)]) : nodeRecipes[node.kind][1];
}
