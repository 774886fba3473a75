// The package carries the net10.0 reference assemblies in short, so that it can compile where .NET is not installed.
import { writeFileSync } from "node:fs";
import "../src/index.ts";
import { writeProfile } from "../src/image/profile.ts";
import { sdkReferencePack } from "../src/node/system/reference-pack.ts";
import { catalogueOf } from "../src/types/catalogue.ts";
import { frameworkIn } from "../src/types/framework.ts";

const folder = sdkReferencePack();
writeFileSync("dist/net10.0.profile", writeProfile(folder, catalogueOf(frameworkIn(folder))));
