import { join } from "node:path";
import { AssemblyBuilder, compile, Expression as E, OpCodes } from "ilex";
import { expect, test } from "vitest";
import { judge, scratch } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";
import { int, k, lambda, opaque } from "../harness/trees.ts";

/** What System.Reflection.Metadata reads from the PDB that the DLL names. */
function symbolsOf(assembly) {
  const path = join(scratch(), "Renamed.dll");
  assembly.save(path);
  return judge("pdb", path).trim().split(/\r?\n/);
}

const rules = E.symbolDocument("règles.txt");
const at = (line, node) => E.block(E.debugInfo(rules, line, 3, line, 20), node);

test("a stack trace shows the user's file and line, in an inner lambda too", async () => {
  const tree = lambda([int], (a) =>
    E.block(
      at(5, E.add(a, a)),
      at(7, E.invoke(opaque(E.lambda(E.block(at(11, a), at(12, E.divide(k(1), a))))))),
      at(20, a),
    ),
  );
  const divide = await (await sharedHost()).createDelegate(compile({ Rule: tree }, { debug: true }).methods[0]);
  const { exception } = await divide.run(0);
  expect(exception.dotnetStack.match(/in .*:line \d+/g)).toEqual(["in règles.txt:line 12", "in règles.txt:line 7"]);
});

test("points from trees read back, and those in dead code are dropped", () => {
  const end = E.label();
  const tree = E.lambda(
    E.block(
      at(9, E.clearDebugInfo(rules)),
      at(2, E.goto(end)),
      at(3, E.empty()),
      E.label(end),
      E.debugInfo(E.symbolDocument("other"), 1, 9, 4, 2),
    ),
  );
  expect(symbolsOf(compile({ F: tree }, { debug: true }))).toEqual([
    "F 0 règles.txt 9,3-9,20",
    "F 1 règles.txt hidden",
    "F 2 règles.txt 2,3-2,20",
    "F 3 other 1,9-4,2",
  ]);
});

test("points and scopes from an ILGenerator read back, however oddly they were marked", () => {
  const type = new AssemblyBuilder("Marked", { debug: true }).defineType("Marked", { static: true });
  const il = type.defineMethod("Twice", { static: true }).getILGenerator();
  il.declareLocal(int).setLocalSymInfo("outer");
  il.markSequencePoint("a.txt", 1, 1, 1, 5)
    .markSequencePoint("a.txt", 2, 4, 2, 4)
    .emit(OpCodes.Ldc_I4, 1000)
    .beginScope();
  il.emit(OpCodes.Stloc, il.declareLocal(int).setLocalSymInfo("inner")).endScope();
  il.markSequencePoint("a.txt", 0xfeefee, 0, 0xfeefee, 0)
    .emit(OpCodes.Nop)
    .markSequencePoint("a.txt", 1, 70_000, 1, 70_009)
    .emit(OpCodes.Ret);
  il.markSequencePoint("a.txt", 9, 1, 9, 2);
  type
    .defineMethod("Hidden", { static: true })
    .getILGenerator()
    .markSequencePoint("b.txt", 0xfeefee, 0, 0xfeefee, 0)
    .emit(OpCodes.Ret);
  expect(symbolsOf(type.assembly.build())).toEqual([
    "Twice 0 a.txt 2,4-2,5",
    "Twice 6 a.txt hidden",
    "Twice 7 a.txt 1,65533-1,65534",
    "Twice scope 0-8 outer#0",
    "Twice scope 5-6 inner#1",
    "Hidden 0 b.txt hidden",
  ]);
});
