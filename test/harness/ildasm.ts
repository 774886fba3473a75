import { chmodSync, writeFileSync } from "node:fs";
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

function tool(name) {
  const folder = packages({ [`runtime.${runtime}.Microsoft.NETCore.${name}`]: "10.0.12" });
  const program = join(folder, "runtimes", runtime, "native", name.toLowerCase());
  if (process.platform !== "win32") chmodSync(program, 0o755);
  return program;
}

/** Microsoft's disassembler's listing. */
export function ildasm(assembly) {
  const path = join(scratch(), `${assembly.name}.dll`);
  assembly.save(path);
  return execute(tool("ILDAsm"), ["-utf8", path]);
}

/** The path of the library that Microsoft's assembler makes. */
export function ilasm(name, source) {
  const folder = scratch();
  writeFileSync(join(folder, `${name}.il`), source);
  execute(tool("ILAsm"), ["-dll", "-quiet", `-output=${name}.dll`, `${name}.il`], { cwd: folder });
  return join(folder, `${name}.dll`);
}
