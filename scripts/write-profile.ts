// The package carries the net10.0 reference assemblies in short, so that it can compile where .NET is not installed.
import { writeFileSync } from "node:fs";
import "../src/index.ts";
import { writeProfile } from "../src/image/profile.ts";
import { installedSdk } from "../src/node/dotnet.ts";
import { assembliesIn } from "../src/node/files.ts";

writeFileSync("dist/net10.0.profile", writeProfile(assembliesIn(installedSdk().referencePack)));
