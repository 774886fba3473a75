import { chmodSync } from "node:fs";
import { join } from "node:path";
import { OpCodes } from "ilex";
import { execute, packages, scratch } from "./dotnet.ts";

const runtime = `${{ darwin: "osx", win32: "win" }[process.platform] ?? process.platform}-${process.arch}`;
const operandKinds = new Map(Object.values(OpCodes).map(({ name, operand }) => [name, operand]));

/** The two listings spell types and reals differently, so an operand is cut to what they have in common. */
function comparable(name, operand) {
  const kind = operandKinds.get(name);
  if (kind === "method" || kind === "field") return /::'?([^(<' ]*)/.exec(operand.replace(/::'?<[^>]*>/, "::"))?.[1];
  if (kind?.startsWith("int")) return BigInt.asIntN(kind === "int64" ? 64 : 32, BigInt(operand));
  if (kind === "string") return operand.replaceAll(/"\s*\+\s*"/g, "");
  return kind?.endsWith("ranch") || kind === "switch" ? operand.match(/IL_\w+/g) : "";
}

/** The instructions of each method in a listing, in no particular order of methods. */
export function instructionsIn(listing) {
  const joined = listing.replace(/\r?\n {20,}(?!\s|IL_\w+:|[.{}]|catch|finally|filter|fault)|\r?\n\s+(?=\+ ")/g, " ");
  return joined
    .split(/^\s*\.method /m)
    .map((method) =>
      [...method.matchAll(/^\s*(IL_\w+): +(\S+) *(.*)$/gm)]
        .map(([, offset, name, operand]) => `${offset} ${name} ${comparable(name, operand.trim())}`)
        .join("\n"),
    )
    .filter(Boolean)
    .sort();
}

/** Microsoft's disassembler's listing. */
export function ildasm(assembly) {
  const program = join(
    packages({ [`runtime.${runtime}.Microsoft.NETCore.ILDAsm`]: "10.0.12" }),
    "runtimes",
    runtime,
    "native",
    "ildasm",
  );
  if (process.platform !== "win32") chmodSync(program, 0o755);
  const path = join(scratch(), `${assembly.name}.dll`);
  assembly.save(path);
  return execute(program, ["-utf8", path]);
}
