import { type Row, TableId, type TableName, type Token, tableNames, tableOf } from "../spec/tables.ts";
import { ByteReader } from "../support/byte-reader.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { lazy } from "../support/collections.ts";
import { FormatError, present } from "../support/errors.ts";
import type { AssemblyFolder, Catalogue } from "../support/platform.ts";
import { MetadataReader, type Table } from "./metadata-reader.ts";
import { MetadataWriter } from "./metadata-writer.ts";
import { PeImage } from "./pe-reader.ts";
import { writeImage } from "./pe-writer.ts";

// A profile is a set of reference assemblies in one file, without what a compiler has no use for.
// It is a count, then for each assembly its name, its length and its bytes. Two pieces of JSON follow: with its
// length, the homes of the types that the runtime keeps in another assembly, and last the catalogue.

const unusedTables: readonly TableName[] = [
  "DeclSecurity",
  "FieldRva",
  "ManifestResource",
  "StandAloneSig",
  "FieldMarshal",
  "ModuleRef",
  "ImplMap",
];
/** These inform editors and analysers. */
const unusedAttributes =
  /^(Nullable.*|CompilerGenerated|EditorBrowsable|.*OSPlatform.*|Requires(Unreferenced|Dynamic)Code|DynamicallyAccessedMembers|.*Null(When|IfNotNull)?|StringSyntax|CLSCompliant|Obsolete|Designer.*|Editor)Attribute$/;

export function writeProfile(folder: AssemblyFolder, catalogue: Catalogue): Uint8Array {
  const profile = new ByteWriter().u32(folder.names.length);
  for (const name of folder.names) {
    const bytes = stripped(new MetadataReader(new PeImage(folder.read(name).bytes, name).metadata, name));
    profile.utf8(name).u8(0).u32(bytes.length).bytes(bytes);
  }
  const homes = new ByteWriter().utf8(JSON.stringify(movedTypes(folder, catalogue))).toBytes();
  return profile.counted(homes).utf8(JSON.stringify(catalogue)).toBytes();
}

function movedTypes({ homeOf }: AssemblyFolder, { types }: Catalogue): Record<string, string[]> {
  const byHome: Record<string, string[]> = {};
  for (const [namespace, names] of types) {
    for (const [name, assembly] of names) {
      const fullName = `${namespace}.${name}`;
      const home = homeOf?.(assembly, fullName) ?? assembly;
      if (home === assembly) continue;
      byHome[home] ??= [];
      byHome[home].push(fullName);
    }
  }
  return byHome;
}

export function readProfile(bytes: Uint8Array): AssemblyFolder {
  const profile = new ByteReader(bytes, "The framework profile");
  const images = new Map(
    Array.from({ length: profile.u32() }, () => [profile.zeroTerminatedUtf8(), profile.take(profile.u32())]),
  );
  const homes = new ByteReader(profile.take(profile.compressed()), profile.source);
  const moved = lazy(() => Object.entries<string[]>(JSON.parse(homes.utf8(homes.remaining))));
  return {
    homeOf: (assembly, fullName) => moved().find(([, names]) => names.includes(fullName))?.[0] ?? assembly,
    names: [...images.keys()],
    read: (name) => ({ bytes: present(images.get(name)), location: null }),
    catalogue: lazy(() => JSON.parse(profile.utf8(profile.remaining))),
  };
}

/** Signatures hold tokens, so every row that one could name keeps its place. */
function stripped({ tables, source }: MetadataReader): Uint8Array {
  const metadata = new MetadataWriter();
  const classOf = (method: Token) =>
    tableOf(method) === TableId.MemberRef
      ? tables.MemberRef.cell(method, "parent")
      : tables.TypeDef.ownerOf("methods", method);
  const nameOf = (type: Token) =>
    tableOf(type) === TableId.TypeDef
      ? tables.TypeDef.cell(type, "name")
      : tableOf(type) === TableId.TypeRef
        ? tables.TypeRef.cell(type, "name")
        : "";

  for (const name of tableNames.filter((each) => !unusedTables.includes(each))) {
    const table = tables[name] as Table<TableName>;
    for (const token of table.tokens()) {
      if (
        name === "CustomAttribute" &&
        unusedAttributes.test(nameOf(classOf(tables.CustomAttribute.cell(token, "type"))))
      )
        continue;
      const row = { ...table.row(token), ...(name === "MethodDef" && { rva: 0 }) } as Row<TableName>;
      if (metadata.add(name, row) !== token && name !== "CustomAttribute")
        throw new FormatError(`${source} has a row twice in table ${name}.`);
    }
  }
  return writeImage({ code: new Uint8Array(), metadata, entryPoint: 0, pdb: null });
}
