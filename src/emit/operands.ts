import { Label, LocalVariable, type Operand } from "../cil/instruction.ts";
import { type IndexedForms, indexedForms } from "../cil/instruction-stream.ts";
import { SignatureHeader } from "../spec/flags.ts";
import { longFormOf, type OpCode, OpCodes, opCodeList, perOpCode } from "../spec/opcodes.ts";
import { EmitError } from "../support/errors.ts";
import { plural, quoted } from "../support/text.ts";
import { ConstructorInfo, FieldInfo, MethodBase, MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";
import type { MethodDraft } from "./method-builder.ts";

/** What an operand can refer to. */
interface OperandScope {
  readonly method: MethodDraft;
  readonly locals: readonly LocalVariable[];
  readonly labels: ReadonlySet<Label> | undefined;
}

/** The operand in the form that an instruction holds it, or an error that says what the opcode needs. */
export function checkOperand(opcode: OpCode, given: unknown, scope: OperandScope): Operand {
  if (!opcode || opCodeList[opcode.ordinal] !== opcode)
    throw new EmitError(`emit takes one of OpCodes, not ${describe(opcode)}.`);
  const need = unmetNeed(opcode, given, scope);
  if (need) {
    const got = given === undefined ? "" : `, but got ${describe(given)}`;
    throw new EmitError(`In ${scope.method}, ${opcode.name} needs ${need}${got}.`);
  }
  if (given === undefined) return given;
  if (given instanceof LocalVariable) return given.localIndex;
  if (Array.isArray(given)) return [...given];
  if (opcode.operand === "int64") return BigInt.asIntN(64, BigInt(given as number));
  if (opcode.operand === "int32") return (given as number) | 0;
  return opcode.operand === "float32" ? Math.fround(given as number) : (given as Operand);
}

/** For an opcode whose operand is an argument or a local, its family. */
export const indexedFormsOf = perOpCode(
  (opcode): IndexedForms | false =>
    Object.values(indexedForms).find(({ long }) => long === longFormOf(opcode)) ?? false,
);

function unmetNeed(opcode: OpCode, given: unknown, scope: OperandScope): string | false {
  switch (opcode.operand) {
    case "none": {
      if (given !== undefined) return "no operand";
      const index = opcode.builtInIndex;
      if (index === undefined) return false;
      return indexedForms.ldarg.builtIns[index] === opcode ? argumentNeed(index, scope) : localNeed(index, scope);
    }
    case "int8":
      return rangeNeed(given, -128, 127);
    case "uint8":
      return opcode === OpCodes.Unaligned
        ? given !== 1 && given !== 2 && given !== 4 && "1, 2 or 4"
        : rangeNeed(given, 0, 255);
    case "int32":
      return rangeNeed(given, -(2 ** 31), 2 ** 32 - 1);
    case "int64":
      return (
        !(typeof given === "bigint" ? given >= -(2n ** 63n) && given < 2n ** 64n : Number.isSafeInteger(given)) &&
        "a 64-bit integer"
      );
    case "float32":
    case "float64":
      return typeof given !== "number" && "a number";
    case "string":
      return typeof given !== "string" && "a string";
    case "type":
      return !(given instanceof Type && !given.isVoid && !given.isByRef) && "a type that is not void or a by-ref";
    case "field":
      return fieldNeed(opcode, given);
    case "method":
      return methodNeed(opcode, given);
    case "token":
      return (
        !(given instanceof Type || given instanceof FieldInfo || given instanceof MethodBase) &&
        "a type, a field or a method"
      );
    case "signature":
      return "a signature: use emitCalli";
    case "shortArgument":
    case "argument":
      return argumentNeed(given, scope);
    case "shortLocal":
    case "local":
      return localNeed(given, scope);
    case "shortBranch":
    case "branch":
      return !isOwnLabel(given, scope) && "a label of this method";
    case "switch":
      return (
        !(Array.isArray(given) && given.every((each) => isOwnLabel(each, scope))) && "an array of this method's labels"
      );
  }
}

function isOwnLabel(given: unknown, { labels }: OperandScope): boolean {
  return labels?.has(given as Label) ?? false;
}

function inRange(given: unknown, min: number, max: number): boolean {
  return typeof given === "number" && Number.isInteger(given) && given >= min && given <= max;
}

function rangeNeed(given: unknown, min: number, max: number): string | false {
  return !inRange(given, min, max) && `an integer from ${min} to ${max}`;
}

function argumentNeed(given: unknown, { method: { signature } }: OperandScope): string | false {
  const count = signature.parameterTypes.length + (signature.header & SignatureHeader.HasThis ? 1 : 0);
  return (
    !inRange(given, 0, count - 1) &&
    `an argument that exists (the method has ${plural(count, "argument")}, counted from 0)`
  );
}

function localNeed(given: unknown, { locals }: OperandScope): string | false {
  const exists =
    given instanceof LocalVariable ? locals[given.localIndex] === given : inRange(given, 0, locals.length - 1);
  return !exists && `a local that this method has declared (it has ${locals.length})`;
}

function fieldNeed(opcode: OpCode, given: unknown): string | false {
  if (!(given instanceof FieldInfo)) return "a field";
  if (given.isLiteral) return "a field with storage (load a constant by its value)";
  const needsStatic = opcode.name.includes("sfld");
  return given.isStatic !== needsStatic && (needsStatic ? "a static field" : "an instance field");
}

function methodNeed(opcode: OpCode, given: unknown): string | false {
  if (opcode === OpCodes.Newobj) return !(given instanceof ConstructorInfo && !given.isStatic) && "a constructor";
  if (opcode === OpCodes.Callvirt || opcode === OpCodes.Ldvirtftn) {
    return !(given instanceof MethodInfo && !given.isStatic) && "an instance method";
  }
  return !(given instanceof MethodBase) && "a method";
}

function describe(given: unknown): string {
  if (given instanceof Label) return "a label that is not this method's";
  if (given instanceof LocalVariable) return `a local of type ${given.localType}`;
  if (Array.isArray(given)) return "an array";
  return typeof given === "string" ? quoted(given) : String(given);
}
