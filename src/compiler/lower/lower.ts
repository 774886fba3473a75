import { ReferenceExpression } from "../../expressions/nodes/references.ts";
import { LocalVariable } from "../../cil/instruction.ts";
import type { InstructionStream } from "../../cil/instruction-stream.ts";
import type { MethodBody } from "../../cil/method-body.ts";
import { prune } from "../../cil/prune.ts";
import type { Expression } from "../../expressions/expression.ts";
import { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import { DereferenceExpression } from "../../expressions/nodes/dereference.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { run } from "../../support/steps.ts";
import { type Member, MemberInfo, MethodInfo, memberOn } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import type { Optimizer } from "../optimize/rules.ts";
import { Borrow, HandleOf, NewDelegate, SpanItem } from "../trees/intrinsics.ts";
import type { MethodTree } from "../unit/method-tree.ts";
import { lowerBaseCall, lowerCall, lowerNew, lowerNewArray, lowerNewDelegate } from "./calls.ts";
import { lowerBranch, lowerShortCircuit } from "./conditions.ts";
import { emitDefault, emitLiteral } from "./constants.ts";
import { Context, type Dispatch, type Lowering, type Use } from "./context.ts";
import { lowerBlock, lowerConditional, lowerGoto, lowerLabel, lowerLoop } from "./control-flow.ts";
import { lowerThrow, lowerTry } from "./exceptions.ts";
import { lowerOperator, lowerTypeIs, lowerUnary } from "./operators.ts";
import { lowerAddress, lowerAssign, lowerBorrow, lowerRead, lowerReference, lowerSpanItem, lowerVariable } from "./places.ts";
import { lowerSwitch } from "./switch.ts";

const dispatch: Dispatch = { lower: lowerNode, branch: lowerBranch, address: lowerAddress };

/** Turns a reduced, closed and spilled tree into IL. */
export function lower(method: MethodTree, optimizer: Optimizer): MethodBody {
  const cx = new Context(method, dispatch, optimizer);
  const steps = cx.lower(method.body, "return");
  if (steps) run(steps);
  const maxStack = prune(cx.il);
  if (method.helper?.isGeneric) retype(cx.il, method.helper.inward);
  return cx.il.finish(maxStack);
}

function lowerNode(node: Expression, use: Use, cx: Context): Lowering {
  switch (node.kind) {
    case "parameter":
      return lowerVariable(node, use, cx);
    case "constant":
    case "default":
      if (use === "effect") return undefined;
      if (node.kind === "default") emitDefault(node.type, cx);
      else emitLiteral(cx.il, node.value, node.type);
      return cx.finish(node.type, use);
    case "binary":
      if (node.nodeType === "Assign") return lowerAssign(node, use, cx);
      if (node.nodeType === "AndAlso" || node.nodeType === "OrElse") return lowerShortCircuit(node, use, cx);
      return node.nodeType === "ArrayIndex" ? lowerRead(node, use, cx) : lowerOperator(node, use, cx);
    case "unary":
      return lowerUnary(node, use, cx);
    case "typeBinary":
      return lowerTypeIs(node, use, cx);
    case "member":
    case "index":
      return lowerRead(node, use, cx);
    case "methodCall":
      return lowerCall(node, use, cx);
    case "new":
      return lowerNew(node, use, cx);
    case "newArray":
      return lowerNewArray(node, use, cx);
    case "block":
      return lowerBlock(node, use, cx);
    case "conditional":
      return lowerConditional(node, use, cx);
    case "switch":
      return lowerSwitch(node, use, cx);
    case "loop":
      return lowerLoop(node, use, cx);
    case "label":
      return lowerLabel(node, use, cx);
    case "goto":
      return lowerGoto(node, cx);
    case "try":
      return lowerTry(node, use, cx);
    case "throw":
      return lowerThrow(node, cx);
    case "debugInfo":
      cx.il.nextSource = node;
      // The runtime maps code back to IL only where the stack is empty, at a call, and at a nop.
      if (cx.method.draft.owner.assembly.debug) cx.il.emit(OpCodes.Nop);
      return cx.finish(node.type, use);
    case "extension":
      return lowerIntrinsic(node, use, cx);
    case "lambda":
    case "invocation":
    case "memberInit":
    case "listInit":
    case "dynamic":
    case "runtimeVariables":
      return outlived(node);
  }
}

function lowerIntrinsic(node: Expression, use: Use, cx: Context): Lowering {
  if (node instanceof Borrow) return lowerBorrow(node, use, cx);
  if (node instanceof ReferenceExpression) return lowerReference(node, use, cx);
  if (node instanceof SpanItem) return lowerSpanItem(node, use, cx);
  if (node instanceof NewDelegate) return lowerNewDelegate(node, use, cx);
  if (node instanceof BaseCallExpression) return lowerBaseCall(node, use, cx);
  if (node instanceof DereferenceExpression) return lowerRead(node, use, cx);
  if (!(node instanceof HandleOf)) return outlived(node);
  cx.il.emit(OpCodes.Ldtoken, node.subject);
  return cx.finish(node.type, use);
}

function outlived(node: Expression): never {
  throw new Error(`A ${node.nodeType} node outlived the pass that removes it. Please report this bug in Ilex.`);
}

/** Applies a substitution of generic parameters to every type that the code mentions. */
function retype(il: InstructionStream, map: (type: Type) => Type): void {
  for (let index = 0; index < il.length; index++) {
    const operand = il.operandAt(index);
    if (operand instanceof Type) il.setOperand(index, map(operand));
    if (!(operand instanceof MemberInfo)) continue;
    const owner = map(operand.declaringType);
    const moved = (owner.isArray ? arrayMember(owner, operand) : memberOn(owner, operand as Member)) as MethodInfo;
    const isGeneric = operand instanceof MethodInfo && operand.genericArguments.length > 0;
    il.setOperand(index, isGeneric ? moved.instantiate(operand.genericArguments.map(map)) : moved);
  }
  il.locals = il.locals.map(({ localType }, index) => new LocalVariable(index, map(localType), false));
  il.handlers = il.handlers.map((handler) => ({ ...handler, catchType: handler.catchType && map(handler.catchType) }));
}

function arrayMember({ declared }: Type, { name }: MemberInfo): Member | undefined {
  return [...declared.constructors, ...declared.methods].find((each) => each.name === name);
}
