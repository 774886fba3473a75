import { present } from "../../support/errors.ts";
import type { Type } from "../type.ts";
import { Types } from "../well-known.ts";

// The types whose members do not show what they hold. host/Ilex.Host/Values/Contents.cs is the other side.

export const contentMember = "Content";

type ContentKind = "real" | "text" | "repeated text" | "items" | "json";

// biome-ignore format: a table
const kinds = new Map(Object.entries<readonly string[]>({
  real: ["Half", "Runtime.InteropServices.NFloat"],
  text: ["Text.StringBuilder", "Uri", "Net.IPAddress", "Net.IPEndPoint", "Globalization.CultureInfo", "Text.RegularExpressions.Regex", "Xml.Linq.XElement", "Xml.Linq.XDocument"],
  "repeated text": ["Text.Rune", "Version", "Index", "Range"],
  items: ["Memory`1", "ReadOnlyMemory`1", "Buffers.ReadOnlySequence`1"],
  json: ["Text.Json.JsonElement", "Text.Json.Nodes.JsonNode", "Text.Json.Nodes.JsonValue"],
}).flatMap(([kind, names]) => names.map((name) => [`System.${name}`, kind as ContentKind])));

const kindOf = (type: Type) => kinds.get(type.definition?.fullName ?? "");

/** The type of a value's Content, if it has one. It is `object` where that is any JSON. */
export function contentTypeOf(type: Type): Type | undefined {
  switch (kindOf(type)) {
    case undefined:
      return undefined;
    case "real":
      return Types.double;
    case "items":
      return present(type.genericArguments[0]).makeArrayType();
    case "json":
      return Types.object;
    default:
      return Types.string;
  }
}

/** Whether the type's own members say all that its Content does. */
export function repeatsItsContent(type: Type): boolean {
  return kindOf(type) === "repeated text";
}
