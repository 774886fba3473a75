import { Label, type LocalVariable } from "../../cil/instruction.ts";
import { InstructionStream, indexedForms } from "../../cil/instruction-stream.ts";
import type { Expression } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { getOrAdd, none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import type { Optimizer } from "../optimize/rules.ts";
import { originOf } from "../trees/origins.ts";
import type { MethodTree } from "../unit/method-tree.ts";

/** What becomes of a node's value: it stays on the stack, it is dropped, or the method returns it. */
export type Use = "value" | "effect" | "return";

/** The code for a node, to be yielded. It is undefined if it has been emitted already. */
export type Lowering = Steps | undefined;

/** The three ways to lower a node. They are handed in, so that no family of nodes imports another. */
export interface Dispatch {
  lower(node: Expression, use: Use, cx: Context): Lowering;
  /** Jumps if a Boolean node's value is `sense`. */
  branch(node: Expression, sense: boolean, target: Label, cx: Context): Lowering;
  /** Leaves the address of a place of `type`. A copy made for the purpose is added to `copies`, for the caller to release. */
  address(node: Expression, type: Type, copies: LocalVariable[], cx: Context): Lowering;
}

type Access = "load" | "store" | "address";

/** A label of the tree, in IL. */
export interface Destination {
  readonly label: Label;
  /** Where a jump leaves its value. */
  readonly value: LocalVariable | null;
  /** The part of a try that the label is in; undefined until it is placed. */
  region: object | null | undefined;
  /** The jumps that came first, which may turn out to leave a try. */
  earlyJumps: readonly { readonly index: number; readonly region: object | null }[];
}

/** Past this many, even code that is not optimised reuses locals, or a long method would run out of them. */
const mostUnsharedLocals = 256;

/** The state of lowering one method. */
export class Context {
  readonly il = new InstructionStream();
  /** The part of a try that code is going into. */
  region: object | null = null;
  /** Each variable's local, or the index of its argument. */
  readonly #homes = new Map<ParameterExpression, LocalVariable | number>();
  #spareLocals: Map<Type, LocalVariable[]> | undefined;
  #destinations: Map<LabelTarget, Destination> | undefined;
  #castOperand: LocalVariable | undefined;

  constructor(
    readonly method: MethodTree,
    readonly dispatch: Dispatch,
    readonly optimizer: Optimizer,
  ) {
    for (const parameter of method.parameters) this.#homes.set(parameter, this.#homes.size);
  }

  lower(node: Expression, use: Use = "value"): Lowering {
    const actual = use === "value" && node.type.isVoid ? "effect" : use;
    if (originOf(node)) return this.#traced(node, () => this.dispatch.lower(node, actual, this));
    return this.dispatch.lower(node, actual, this);
  }

  branch(node: Expression, sense: boolean, target: Label): Lowering {
    if (originOf(node)) return this.#traced(node, () => this.dispatch.branch(node, sense, target, this));
    return this.dispatch.branch(node, sense, target, this);
  }

  *#traced(node: Expression, lower: () => Lowering): Steps {
    const outer = this.il.origin;
    this.il.origin = originOf(node);
    yield lower();
    this.il.origin = outer;
  }

  address(node: Expression, type: Type, copies: LocalVariable[]): Lowering {
    return this.dispatch.address(node, type, copies, this);
  }

  /** Deals with the value of `type` that is now on the stack, if that is not void. */
  finish(type: Type, use: Use): undefined {
    const isWanted = use === "value" || (use === "return" && !this.method.returnType.isVoid);
    if (!isWanted && !type.isVoid) this.il.emit(OpCodes.Pop);
    if (use === "return") this.il.emit(OpCodes.Ret);
  }

  /** Reaches a variable's own storage, which for a by-ref holds an address. It gets a local when it is first reached. */
  access(variable: ParameterExpression, access: Access): void {
    const home = this.#homes.get(variable) ?? this.#house(variable);
    if (typeof home === "number") this.il.emitIndexed(argumentAccess[access], home);
    else this.local(home, access);
  }

  #house(variable: ParameterExpression): LocalVariable {
    const local = this.acquire(variable.declaredType);
    this.#homes.set(variable, local);
    return local;
  }

  local({ localIndex }: LocalVariable, access: Access): void {
    this.il.emitIndexed(localAccess[access], localIndex);
  }

  /** Frees the locals of variables whose scope has ended. */
  forget(variables: readonly ParameterExpression[]): void {
    for (const variable of variables) {
      const home = this.#homes.get(variable);
      if (typeof home === "object" && this.#homes.delete(variable)) this.release(home);
    }
  }

  acquire(type: Type): LocalVariable {
    const spare = this.#spareLocals?.get(type);
    const reuses =
      spare?.length && (this.optimizer.fires("sharedLocals") || this.il.locals.length >= mostUnsharedLocals);
    return reuses ? present(spare.pop()) : this.il.declareLocal(type);
  }

  release(local: LocalVariable): void {
    // Older verifiers refuse a by-ref local that points at the heap at one time and at the stack at another.
    if (local.localType.isByRef) return;
    this.#spareLocals ??= new Map();
    getOrAdd(this.#spareLocals, local.localType, () => []).push(local);
  }

  /** Its address is taken, which keeps it out of registers, so nothing else shares it. */
  get castOperand(): LocalVariable {
    this.#castOperand ??= this.il.declareLocal(Types.object);
    return this.#castOperand;
  }

  /** A filter runs before the finally blocks inside its try, so it must not disturb the locals that those use. */
  retireSpareLocals(): void {
    this.#spareLocals?.clear();
  }

  /** Moves the value on the stack to a local, which the caller must release. */
  stash(type: Type): LocalVariable {
    const local = this.acquire(type);
    this.local(local, "store");
    return local;
  }

  /** Loads a stashed value for the last time. */
  retrieve(local: LocalVariable): void {
    this.local(local, "load");
    this.release(local);
  }

  destination(target: LabelTarget): Destination {
    this.#destinations ??= new Map();
    let destination = this.#destinations.get(target);
    if (!destination) {
      const value = target.type.isVoid ? null : this.il.declareLocal(target.type);
      destination = { label: new Label(), value, region: undefined, earlyJumps: none };
      this.#destinations.set(target, destination);
    }
    return destination;
  }
}

const argumentAccess = { load: indexedForms.ldarg, store: indexedForms.starg, address: indexedForms.ldarga };
const localAccess = { load: indexedForms.ldloc, store: indexedForms.stloc, address: indexedForms.ldloca };
