import { codeRvaAfter, dataRva } from "../image/pe-writer.ts";
import { FieldAttributes } from "../spec/flags.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { EmitError } from "../support/errors.ts";
import type { Type } from "../types/type.ts";
import type { AssemblyBuilder } from "./assembly-builder.ts";
import type { FieldBuilder, FieldDraft } from "./member-builders.ts";
import type { FieldOptions } from "./options.ts";
import type { TypeBuilder } from "./type-builder.ts";

// Static fields whose values lie in the file itself: ECMA-335 II.16.3.

/** Enough for a span of any primitive. */
const alignment = 8;
const hiddenName = "<StaticData>";
/** The runtime refuses a type with 65,536. */
const mostFieldsInType = 65_000;

export function checkDataSize(name: string, size: number): number {
  if (Number.isInteger(size) && size > 0 && size < 2 ** 27) return size;
  throw new EmitError(`The data of ${name} must have at least one byte, and less than 128 MB, not ${size}.`);
}

/** The field's type is a struct of the data's size, which such fields share. */
export function defineDataField(
  owner: TypeBuilder,
  name: string,
  data: Uint8Array,
  options: FieldOptions,
): FieldBuilder {
  if (!(data instanceof Uint8Array)) throw new EmitError(`The data of ${name} must be a Uint8Array.`);
  const { assembly } = owner;
  const size = checkDataSize(name, data.length);
  const [prefix, access] = isHiddenData(owner)
    ? [`${hiddenName}Size`, "internal" as const]
    : ["$ArrayType$", "public" as const];
  const type =
    assembly.findType(prefix + size) ??
    assembly.defineType(prefix + size, { kind: "struct", access, layout: "explicit", pack: 1, size });
  const field = owner.defineField(name, type, { ...options, static: true });
  field.data.attributes |= FieldAttributes.HasFieldRVA;
  field.data.initialData = Uint8Array.from(data);
  return field;
}

/** Data for the compiler's own use, in a class that no other assembly sees. */
export function defineHiddenData(assembly: AssemblyBuilder, data: Uint8Array): FieldBuilder {
  for (let part = 0; ; part++) {
    const name = `${hiddenName}${part}`;
    const holder = assembly.findType(name) ?? assembly.defineType(name, { access: "internal", static: true });
    const { length } = holder.declared.fields;
    if (length < mostFieldsInType)
      return defineDataField(holder, `Data${length}`, data, { access: "internal", readonly: true });
  }
}

/** Whether a type is there only for `defineHiddenData`. */
export function isHiddenData({ name }: Type): boolean {
  return name.startsWith(hiddenName);
}

/** Gives data its addresses. What is read-only goes among the code, and the rest in a section of its own. */
export class DataLayout {
  readonly writable = new ByteWriter();
  readonly codeRva: number;
  readonly #addresses = new Map<FieldDraft, number>();

  constructor(types: readonly TypeBuilder[]) {
    for (const { declared } of types) {
      for (const { data, isInitOnly } of declared.fields)
        if (data.initialData && !isInitOnly)
          this.#addresses.set(data, dataRva + append(this.writable, data.initialData));
    }
    this.codeRva = codeRvaAfter(this.writable.length);
  }

  place(field: FieldDraft, data: Uint8Array, code: ByteWriter): number {
    return this.#addresses.get(field) ?? this.codeRva + append(code, data);
  }
}

function append(stream: ByteWriter, data: Uint8Array): number {
  return stream.align(alignment).bytes(data).length - data.length;
}
