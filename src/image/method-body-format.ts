import { type HandlerKind, handlerFlags } from "../spec/flags.ts";
import type { Token } from "../spec/tables.ts";
import type { ByteReader } from "../support/byte-reader.ts";
import type { ByteWriter } from "../support/byte-writer.ts";

/** What ECMA-335 II.25.4 stores around a method's code. */
interface Envelope {
  readonly maxStack: number;
  readonly localsSignature: Token;
  readonly initLocals: boolean;
  readonly clauses: readonly RawClause[];
}

export interface RawBody extends Envelope {
  readonly code: Uint8Array;
}

export interface RawClause {
  readonly kind: HandlerKind;
  readonly tryOffset: number;
  readonly tryLength: number;
  readonly handlerOffset: number;
  readonly handlerLength: number;
  /** A catch's type token, or a filter's offset. */
  readonly selector: number;
}

const Header = { FormatMask: 0x3, Tiny: 0x2, Fat: 0x3, MoreSections: 0x8, InitLocals: 0x10 } as const;
const Section = { Clauses: 0x1, Fat: 0x40 } as const;
const tinyMaxStack = 8;
const fatHeaderWords = 3;
const clauseSize = { small: 12, fat: 24 } as const;

/** Begins a body, and returns where it starts. The code must follow, and then the clauses if there are any. */
export function writeHeader(stream: ByteWriter, envelope: Envelope, codeSize: number): number {
  const { maxStack, localsSignature, initLocals, clauses } = envelope;
  if (codeSize < 64 && maxStack <= tinyMaxStack && !initLocals && !localsSignature && clauses.length === 0)
    return stream.u8((codeSize << 2) | Header.Tiny).length - 1;
  const start = stream.align(4).length;
  const flags = Header.Fat | (clauses.length > 0 ? Header.MoreSections : 0) | (initLocals ? Header.InitLocals : 0);
  stream.u16((fatHeaderWords << 12) | flags).u16(maxStack);
  stream.u32(codeSize).u32(localsSignature);
  return start;
}

export function writeClauses(stream: ByteWriter, clauses: readonly RawClause[]): void {
  stream.align(4).u32(Section.Clauses | Section.Fat | ((4 + clauses.length * clauseSize.fat) << 8));
  for (const clause of clauses) {
    stream.u32(handlerFlags[clause.kind]).u32(clause.tryOffset).u32(clause.tryLength);
    stream.u32(clause.handlerOffset).u32(clause.handlerLength).u32(clause.selector);
  }
}

export function readBody(image: ByteReader): RawBody {
  if ((image.peek() & Header.FormatMask) === Header.Tiny) {
    const code = image.take(image.u8() >>> 2);
    return { code, maxStack: tinyMaxStack, localsSignature: 0, initLocals: false, clauses: [] };
  }
  const [flags, maxStack, codeSize, localsSignature] = [image.u16(), image.u16(), image.u32(), image.u32()];
  if ((flags & Header.FormatMask) !== Header.Fat) image.fail("a method body has no valid header");
  const code = image.take(codeSize);
  const clauses = flags & Header.MoreSections ? readClauses(image.align(4)) : [];
  return { code, maxStack, localsSignature, initLocals: (flags & Header.InitLocals) !== 0, clauses };
}

function readClauses(image: ByteReader): RawClause[] {
  const header = image.u32();
  const fat = (header & Section.Fat) !== 0;
  const count = Math.floor(fat ? (header >>> 8) / clauseSize.fat : ((header >>> 8) & 0xff) / clauseSize.small);
  const offset = () => (fat ? image.u32() : image.u16());
  const length = () => (fat ? image.u32() : image.u8());
  return Array.from({ length: count }, () => {
    const flags = offset();
    const kind = (Object.keys(handlerFlags) as HandlerKind[]).find((each) => handlerFlags[each] === flags);
    return {
      kind: kind ?? image.fail(`an exception clause has flags ${flags}`),
      tryOffset: offset(),
      tryLength: length(),
      handlerOffset: offset(),
      handlerLength: length(),
      selector: image.u32(),
    };
  });
}
