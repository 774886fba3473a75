import { type RawBody, type RawClause, readBody } from "../image/method-body-format.ts";
import { readTypeList } from "../image/signatures.ts";
import { MethodImplAttributes } from "../spec/flags.ts";
import { type OpCode, opCodesByValue, twoByteLead } from "../spec/opcodes.ts";
import { TableId, type Token, tableOf, userStringTable } from "../spec/tables.ts";
import { ByteReader, hex } from "../support/byte-reader.ts";
import { getOrAdd } from "../support/collections.ts";
import type { GenericContext } from "../types/loaded-assembly.ts";
import type { LoadedMethod } from "../types/loaded-members.ts";
import type { MemberTokens } from "../types/member-tokens.ts";
import { Code } from "./code.ts";
import { CallSite, Label, LocalVariable, type Operand, offsetText } from "./instruction.ts";
import { type ExceptionHandler, MethodBody } from "./method-body.ts";

const typeTables: readonly number[] = [TableId.TypeDef, TableId.TypeRef, TableId.TypeSpec];

/** Reads a method's IL back; null if it has none. A label that is not at an instruction keeps the index -1. */
export function decodeBody(method: LoadedMethod, members: MemberTokens): MethodBody | null {
  const { assembly } = members;
  const rva = assembly.metadata.tables.MethodDef.cell(method.token, "rva");
  const isIL = (method.implAttributes & MethodImplAttributes.CodeTypeMask) === MethodImplAttributes.IL;
  return rva === 0 || !isIL || !assembly.image
    ? null
    : new Decoder(readBody(assembly.image.at(rva)), members, method.context).decode();
}

class Decoder {
  readonly #code: ByteReader;
  readonly #labels = new Map<number, Label>();

  constructor(
    readonly raw: RawBody,
    readonly members: MemberTokens,
    readonly context: GenericContext,
  ) {
    this.#code = new ByteReader(raw.code, "Its IL");
  }

  decode(): MethodBody {
    const { raw } = this;
    const code = new Code();
    const offsets = [0];
    while (this.#code.remaining > 0) {
      const opcode = this.#opcode();
      code.append(opcode, this.#operand(opcode));
      offsets.push(this.#code.position);
    }
    const handlers = raw.clauses.map((clause) => this.#handler(clause));
    for (const [index, offset] of offsets.entries()) {
      const label = this.#labels.get(offset);
      if (label) label.index = index;
    }
    return new MethodBody(code, raw.code.length, this.#locals(), handlers, raw.maxStack, raw.initLocals);
  }

  #opcode(): OpCode {
    const code = this.#code;
    const offset = code.position;
    const value = code.peek() === twoByteLead ? (code.u8() << 8) | code.u8() : code.u8();
    return opCodesByValue.get(value) ?? code.fail(`0x${hex(value, 2)} at ${offsetText(offset)} is not an opcode`);
  }

  #operand({ operand: kind }: OpCode): Operand {
    const code = this.#code;
    const { assembly } = this.members;
    switch (kind) {
      case "none":
        return undefined;
      case "int8":
        return code.i8();
      case "uint8":
      case "shortArgument":
      case "shortLocal":
        return code.u8();
      case "argument":
      case "local":
        return code.u16();
      case "int32":
        return code.i32();
      case "int64":
        return code.i64();
      case "float32":
        return code.f32();
      case "float64":
        return code.f64();
      case "string": {
        const token = code.u32();
        return tableOf(token) === userStringTable
          ? assembly.metadata.userString(token)
          : code.fail(`0x${hex(token, 8)} is not a string's token`);
      }
      case "signature":
        return new CallSite(this.members.callSignature(code.u32(), this.context), null);
      case "type":
      case "field":
      case "method":
      case "token":
        return this.#token(code.u32());
      case "shortBranch":
        return this.#label(code.i8() + code.position);
      case "branch":
        return this.#label(code.i32() + code.position);
      case "switch": {
        const table = new ByteReader(code.take(code.u32() * 4), code.source);
        return Array.from({ length: table.remaining / 4 }, () => this.#label(code.position + table.i32()));
      }
    }
  }

  #token(token: Token): Operand {
    const { members, context } = this;
    if (typeTables.includes(tableOf(token))) return members.assembly.type(token, context).unmodified;
    const member = members.resolve(token, context);
    const hasExtras = member.memberType === "Method" && member.isVarArg && tableOf(token) === TableId.MemberRef;
    return hasExtras ? new CallSite(members.callSignature(token, context), member) : member;
  }

  #handler({ kind, tryOffset, tryLength, handlerOffset, handlerLength, selector }: RawClause): ExceptionHandler {
    return {
      kind,
      tryStart: this.#label(tryOffset),
      tryEnd: this.#label(tryOffset + tryLength),
      handlerStart: this.#label(handlerOffset),
      handlerEnd: this.#label(handlerOffset + handlerLength),
      filterStart: kind === "filter" ? this.#label(selector) : null,
      catchType: kind === "catch" ? this.members.assembly.type(selector, this.context).unmodified : null,
    };
  }

  #locals(): LocalVariable[] {
    const { assembly } = this.members;
    if (this.raw.localsSignature === 0) return [];
    const blob = assembly.blobReader(
      assembly.metadata.tables.StandAloneSig.cell(this.raw.localsSignature, "signature"),
    );
    return readTypeList(blob.skip(1)).map(
      (type, index) => new LocalVariable(index, assembly.decode(type, this.context).unmodified, type.kind === "Pinned"),
    );
  }

  #label(offset: number): Label {
    return getOrAdd(this.#labels, offset, () => Object.assign(new Label(), { offset }));
  }
}
