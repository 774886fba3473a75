/** The metadata tables: ECMA-335 II.22, and from 0x30 the Portable PDB format. */
export const TableId = {
  Module: 0x00,
  TypeRef: 0x01,
  TypeDef: 0x02,
  Field: 0x04,
  MethodDef: 0x06,
  Param: 0x08,
  InterfaceImpl: 0x09,
  MemberRef: 0x0a,
  Constant: 0x0b,
  CustomAttribute: 0x0c,
  FieldMarshal: 0x0d,
  DeclSecurity: 0x0e,
  ClassLayout: 0x0f,
  FieldLayout: 0x10,
  StandAloneSig: 0x11,
  EventMap: 0x12,
  Event: 0x14,
  PropertyMap: 0x15,
  Property: 0x17,
  MethodSemantics: 0x18,
  MethodImpl: 0x19,
  ModuleRef: 0x1a,
  TypeSpec: 0x1b,
  ImplMap: 0x1c,
  FieldRva: 0x1d,
  Assembly: 0x20,
  AssemblyRef: 0x23,
  File: 0x26,
  ExportedType: 0x27,
  ManifestResource: 0x28,
  NestedClass: 0x29,
  GenericParam: 0x2a,
  MethodSpec: 0x2b,
  GenericParamConstraint: 0x2c,
  Document: 0x30,
  MethodDebugInformation: 0x31,
  LocalScope: 0x32,
  LocalVariable: 0x33,
  LocalConstant: 0x34,
  ImportScope: 0x35,
  StateMachineMethod: 0x36,
  CustomDebugInformation: 0x37,
} as const;

export type TableName = keyof typeof TableId;

export const tableNames = Object.keys(TableId) as TableName[];

// biome-ignore format: a table
const attributeParents = [
  "MethodDef", "Field", "TypeRef", "TypeDef", "Param", "InterfaceImpl", "MemberRef", "Module", "DeclSecurity",
  "Property", "Event", "StandAloneSig", "ModuleRef", "TypeSpec", "Assembly", "AssemblyRef", "File", "ExportedType",
  "ManifestResource", "GenericParam", "GenericParamConstraint", "MethodSpec",
] as const;

/** II.24.2.6: the tables that each coded index can point into, in tag order. Null is an unused tag. */
// biome-ignore format: a table
export const codedIndexes = {
  TypeDefOrRef: ["TypeDef", "TypeRef", "TypeSpec"],
  HasConstant: ["Field", "Param", "Property"],
  HasCustomAttribute: attributeParents,
  HasFieldMarshal: ["Field", "Param"],
  HasDeclSecurity: ["TypeDef", "MethodDef", "Assembly"],
  MemberRefParent: ["TypeDef", "TypeRef", "ModuleRef", "MethodDef", "TypeSpec"],
  HasSemantics: ["Event", "Property"],
  MethodDefOrRef: ["MethodDef", "MemberRef"],
  MemberForwarded: ["Field", "MethodDef"],
  Implementation: ["File", "AssemblyRef", "ExportedType"],
  CustomAttributeType: [null, null, "MethodDef", "MemberRef", null],
  ResolutionScope: ["Module", "ModuleRef", "AssemblyRef", "TypeRef"],
  TypeOrMethodDef: ["TypeDef", "MethodDef"],
  HasCustomDebugInformation: [...attributeParents, "Document", "LocalScope", "LocalVariable", "LocalConstant", "ImportScope"],
} as const satisfies Record<string, readonly (TableName | null)[]>;

export type CodedIndexName = keyof typeof codedIndexes;
export type HeapName = "string" | "blob" | "guid";
export type ColumnKind = "u16" | "u32" | HeapName | TableName | CodedIndexName;

export interface TableSchema {
  readonly columns: Readonly<Record<string, ColumnKind>>;
  /** The columns that the format requires the rows to be ordered by. */
  readonly sortedBy?: readonly string[];
  /** Equal rows mean the same thing, so a writer keeps one. */
  readonly deduplicated?: boolean;
}

const version = { major: "u16", minor: "u16", build: "u16", revision: "u16" } as const;

// biome-ignore format: a table
export const tableSchemas = {
  Module: { columns: { generation: "u16", name: "string", mvid: "guid", encId: "guid", encBaseId: "guid" } },
  TypeRef: { columns: { scope: "ResolutionScope", name: "string", namespace: "string" }, deduplicated: true },
  TypeDef: { columns: { flags: "u32", name: "string", namespace: "string", extends: "TypeDefOrRef", fields: "Field", methods: "MethodDef" } },
  Field: { columns: { flags: "u16", name: "string", signature: "blob" } },
  MethodDef: { columns: { rva: "u32", implFlags: "u16", flags: "u16", name: "string", signature: "blob", parameters: "Param" } },
  Param: { columns: { flags: "u16", sequence: "u16", name: "string" } },
  InterfaceImpl: { columns: { type: "TypeDef", interface: "TypeDefOrRef" }, sortedBy: ["type"] },
  MemberRef: { columns: { parent: "MemberRefParent", name: "string", signature: "blob" }, deduplicated: true },
  Constant: { columns: { type: "u16", parent: "HasConstant", value: "blob" }, sortedBy: ["parent"] },
  CustomAttribute: { columns: { parent: "HasCustomAttribute", type: "CustomAttributeType", value: "blob" }, sortedBy: ["parent"] },
  FieldMarshal: { columns: { parent: "HasFieldMarshal", nativeType: "blob" }, sortedBy: ["parent"] },
  DeclSecurity: { columns: { action: "u16", parent: "HasDeclSecurity", permissionSet: "blob" }, sortedBy: ["parent"] },
  ClassLayout: { columns: { packingSize: "u16", classSize: "u32", parent: "TypeDef" }, sortedBy: ["parent"] },
  FieldLayout: { columns: { offset: "u32", field: "Field" }, sortedBy: ["field"] },
  StandAloneSig: { columns: { signature: "blob" }, deduplicated: true },
  EventMap: { columns: { parent: "TypeDef", events: "Event" } },
  Event: { columns: { flags: "u16", name: "string", type: "TypeDefOrRef" } },
  PropertyMap: { columns: { parent: "TypeDef", properties: "Property" } },
  Property: { columns: { flags: "u16", name: "string", signature: "blob" } },
  MethodSemantics: { columns: { semantics: "u16", method: "MethodDef", association: "HasSemantics" }, sortedBy: ["association"] },
  MethodImpl: { columns: { type: "TypeDef", body: "MethodDefOrRef", declaration: "MethodDefOrRef" }, sortedBy: ["type"] },
  ModuleRef: { columns: { name: "string" }, deduplicated: true },
  TypeSpec: { columns: { signature: "blob" }, deduplicated: true },
  ImplMap: { columns: { flags: "u16", member: "MemberForwarded", name: "string", scope: "ModuleRef" }, sortedBy: ["member"] },
  FieldRva: { columns: { rva: "u32", field: "Field" }, sortedBy: ["field"] },
  Assembly: { columns: { hashAlgorithm: "u32", ...version, flags: "u32", publicKey: "blob", name: "string", culture: "string" } },
  AssemblyRef: { columns: { ...version, flags: "u32", publicKey: "blob", name: "string", culture: "string", hash: "blob" }, deduplicated: true },
  File: { columns: { flags: "u32", name: "string", hash: "blob" } },
  ExportedType: { columns: { flags: "u32", typeDefId: "u32", name: "string", namespace: "string", implementation: "Implementation" } },
  ManifestResource: { columns: { offset: "u32", flags: "u32", name: "string", implementation: "Implementation" } },
  NestedClass: { columns: { nested: "TypeDef", enclosing: "TypeDef" }, sortedBy: ["nested"] },
  GenericParam: { columns: { number: "u16", flags: "u16", owner: "TypeOrMethodDef", name: "string" }, sortedBy: ["owner", "number"] },
  MethodSpec: { columns: { method: "MethodDefOrRef", instantiation: "blob" }, deduplicated: true },
  GenericParamConstraint: { columns: { owner: "GenericParam", constraint: "TypeDefOrRef" }, sortedBy: ["owner"] },
  Document: { columns: { name: "blob", hashAlgorithm: "guid", hash: "blob", language: "guid" }, deduplicated: true },
  MethodDebugInformation: { columns: { document: "Document", sequencePoints: "blob" } },
  LocalScope: { columns: { method: "MethodDef", imports: "ImportScope", variables: "LocalVariable", constants: "LocalConstant", start: "u32", length: "u32" }, sortedBy: ["method"] },
  LocalVariable: { columns: { flags: "u16", index: "u16", name: "string" } },
  LocalConstant: { columns: { name: "string", signature: "blob" } },
  ImportScope: { columns: { parent: "ImportScope", imports: "blob" } },
  StateMachineMethod: { columns: { moveNext: "MethodDef", kickoff: "MethodDef" }, sortedBy: ["moveNext"] },
  CustomDebugInformation: { columns: { parent: "HasCustomDebugInformation", kind: "guid", value: "blob" }, sortedBy: ["parent"] },
} as const satisfies Record<TableName, TableSchema>;

/** A table's id in the top byte and a row number, from 1, below it. Zero means none. */
export type Token = number;

export const userStringTable = 0x70;
export const largestRow = 0xffffff;

export const makeToken = (table: number, row: number): Token => (table << 24) | row;
export const tableOf = (token: Token): number => token >>> 24;
export const rowOf = (token: Token): number => token & largestRow;

type Columns<T extends TableName> = (typeof tableSchemas)[T]["columns"];
type Cell<Kind> = Kind extends "string" ? string : Kind extends "blob" | "guid" ? Uint8Array : number;

/** A row as readers and writers see it: heap indexes as their contents, table indexes as tokens. */
export type Row<T extends TableName> = { readonly [Column in keyof Columns<T>]: Cell<Columns<T>[Column]> };
