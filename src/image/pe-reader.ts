import { ByteReader, hex } from "../support/byte-reader.ts";
import { FormatError, NotAnAssemblyError } from "../support/errors.ts";
import { Directory, dosMagic, type Extent, pe32PlusMagic, peMagic, peOffsetField } from "./pe-format.ts";

interface Section extends Extent {
  readonly fileOffset: number;
}

/** A managed PE file (ECMA-335 II.25), read only far enough to find its metadata and its method bodies. */
export class PeImage {
  readonly metadata: Uint8Array;
  readonly #file: ByteReader;
  readonly #sections: Section[] = [];

  constructor(bytes: Uint8Array, source: string) {
    const file = new ByteReader(bytes, source);
    this.#file = file;
    if (bytes.length < peOffsetField + 4 || file.u16() !== dosMagic) {
      throw new FormatError(`${source} is not a .NET assembly: it is not a DLL or EXE file.`);
    }
    if (file.seek(file.seek(peOffsetField).u32()).u32() !== peMagic) file.fail("it has no PE header");
    const sectionCount = file.skip(2).u16();
    const optionalHeaderSize = file.skip(12).u16();
    const optionalHeader = file.skip(2).position;
    const directories = optionalHeader + (file.u16() === pe32PlusMagic ? 112 : 96);
    const hasCliEntry = file.seek(directories - 4).u32() > Directory.Cli;
    const cliHeader = hasCliEntry ? file.seek(directories + Directory.Cli * 8).u32() : 0;
    if (cliHeader === 0) throw new NotAnAssemblyError(`${source} is not a .NET assembly: it holds native code only.`);

    file.seek(optionalHeader + optionalHeaderSize);
    for (let index = 0; index < sectionCount; index++) {
      this.#sections.push({ rva: file.skip(12).u32(), size: file.u32(), fileOffset: file.u32() });
      file.skip(16);
    }
    const cli = this.at(cliHeader).skip(8);
    this.metadata = this.at(cli.u32()).take(cli.u32());
  }

  /** A reader placed at an address of the loaded image. */
  at(rva: number): ByteReader {
    const section = this.#sections.find((each) => rva >= each.rva && rva < each.rva + each.size);
    if (!section) return this.#file.fail(`no section holds address 0x${hex(rva, 8)}`);
    return new ByteReader(this.#file.bytes, this.#file.source, section.fileOffset + rva - section.rva);
  }
}
