import { concatBytes } from "@noble/hashes/utils";
import type { Token } from "../spec/tables.ts";
import { alignUp } from "../support/byte-reader.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { platform } from "../support/platform.ts";
import type { MetadataWriter } from "./metadata-writer.ts";
import { Directory, directoryCount, dosMagic, type Extent, pe32Magic, peMagic, peOffsetField } from "./pe-format.ts";
import type { StrongName } from "./strong-name.ts";

const imageBase = 0x400000;
const sectionAlignment = 0x2000;
const fileAlignment = 0x200;
const importAddressesSize = 8;
const cliHeaderSize = 72;
const debugEntrySize = 28;
const CliFlags = { ILOnly: 0x1, StrongNameSigned: 0x8 } as const;
const nothing = new Uint8Array();

/** The address of the data that a program can change. It comes first, so that its address is known from the start. */
export const dataRva = sectionAlignment;

const textRvaAfter = (dataSize: number) => alignUp(dataRva + dataSize, sectionAlignment);

/** The address of the first byte of the method bodies. It is a multiple of 8. */
export const codeRvaAfter = (dataSize: number) => textRvaAfter(dataSize) + importAddressesSize + cliHeaderSize;

interface ImageContent {
  /** Method bodies, and data that is only read. */
  readonly code: Uint8Array;
  readonly data?: Uint8Array;
  readonly resources?: Uint8Array | undefined;
  /** Its first GUID is the module's id, which is overwritten with a hash of the image. */
  readonly metadata: MetadataWriter;
  /** The method that a program starts at; 0 for a library. */
  readonly entryPoint: Token;
  readonly pdb: PdbLink | null;
  readonly strongName?: StrongName | undefined;
}

/** How an image names the PDB that goes with it. */
interface PdbLink {
  readonly fileName: string;
  /** Twenty bytes. */
  readonly id: Uint8Array;
}

interface Section {
  readonly name: string;
  readonly rva: number;
  readonly bytes: Uint8Array;
  readonly characteristics: number;
}

/** Writes an IL-only PE file for any processor: ECMA-335 II.25. */
export function writeImage(content: ImageContent): Uint8Array {
  const { code, data = nothing, resources = nothing, metadata, entryPoint, pdb, strongName } = content;
  const tables = metadata.finish();
  const textRva = textRvaAfter(data.length);
  const fileOffsetOf = (rva: number) => fileAlignment + alignUp(data.length, fileAlignment) + rva - textRva;

  // The two headers at its start say where the rest is, so they are filled in last.
  const text = new ByteWriter()
    .zeros(importAddressesSize + cliHeaderSize)
    .bytes(code)
    .align(4);
  const nextRva = () => textRva + text.length;
  const place = (bytes: Uint8Array): Extent => {
    const rva = bytes.length > 0 ? nextRva() : 0;
    text.bytes(bytes).align(4);
    return { rva, size: bytes.length };
  };
  const tablesAt = place(tables.bytes);
  if (resources.length > 0) text.align(8);
  const resourcesAt = place(resources);
  const signatureAt = place(strongName ? new Uint8Array(strongName.signatureSize) : nothing);
  const debugAt = place(pdb ? debugDirectory(nextRva(), fileOffsetOf(nextRva()), pdb) : nothing);
  const startup = startupStub(nextRva(), textRva, entryPoint === 0 ? "_CorDllMain" : "_CorExeMain");
  const textBytes = text.bytes(startup.bytes).toBytes();

  const start = new ByteWriter().u32(startup.importNameRva).u32(0);
  start.u32(cliHeaderSize).u16(2).u16(5).u32(tablesAt.rva).u32(tablesAt.size);
  start.u32(CliFlags.ILOnly | (strongName?.sign ? CliFlags.StrongNameSigned : 0)).u32(entryPoint);
  start.u32(resourcesAt.rva).u32(resourcesAt.size).u32(signatureAt.rva).u32(signatureAt.size);
  textBytes.set(start.toBytes());

  const relocations = relocationOf(startup.entryRva + 2);
  const relocationsRva = alignUp(textRva + text.length, sectionAlignment);
  const sections = [
    { name: ".sdata", rva: dataRva, bytes: data, characteristics: 0xc0000040 },
    { name: ".text", rva: textRva, bytes: textBytes, characteristics: 0x60000020 },
    { name: ".reloc", rva: relocationsRva, bytes: relocations, characteristics: 0x42000040 },
  ] as const;
  const file = headers(sections, startup.entryRva, entryPoint === 0, {
    [Directory.Import]: startup.imports,
    [Directory.Relocation]: { rva: relocationsRva, size: relocations.length },
    ...(pdb && { [Directory.Debug]: { rva: debugAt.rva, size: debugEntrySize } }),
    [Directory.ImportAddress]: { rva: textRva, size: importAddressesSize },
    [Directory.Cli]: { rva: textRva + importAddressesSize, size: cliHeaderSize },
  });
  const headersSize = file.length;
  for (const section of sections) file.align(fileAlignment).bytes(section.bytes);

  const bytes = file.align(fileAlignment).toBytes();
  bytes.set(platform().sha256(bytes).subarray(0, 16), fileOffsetOf(tablesAt.rva) + tables.idOffset);
  if (strongName?.sign) {
    // The signature covers all but itself and the padding after the headers.
    const at = fileOffsetOf(signatureAt.rva);
    const parts = [
      bytes.subarray(0, headersSize),
      bytes.subarray(fileAlignment, at),
      bytes.subarray(at + signatureAt.size),
    ];
    bytes.set(strongName.sign(concatBytes(...parts)), at);
  }
  return bytes;
}

/** A CodeView entry, marked as being for a portable PDB, and its data. */
function debugDirectory(rva: number, fileOffset: number, { fileName, id }: PdbLink): Uint8Array {
  const [portableVersion, codeView, age] = [0x504d0100, 2, 1];
  const data = new ByteWriter().utf8("RSDS").bytes(id.subarray(0, 16)).u32(age).utf8(fileName).u8(0);
  const entry = new ByteWriter().u32(0).bytes(id.subarray(16)).u32(portableVersion).u32(codeView);
  entry
    .u32(data.length)
    .u32(rva + debugEntrySize)
    .u32(fileOffset + debugEntrySize);
  return entry.bytes(data.toBytes()).align(4).toBytes();
}

/** II.25.3.1: the import of mscoree.dll and the jump to it, which .NET Framework and Mono expect. */
function startupStub(rva: number, textRva: number, importName: string) {
  const lookupRva = rva + 40;
  const importNameRva = lookupRva + 8;
  const libraryNameRva = importNameRva + 2 + importName.length + 1;
  const stub = new ByteWriter().u32(lookupRva).zeros(8).u32(libraryNameRva).u32(textRva).zeros(20);
  stub.u32(importNameRva).u32(0).u16(0).utf8(importName).u8(0).utf8("mscoree.dll").u8(0);
  const imports = { rva, size: stub.length };
  // The jump's operand must be aligned, so its two opcode bytes are not.
  const entryRva = rva + stub.align(4).zeros(2).length;
  stub.u16(0x25ff).u32(imageBase + textRva);
  return { bytes: stub.toBytes(), imports, importNameRva, entryRva };
}

/** II.25.3.2. */
function relocationOf(rva: number): Uint8Array {
  const highLow = 3 << 12;
  const offset = rva & 0xfff;
  return new ByteWriter()
    .u32(rva - offset)
    .u32(12)
    .u16(highLow | offset)
    .u16(0)
    .toBytes();
}

/** II.25.2. */
function headers(
  all: readonly [data: Section, text: Section, relocations: Section],
  entryRva: number,
  isLibrary: boolean,
  directories: Readonly<Record<number, Extent | undefined>>,
): ByteWriter {
  const [data, text, last] = all;
  const sections = all.filter(({ bytes }) => bytes.length > 0);
  const fileSize = (section: Section) => alignUp(section.bytes.length, fileAlignment);
  const peOffset = 0x80;
  const file = new ByteWriter()
    .u16(dosMagic)
    .zeros(peOffsetField - 2)
    .u32(peOffset)
    .align(peOffset);

  const [i386, optionalHeaderSize, executableLargeAddresses, dll] = [0x14c, 224, 0x22, 0x2000];
  file.u32(peMagic).u16(i386).u16(sections.length).zeros(12).u16(optionalHeaderSize);
  file.u16(executableLargeAddresses | (isLibrary ? dll : 0));

  const linkerVersion = 48;
  file
    .u16(pe32Magic)
    .u16(linkerVersion)
    .u32(fileSize(text))
    .u32(fileSize(data) + fileSize(last))
    .u32(0);
  file.u32(entryRva).u32(text.rva).u32(last.rva).u32(imageBase).u32(sectionAlignment).u32(fileAlignment);
  const windowsVersion = 4;
  file.u32(windowsVersion).u32(0).u32(windowsVersion).u32(0);
  file
    .u32(alignUp(last.rva + last.bytes.length, sectionAlignment))
    .u32(fileAlignment)
    .u32(0);
  const [consoleSubsystem, relocatableNoExecuteNoSeh, reserve, commit] = [3, 0x8540, 0x100000, 0x1000];
  file.u16(consoleSubsystem).u16(relocatableNoExecuteNoSeh).u32(reserve).u32(commit).u32(reserve).u32(commit);
  file.u32(0).u32(directoryCount);
  for (let index = 0; index < directoryCount; index++) {
    file.u32(directories[index]?.rva ?? 0).u32(directories[index]?.size ?? 0);
  }

  let fileOffset = fileAlignment;
  for (const section of sections) {
    file.utf8(section.name.padEnd(8, "\0")).u32(section.bytes.length).u32(section.rva);
    file.u32(fileSize(section)).u32(fileOffset).zeros(12).u32(section.characteristics);
    fileOffset += fileSize(section);
  }
  return file;
}
