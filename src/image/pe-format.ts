// The facts of ECMA-335 II.24 and II.25 that both the reader and the writer need.

export const dosMagic = 0x5a4d;
export const peOffsetField = 0x3c;
export const peMagic = 0x4550;
export const pe32Magic = 0x10b;
export const pe32PlusMagic = 0x20b;
export const metadataMagic = 0x424a5342;

export const directoryCount = 16;
export const Directory = { Import: 1, Relocation: 5, Debug: 6, ImportAddress: 12, Cli: 14 } as const;

export const StreamName = {
  pdb: "#Pdb",
  tables: "#~",
  string: "#Strings",
  userString: "#US",
  guid: "#GUID",
  blob: "#Blob",
} as const;

/** A stretch of the loaded image. */
export interface Extent {
  readonly rva: number;
  readonly size: number;
}
