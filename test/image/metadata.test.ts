import { expect, test } from "vitest";
import { MetadataReader } from "../../src/image/metadata-reader.ts";
import { MetadataWriter } from "../../src/image/metadata-writer.ts";
import { makeToken, TableId } from "../../src/spec/tables.ts";
import { ByteReader } from "../../src/support/byte-reader.ts";
import { ByteWriter } from "../../src/support/byte-writer.ts";

const readBack = (writer) => new MetadataReader(writer.finish().bytes, "test").tables;
const rowsOf = (table) => table.tokens().map((token) => table.row(token));
const typeDef = (row) => makeToken(TableId.TypeDef, row);

test.each([
  ["compressed", 0x7f, [0x7f]],
  ["compressed", 0x80, [0x80, 0x80]],
  ["compressed", 0x2e57, [0xae, 0x57]],
  ["compressed", 0x4000, [0xc0, 0x00, 0x40, 0x00]],
  ["compressedSigned", -3, [0x7b]],
  ["compressedSigned", 64, [0x80, 0x80]],
  ["compressedSigned", -8192, [0x80, 0x01]],
  ["compressedSigned", -268435456, [0xc0, 0x00, 0x00, 0x01]],
])("%s %i has the bytes that ECMA-335 II.23.2 gives", (form, value, bytes) => {
  expect([...new ByteWriter()[form](value).toBytes()]).toEqual(bytes);
  expect(new ByteReader(Uint8Array.from(bytes), "test")[form]()).toBe(value);
});

test("sorting moves rows, and the references to them", () => {
  const writer = new MetadataWriter();
  const late = writer.add("GenericParam", { number: 0, flags: 0, owner: typeDef(2), name: "Late" });
  writer.add("GenericParam", { number: 1, flags: 0, owner: typeDef(1), name: "Second" });
  const first = writer.add("GenericParam", { number: 0, flags: 0, owner: typeDef(1), name: "First" });
  writer.add("GenericParamConstraint", { owner: late, constraint: typeDef(7) });
  writer.add("GenericParamConstraint", { owner: first, constraint: typeDef(8) });
  const { GenericParam, GenericParamConstraint } = readBack(writer);
  expect(rowsOf(GenericParam).map(({ name }) => name)).toEqual(["First", "Second", "Late"]);
  expect(
    rowsOf(GenericParamConstraint).map(({ owner, constraint }) => [GenericParam.cell(owner, "name"), constraint]),
  ).toEqual([
    ["First", typeDef(8)],
    ["Late", typeDef(7)],
  ]);
});

test.each([16_383, 16_384, 70_000])("indexes widen as they must, with %i rows", (count) => {
  const writer = new MetadataWriter();
  const add = (index) =>
    writer.add("TypeRef", {
      scope: index > 0 ? makeToken(TableId.TypeRef, index) : 0,
      name: `T${index}`,
      namespace: "",
    });
  const last = Array.from({ length: count }, (_, index) => add(index)).at(-1);
  expect(add(count - 1)).toBe(last);
  writer.add("InterfaceImpl", { type: typeDef(1), interface: last });
  const { TypeRef, InterfaceImpl } = readBack(writer);
  expect(TypeRef.row(rowsOf(InterfaceImpl)[0].interface)).toEqual({
    scope: last - 1,
    name: `T${count - 1}`,
    namespace: "",
  });
});
