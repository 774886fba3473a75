import type { Instruction, SourceDocument, SourceSpan } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { MetadataWriter } from "../image/metadata-writer.ts";
import { hiddenLine } from "../spec/flags.ts";
import { makeToken, rowOf, TableId, type Token } from "../spec/tables.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { EmitError, present } from "../support/errors.ts";
import { platform } from "../support/platform.ts";

const idSize = 20;
const lastColumn = 0xfffe;
const nothing = new Uint8Array();

/** Writes the Portable PDB format. It must be told of every method, in the order of their rows. */
export class PdbWriter {
  readonly #metadata = new MetadataWriter();
  readonly #imports = this.#metadata.add("ImportScope", { parent: 0, imports: nothing });

  addMethod(body: MethodBody | null, localsSignature: Token): void {
    const points = body?.instructions.filter(({ source }) => source) ?? [];
    const documents = new Set(points.map(({ source }) => this.#document(present(source).document)));
    const only = documents.size === 1 ? present([...documents][0]) : 0;
    const sequencePoints = points.length > 0 ? this.#sequencePoints(points, localsSignature, only) : nothing;
    const row = this.#metadata.add("MethodDebugInformation", { document: only, sequencePoints });
    if (body) this.#scopes(makeToken(TableId.MethodDef, rowOf(row)), body);
  }

  finish(assemblyRowCounts: readonly number[], entryPoint: Token): { bytes: Uint8Array; id: Uint8Array } {
    const presentTables = assemblyRowCounts.reduce(
      (bits, count, id) => (count > 0 ? bits | (1n << BigInt(id)) : bits),
      0n,
    );
    const stream = new ByteWriter().zeros(idSize).u32(entryPoint).i64(presentTables);
    for (const count of assemblyRowCounts) if (count > 0) stream.u32(count);
    const { bytes, idOffset } = this.#metadata.finish({ stream, assemblyRowCounts });
    const id = platform().sha256(bytes).subarray(0, idSize);
    bytes.set(id, idOffset);
    return { bytes, id };
  }

  #document({ fileName, language }: SourceDocument): Token {
    // A name is a separator and a list of parts. With no separator, one part is the whole name.
    const name = new ByteWriter().u8(0).compressed(this.#metadata.blob(new ByteWriter().utf8(fileName).toBytes()));
    return this.#metadata.add("Document", {
      name: name.toBytes(),
      hashAlgorithm: nothing,
      hash: nothing,
      language: language ? guidBytes(language) : nothing,
    });
  }

  /** Each point is given as its difference from the one before. */
  #sequencePoints(points: readonly Instruction[], localsSignature: Token, onlyDocument: Token): Uint8Array {
    const blob = new ByteWriter().compressed(rowOf(localsSignature));
    let [document, lastOffset] = [onlyDocument, 0];
    let previous: SourceSpan | undefined;
    for (const { offset, source } of points) {
      const span = withinFormat(present(source));
      const next = this.#document(span.document);
      if (next !== document) (document === 0 ? blob : blob.u8(0)).compressed(rowOf(next));
      blob.compressed(offset - lastOffset);
      [document, lastOffset] = [next, offset];
      if (span.startLine === hiddenLine) {
        blob.zeros(2);
        continue;
      }
      const [lines, columns] = [span.endLine - span.startLine, span.endColumn - span.startColumn];
      if (lines === 0) blob.u8(0).compressed(columns);
      else blob.compressed(lines).compressedSigned(columns);
      if (previous)
        blob
          .compressedSigned(span.startLine - previous.startLine)
          .compressedSigned(span.startColumn - previous.startColumn);
      else blob.compressed(span.startLine).compressed(span.startColumn);
      previous = span;
    }
    return blob.toBytes();
  }

  /** Scopes are in the order that they began, which is the order that the format wants. */
  #scopes(method: Token, { scopes, locals, codeSize }: MethodBody): void {
    if (!locals.some(({ name }) => name)) return;
    const scoped = new Set(scopes.flatMap((scope) => scope.locals));
    const whole = {
      start: { offset: 0 },
      end: { offset: codeSize },
      locals: locals.filter((local) => !scoped.has(local)),
    };
    const metadata = this.#metadata;
    const open = [whole, ...scopes].filter(({ start, end }) => end.offset > start.offset);
    // A last scope with no variables would point past their table, which two bytes cannot do if it has 65,535 rows.
    const count = open.findLastIndex((scope) => scope.locals.some(({ name }) => name)) + 1;
    for (const { start, end, locals: declared } of open.slice(0, count)) {
      const lists = { variables: metadata.next("LocalVariable"), constants: metadata.next("LocalConstant") };
      metadata.add("LocalScope", {
        method,
        imports: this.#imports,
        ...lists,
        start: start.offset,
        length: end.offset - start.offset,
      });
      for (const { name, localIndex } of declared)
        if (name) metadata.add("LocalVariable", { flags: 0, index: localIndex, name });
    }
  }
}

/** The format bounds lines and columns, and takes an empty span for a hidden one. */
function withinFormat(span: SourceSpan): SourceSpan {
  const { startLine, endLine } = span;
  if (startLine !== hiddenLine && endLine >= hiddenLine)
    throw new EmitError(`a sequence point reaches line ${endLine}, and a PDB's last is ${hiddenLine - 1}.`);
  const startColumn = Math.min(span.startColumn, lastColumn - 1);
  const endColumn = Math.max(Math.min(span.endColumn, lastColumn), startLine === endLine ? startColumn + 1 : 0);
  return { document: span.document, startLine, startColumn, endLine, endColumn };
}

/** The first three groups of a GUID are little-endian. */
function guidBytes(text: string): Uint8Array {
  const groups = text.split("-").map((group) => (group.match(/../g) ?? []).map((pair) => Number.parseInt(pair, 16)));
  return Uint8Array.from(groups.flatMap((bytes, index) => (index < 3 ? bytes.reverse() : bytes)));
}
