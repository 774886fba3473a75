import { mapValues } from "../../support/collections.ts";
import type { Member } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { Value } from "../../types/values/value.ts";
import type { Expression } from "../expression.ts";
import type { LabelTarget } from "../nodes/jumps.ts";
import type { ParameterExpression } from "../nodes/parameter.ts";
import { asArray, asInteger, asObject, asString, type Json, type JsonObject, malformed, refuseKey } from "./json.ts";
import { type Naming, objectSchema } from "./references.ts";
import { valueToJson } from "./value-json.ts";

/** What a document keeps in tables, which records refer to by index. */
export interface Tables {
  nodes: Expression;
  types: Type;
  members: Member;
  labels: LabelTarget;
}

export interface Writer {
  readonly naming?: Naming | undefined;
  indexOf<Table extends keyof Tables>(table: Table, item: Tables[Table]): number;
}

export interface Reader {
  at<Table extends keyof Tables>(table: Table, index: number): Tables[Table];
  value(json: unknown): unknown;
  /** How many member bindings the record is inside. */
  readonly bindingDepth?: number;
}

/** One kind of field: how it is written, read and described by the schema. */
export interface Field<T> {
  readonly schema: Json;
  readonly isOptional?: true;
  write(value: T, writer: Writer): Json | undefined;
  read(json: unknown, reader: Reader): T;
}

/** The factories check that an item is of the class that they need. */
export function row<Table extends keyof Tables, T extends Tables[Table] = Tables[Table]>(table: Table): Field<T> {
  return {
    schema: { type: "integer", minimum: 0, description: `An index into ${table}.` },
    write: (item, writer) => writer.indexOf(table, item),
    read: (json, reader) => reader.at(table, asInteger(json)) as T,
  };
}

export const node = row("nodes");
export const variable = row<"nodes", ParameterExpression>("nodes");
export const target = row("labels");

export const text: Field<string> = { schema: { type: "string" }, write: (value) => value, read: asString };
export const integer: Field<number> = { schema: { type: "integer" }, write: (value) => value, read: asInteger };

export const flag: Field<boolean> = {
  schema: { type: "boolean" },
  isOptional: true,
  write: (value) => value || undefined,
  read: (json = false) => (typeof json === "boolean" ? json : malformed("true or false", json)),
};

export const value: Field<unknown> = {
  schema: { description: "A value: see docs/tree-json.md." },
  write: (constant, { naming }) => valueToJson(constant as Value, naming),
  read: (json, reader) => (json === undefined ? malformed("a value", json) : reader.value(json)),
};

export function optional<T>(field: Field<T>): Field<T | null> {
  return {
    schema: field.schema,
    isOptional: true,
    write: (item, writer) => (item === null ? undefined : field.write(item, writer)),
    read: (json, reader) => (json === undefined ? null : field.read(json, reader)),
  };
}

export function list<T>(field: Field<T>): Field<readonly T[]> {
  return {
    schema: { type: "array", items: field.schema },
    write: (items, writer) => items.map((item) => field.write(item, writer) ?? null),
    read: (json, reader) => asArray(json).map((item) => field.read(item, reader)),
  };
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
export type ValuesOf<F extends Fields> = { readonly [Key in keyof F]: F[Key] extends Field<infer T> ? T : never };

/** A thing that is stored as the arguments of its factory. */
export interface Recipe<T> {
  readonly fields: Fields;
  argumentsOf(thing: T): JsonObject;
  build(values: JsonObject, name: string): T;
}

export function recipe<T, F extends Fields>(
  fields: F,
  argumentsOf: (thing: T) => ValuesOf<F>,
  build: (values: ValuesOf<F>, name: never) => T,
): Recipe<T> {
  return { fields, argumentsOf, build: build as Recipe<T>["build"] };
}

/** For a thing whose own fields are its factory's arguments. */
export const itself = <T>(thing: T) => thing;

export function writeRecord<T>(stored: Recipe<T>, thing: T, writer: Writer): Record<string, Json | undefined> {
  const values = stored.argumentsOf(thing);
  return mapValues(stored.fields, (field, key) => field.write(values[key], writer));
}

/** `tag` is a key that the caller has read. */
export function readRecord<T>(stored: Recipe<T>, json: JsonObject, name: string, reader: Reader, tag?: string): T {
  for (const key in json)
    if (key !== tag && !Object.hasOwn(stored.fields, key)) refuseKey(key, Object.keys(stored.fields));
  const values: Record<string, unknown> = {};
  for (const key in stored.fields) values[key] = stored.fields[key]?.read(json[key], reader);
  return stored.build(values, name);
}

export function recordSchema(fields: Fields): Json {
  const required = Object.keys(fields).filter((key) => !fields[key]?.isOptional);
  return objectSchema(
    mapValues(fields, (field) => field.schema),
    required,
  );
}

/** A record inside another. */
export function nested<T>(stored: Recipe<T>): Field<T> {
  return {
    schema: recordSchema(stored.fields),
    write: (thing, writer) => writeRecord(stored, thing, writer),
    read: (json, reader) => readRecord(stored, asObject(json), "", reader),
  };
}
