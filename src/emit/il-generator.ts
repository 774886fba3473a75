import { CallSite, Label, LocalVariable, type Operand, type SourceDocument, targetsOf } from "../cil/instruction.ts";
import { InstructionStream } from "../cil/instruction-stream.ts";
import type { LocalScope, MethodBody } from "../cil/method-body.ts";
import { Paths } from "../cil/paths.ts";
import { mapSignature } from "../image/signatures.ts";
import { hiddenLine, SignatureHeader, unmanagedConventions } from "../spec/flags.ts";
import { type OpCode, OpCodes, type OperandKind } from "../spec/opcodes.ts";
import { appended, none } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import { type ConstructorInfo, FieldInfo, type MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import type { MethodDraft } from "./method-builder.ts";
import { checkOperand, indexedFormsOf } from "./operands.ts";
import { chosen } from "./options.ts";

/** What `emit` takes after each kind of opcode. */
export interface OperandTypes {
  none: [];
  int8: [value: number];
  uint8: [value: number];
  int32: [value: number];
  int64: [value: bigint | number];
  float32: [value: number];
  float64: [value: number];
  string: [text: string];
  type: [type: Type];
  field: [field: FieldInfo];
  method: [method: MethodInfo | ConstructorInfo];
  token: [member: Type | FieldInfo | MethodInfo | ConstructorInfo];
  signature: [useEmitCalli: never];
  shortArgument: [index: number];
  argument: [index: number];
  shortLocal: [local: LocalVariable | number];
  local: [local: LocalVariable | number];
  shortBranch: [target: Label];
  branch: [target: Label];
  switch: [targets: readonly Label[]];
}

const callingConventions = {
  static: SignatureHeader.Default,
  instance: SignatureHeader.HasThis,
  ...unmanagedConventions,
} as const;

/** Writes the IL of one method by hand. Each operand is checked as it is given. */
export class ILGenerator {
  readonly #method: MethodDraft;
  readonly #stream = new InstructionStream();
  #labels: Set<Label> | undefined;
  #openScopes: readonly LocalScope[] = none;
  #measured: { count: number; size: number } | undefined;

  /** @internal */
  constructor(method: MethodDraft) {
    this.#method = method;
  }

  /** The size in bytes of the code so far. A short branch counts as short until the body is laid out. */
  get ILOffset(): number {
    const measured = this.#measured ?? { count: 0, size: 0 };
    while (measured.count < this.#stream.length) measured.size += this.#stream.sizeAt(measured.count++);
    this.#measured = measured;
    return measured.size;
  }

  /** Arguments, locals and `ldc.i4` get their shortest encoding, and a short branch is widened if it must be. */
  emit<Kind extends OperandKind>(opcode: OpCode<Kind>, ...operand: OperandTypes[Kind]): this;
  emit(opcode: OpCode, given?: unknown): this {
    const scope = { method: this.#method, locals: this.#stream.locals, labels: this.#labels };
    const operand: Operand = checkOperand(opcode, given, scope);
    const forms = indexedFormsOf(opcode);
    if (forms) this.#stream.emitIndexed(forms, operand as number);
    else if (opcode === OpCodes.Ldc_I4) this.#stream.emitInteger(operand as number);
    else this.#stream.emit(opcode, operand);
    return this;
  }

  /** Calls a method, with the types of the extra arguments if it is a vararg method. */
  emitCall(opcode: OpCode<"method">, method: MethodInfo, extraTypes: readonly Type[] | null = null): this {
    if (!extraTypes?.length) return this.emit(opcode, method);
    if (!method.isVarArg) throw new EmitError(`${method} is not a vararg method, so it takes no extra arguments.`);
    checkOperand(opcode, method, { method: this.#method, locals: none, labels: this.#labels });
    const { signature } = method;
    const parameterTypes = [...signature.parameterTypes, ...extraTypes];
    this.#stream.emit(
      opcode,
      new CallSite({ ...signature, parameterTypes, fixedCount: signature.parameterTypes.length }, method),
    );
    return this;
  }

  /** Calls through the function pointer on top of the stack. Its type gives the signature. */
  emitCalli(opcode: OpCode<"signature">, functionPointerType: Type): this;
  /** Calls through the function pointer on top of the stack. A null `returnType` is void. */
  emitCalli(
    opcode: OpCode<"signature">,
    convention: keyof typeof callingConventions,
    returnType: Type | null,
    parameterTypes?: readonly Type[],
  ): this;
  emitCalli(
    opcode: OpCode,
    callee: Type | string,
    returnType: Type | null = null,
    parameterTypes: readonly Type[] = none,
  ): this {
    if (opcode !== OpCodes.Calli) throw new EmitError("emitCalli takes OpCodes.Calli.");
    if (callee instanceof Type) {
      if (callee.shape.kind !== "functionPointer") throw new EmitError(`${callee} is not a function pointer type.`);
      const { signature } = callee.shape;
      const site = new CallSite(
        mapSignature(signature, (type) => type.unmodified),
        null,
      );
      site.written = signature;
      this.#stream.emit(opcode, site);
    } else {
      const header = chosen<number>("a calling convention", callingConventions, callee);
      this.#stream.emit(
        opcode,
        new CallSite({ header, genericArity: 0, returnType: returnType ?? Types.void, parameterTypes }, null),
      );
    }
    return this;
  }

  /** Prints a text, a local, or a field that is static or belongs to `this`. */
  emitWriteLine(value: string | LocalVariable | FieldInfo): this {
    let type = Types.string;
    if (value instanceof LocalVariable) {
      type = value.localType;
      this.emit(OpCodes.Ldloc, value);
    } else if (value instanceof FieldInfo) {
      type = value.fieldType;
      if (value.isStatic) this.emit(OpCodes.Ldsfld, value);
      else this.emit(OpCodes.Ldarg_0).emit(OpCodes.Ldfld, value);
    } else this.emit(OpCodes.Ldstr, value);
    const writeLine = frameworkType("System.Console").getMethod("WriteLine", [
      type === Types.string ? type : Types.object,
    ]);
    if (type.isValueType || type.isGenericParameter) this.emit(OpCodes.Box, type);
    return this.emit(OpCodes.Call, writeLine);
  }

  /** Throws a new exception, made without arguments. */
  throwException(type: Type): this {
    if (!Types.exception.isAssignableFrom(type)) throw new EmitError(`${type} is not an exception type.`);
    return this.emit(OpCodes.Newobj, type.getConstructor([])).emit(OpCodes.Throw);
  }

  /** Adds a local, which starts as its type's default. A method can have 65,535. */
  declareLocal(
    type: Type,
    options: {
      /** Keeps the garbage collector from moving what it refers to, as C#'s `fixed` does. */
      readonly pinned?: boolean;
    } = {},
  ): LocalVariable {
    if (type.isVoid) throw new EmitError(`A local of ${this.#method} cannot be void.`);
    const local = this.#stream.declareLocal(type, options.pinned);
    this.#openScopes.at(-1)?.locals.push(local);
    return local;
  }

  /** A debugger shows the locals declared from here on only until `endScope`. */
  beginScope(): this {
    const scope = { start: this.#stream.mark(), end: new Label(), locals: [] };
    this.#openScopes = [...this.#openScopes, scope];
    this.#stream.scopes = appended(this.#stream.scopes, scope);
    return this;
  }

  /** Ends the innermost scope that `beginScope` began. */
  endScope(): this {
    const scope = this.#openScopes.at(-1);
    if (!scope) throw new EmitError(`In ${this.#method}, no scope is open.`);
    this.#openScopes = this.#openScopes.slice(0, -1);
    this.#stream.mark(scope.end);
    return this;
  }

  /** Says which source text the next instructions came from. Lines and columns count from 1. */
  markSequencePoint(
    document: SourceDocument | string,
    startLine: number,
    startColumn: number,
    endLine: number,
    endColumn: number,
  ): this {
    const isSpan = [startLine, startColumn, endLine, endColumn].every((each) => Number.isInteger(each) && each >= 1);
    if (
      startLine !== hiddenLine &&
      !(isSpan && (startLine < endLine || (startLine === endLine && startColumn <= endColumn)))
    ) {
      throw new EmitError(
        "Lines and columns count from 1, and the end cannot come before the start. Line 0xfeefee hides code.",
      );
    }
    this.#stream.nextSource = {
      document: typeof document === "string" ? { fileName: document } : document,
      startLine,
      startColumn,
      endLine,
      endColumn,
    };
    return this;
  }

  /** Makes a label that branches can use at once. `markLabel` says where it is. */
  defineLabel(): Label {
    return this.#own(new Label());
  }

  /** Puts a label before the next instruction. Each is marked once. */
  markLabel(label: Label): this {
    if (!this.#labels?.has(label)) throw new EmitError(`That label was not defined in ${this.#method}.`);
    if (label.index >= 0) throw new EmitError(`That label is already marked in ${this.#method}.`);
    this.#stream.mark(label);
    return this;
  }

  /** Returns the label after the whole block. Each part of the block ends by leaving to it. */
  beginExceptionBlock(): Label {
    return this.#own(this.#stream.beginTry());
  }

  /** After a filter, give no type. */
  beginCatchBlock(type: Type | null = null): this {
    this.#stream.beginHandler(type ? "catch" : "filter", type);
    return this;
  }

  /**
   * Begins a filter, which finds the exception on the stack and leaves 1 to handle it. Then call `beginCatchBlock()`.
   */
  beginExceptFilterBlock(): this {
    this.#stream.beginFilter();
    return this;
  }

  /** Begins what runs however the block is left. It protects the catch blocks before it too. */
  beginFinallyBlock(): this {
    this.#stream.beginHandler("finally");
    return this;
  }

  /** Begins what runs only if an exception leaves the block. The exception then goes on. */
  beginFaultBlock(): this {
    this.#stream.beginHandler("fault");
    return this;
  }

  /** Ends the last handler, and marks the label that `beginExceptionBlock` returned. */
  endExceptionBlock(): this {
    this.#stream.endTry();
    return this;
  }

  /** @internal */
  finish(): MethodBody {
    if (this.#openScopes.length > 0) throw new EmitError(`In ${this.#method}, a scope was begun but not ended.`);
    const stream = this.#stream;
    for (let index = 0; this.#labels && index < stream.length; index++) {
      if (targetsOf(stream.opcodeAt(index), stream.operandAt(index)).some((label) => label.index < 0))
        throw new EmitError(`In ${this.#method}, instruction ${index + 1} branches to a label that was never marked.`);
    }
    const body = stream.finish();
    this.#measured = undefined;
    if (!this.#endsInDeadLeave()) return body;
    // More may yet be emitted, so this goes in a copy.
    const padded = stream.fork();
    padded.emit(OpCodes.Ldnull);
    padded.emit(OpCodes.Throw);
    return padded.finish();
  }

  /** Each part of a block ends by leaving it. If none gets that far, the runtime still wants something to leave to. */
  #endsInDeadLeave(): boolean {
    const stream = this.#stream;
    const { handlers, length } = stream;
    return handlers.at(-1)?.handlerEnd.index === length && new Paths(stream, handlers).depths[length] === undefined;
  }

  #own(label: Label): Label {
    this.#labels ??= new Set();
    this.#labels.add(label);
    return label;
  }
}
