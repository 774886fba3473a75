// Writes schema/tree.schema.json from the recipes that read and write tree JSON. A test checks that it is current.
import { writeFileSync } from "node:fs";
import { treeSchema } from "../src/expressions/json/tree-json.ts";

writeFileSync(new URL("../schema/tree.schema.json", import.meta.url), `${JSON.stringify(treeSchema(), null, 2)}\n`);
