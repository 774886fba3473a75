import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AssemblyBuilder } from "ilex";
import { expect, test } from "vitest";
import { tryDeclarations } from "../fuzz/declarations/trial.ts";
import { execute, scratch } from "../harness/dotnet.ts";

test("Ilex and Reflection.Emit both refuse a declaration, or reflection sees the same", () => {
  const { passed, faults } = tryDeclarations(0, 2000);
  expect(faults.slice(0, 3)).toEqual([]);
  expect(passed).toBeGreaterThan(800);
  expect(passed).toBeLessThan(1600);
});

test.each([1024, 2048])(
  "Mono's sn verifies a signature of %i bits, and signs where only the public key was given",
  (bits) => {
    const folder = scratch();
    const sn = (...args) => execute("sn", args, { cwd: folder });
    sn("-k", String(bits), "pair.snk");
    sn("-p", "pair.snk", "public.snk");
    const save = (options) => {
      const assembly = new AssemblyBuilder("Signed", { ...options, debug: true }).defineManifestResource(
        "text",
        "holly",
      );
      assembly.defineType("C").defineInitializedData("Data", Uint8Array.of(1, 2, 3));
      assembly.save(join(folder, "Signed.dll"));
      return Buffer.from(assembly.publicKeyToken).toString("hex");
    };
    const token = save({ keyPair: readFileSync(join(folder, "pair.snk")) });
    expect(sn("-vf", "Signed.dll")).toContain("is strongnamed");
    expect(sn("-t", "public.snk")).toContain(token);
    expect(save({ publicKey: readFileSync(join(folder, "public.snk")) })).toBe(token);
    expect(() => sn("-vf", "Signed.dll")).toThrow();
    sn("-R", "Signed.dll", "pair.snk");
    expect(sn("-vf", "Signed.dll")).toContain("is strongnamed");
  },
);
