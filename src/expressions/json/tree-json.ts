import { getOrAdd, mapValues } from "../../support/collections.ts";
import { FormatError, IlexError } from "../../support/errors.ts";
import { didYouMean } from "../../support/near-matches.ts";
import { hasAnonymousTypes } from "../../types/anonymous-types.ts";
import { TypeUniverse } from "../../types/universe.ts";
import { requireInstance } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { ExpressionNode } from "../node.ts";
import { fold, reducedChildrenOf } from "../traversal.ts";
import { extensionRecipes } from "./extension-recipes.ts";
import {
  nested,
  type Reader,
  type Recipe,
  readRecord,
  recordSchema,
  row,
  type Tables,
  type Writer,
  writeRecord,
} from "./fields.ts";
import { asArray, asObject, asString, type Json, malformed, parseJson, refuseOtherKeys } from "./json.ts";
import { bindingRecipe, labelRecipe, nodeRecipes, recipeFor } from "./recipes.ts";
import {
  memberFromJson,
  memberToJson,
  type Naming,
  objectSchema,
  referenceSchemas,
  type TypeFinder,
  typeFromJson,
  typeToJson,
} from "./references.ts";
import { constantTags, valueFromJson } from "./value-json.ts";

const format = "ilex-tree";
/** A tree is written in the earliest version that has all its nodes. */
const versions = [1, 2] as const;
/** Each table refers only to those before it, and to its own earlier rows. */
const tableNames = ["types", "members", "labels", "nodes"] as const;

export type TreeDocument = { readonly format: string; readonly version: number } & {
  readonly [Table in keyof Tables]: Json[];
} & { readonly root: number };

class DocumentWriter implements Writer {
  readonly tables: { [Table in keyof Tables]: Json[] } = { types: [], members: [], labels: [], nodes: [] };
  version: (typeof versions)[number] = 1;
  readonly #indexes = new Map<object, number>();
  readonly #encoders: { [Table in keyof Tables]: (item: Tables[Table]) => Json } = {
    types: (type) => typeToJson(type, this.naming),
    members: (member) => memberToJson(member, this.naming),
    labels: (target) => writeRecord(labelRecipe, target, this),
    nodes: (node) => {
      if (node.kind === "extension") this.version = 2;
      return {
        node: node.kind === "extension" ? node.storedAs : node.nodeType,
        ...writeRecord(recipeFor(node), node, this),
      };
    },
  };

  constructor(readonly naming: Naming | undefined) {}

  indexOf<Table extends keyof Tables>(table: Table, item: Tables[Table]): number {
    return getOrAdd(this.#indexes, item, () => {
      if (item instanceof ExpressionNode && item.kind === "extension" && !item.storedAs)
        return this.indexOf("nodes", item.reduceAndCheck());
      const encoded = this.#encoders[table](item);
      return this.tables[table].push(encoded) - 1;
    });
  }
}

/** A constant can name one too. A constant's own members, which come after `$object`, can have any name. */
const anonymousType = /(?<!"\$object":)\{"anonymous":/;

export function toDocument(tree: Expression, naming?: Naming): TreeDocument {
  const writer = new DocumentWriter(naming);
  const root = fold<number>(tree, (node) => writer.indexOf("nodes", node), reducedChildrenOf);
  const hasAnonymous = hasAnonymousTypes() && anonymousType.test(JSON.stringify(writer.tables));
  return { format, version: hasAnonymous ? 2 : writer.version, ...writer.tables, root };
}

/** The tree as JSON text, a row to a line. An extension node is stored as what it reduces to. */
export function toJson(tree: Expression): string {
  requireInstance("toJson", tree, ExpressionNode, "an expression");
  const text = (value: Json) =>
    Array.isArray(value) && value.length > 0
      ? `[\n${value.map((each) => `    ${JSON.stringify(each)}`).join(",\n")}\n  ]`
      : JSON.stringify(value);
  return `{\n${Object.entries(toDocument(tree))
    .map(([key, value]) => `  "${key}": ${text(value)}`)
    .join(",\n")}\n}\n`;
}

/** How `fromJson` finds what a tree names. */
export interface FromJsonOptions {
  /** Where the tree's types are, if they are not all the framework's. */
  readonly types?: TypeUniverse;
}

/** Reads a tree from JSON text or from the parsed value. Every node is checked again by its factory. */
export function fromJson(json: string | object, { types = new TypeUniverse() }: FromJsonOptions = {}): Expression {
  return fromDocument(json, types);
}

export function fromDocument(json: string | object, universe: TypeFinder): Expression {
  const document = located("the document", () =>
    checkHeader(typeof json === "string" ? parseJson(json.replace(/^\ufeff/, "")) : json),
  );
  const tables: { [Table in keyof Tables]: Tables[Table][] } = { types: [], members: [], labels: [], nodes: [] };
  const tags = constantTags(universe);
  const reader: Reader = {
    at: (table, index) => tables[table][index] ?? malformed(`the index of an earlier row of ${table}`, index),
    value: (value) => valueFromJson(value, tags),
  };
  const decoders: { [Table in keyof Tables]: (json: unknown) => Tables[Table] } = {
    types: (each) => typeFromJson(each, universe),
    members: (each) => memberFromJson(each, universe),
    labels: (each) => nested(labelRecipe).read(each, reader),
    nodes: (each) => readNode(each, reader),
  };
  const readTable = <Table extends keyof Tables>(table: Table) => {
    const [rows, decode, read] = [located(table, () => asArray(document[table] ?? [])), decoders[table], tables[table]];
    const readRows = () => {
      for (const each of rows) read.push(decode(each));
    };
    located(() => `${table}[${read.length}]`, readRows);
  };
  tableNames.forEach(readTable);
  return located("root", () => row("nodes").read(document.root, reader));
}

function checkHeader(json: unknown) {
  const document = asObject(json);
  if (document.format !== format) malformed(`"format": "${format}"`, document.format);
  if (!versions.some((each) => each === document.version))
    malformed(`version ${versions.join(" or ")} (a later one needs a later Ilex)`, document.version);
  refuseOtherKeys(document, ["$schema", "format", "version", ...tableNames, "root"]);
  return document;
}

const storedNodes: readonly (readonly [names: readonly string[], Recipe<Expression>])[] = [
  ...Object.values(nodeRecipes),
  ...Object.entries(extensionRecipes).map(([name, recipe]) => [[name], recipe] as const),
];
const recipesByName = new Map(storedNodes.flatMap(([names, recipe]) => names.map((name) => [name, recipe])));

function readNode(json: unknown, reader: Reader): Expression {
  const fields = asObject(json);
  const name = asString(fields.node);
  const recipe = recipesByName.get(name);
  if (!recipe) throw new FormatError(`there is no node type ${name}.${didYouMean(name, recipesByName.keys())}`);
  return readRecord(recipe, fields, name, reader, "node");
}

function located<T>(where: string | (() => string), read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof IlexError || error instanceof SyntaxError)) throw error;
    throw new FormatError(`In tree JSON, at ${typeof where === "string" ? where : where()}: ${error.message}`, {
      cause: error,
    });
  }
}

/** The JSON Schema that ships as schema/tree.schema.json. */
export function treeSchema(): Json {
  const records = storedNodes.map(([nodeTypes, { fields }]) =>
    recordSchema({ node: { ...row("nodes"), schema: { enum: nodeTypes } }, ...fields }),
  );
  const items = {
    types: { $ref: "#/$defs/type" },
    members: { $ref: "#/$defs/member" },
    labels: recordSchema(labelRecipe.fields),
    nodes: { oneOf: records },
  };
  const properties = {
    $schema: { type: "string" },
    format: { const: format },
    version: { enum: [...versions] },
    ...mapValues<string, Json, Json>(items, (each) => ({ type: "array", items: each })),
    root: row("nodes").schema,
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "An Ilex expression tree",
    ...(objectSchema(properties, ["format", "version", "nodes", "root"]) as object),
    $defs: { ...referenceSchemas, binding: recordSchema(bindingRecipe.fields) },
  };
}
