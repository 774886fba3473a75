import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Types } from "ilex";
import { describe, expect, test } from "vitest";
import { CsvReader } from "../../src/cli/rows/csv.ts";
import { rowsIn } from "../../src/cli/rows/row-file.ts";
import { root, scratch } from "../harness/dotnet.ts";
import { T } from "../harness/oracle.ts";

const folder = scratch();
const inputs = [
  { name: "name", type: Types.string },
  { name: "unitPrice", type: Types.double },
  { name: "count", type: T("int?") },
];

async function rowsOf(content, { file = "rows", decimal = undefined } = {}) {
  writeFileSync(join(folder, file), content);
  const rows = [];
  for await (const batch of rowsIn(join(folder, file), inputs, decimal)) rows.push(...batch);
  return rows;
}

describe("a file of rows", () => {
  const csv = 'name,unitPrice,count\n"Ivy, ""é""",1.5,2\nMoss,3,\n';
  const semicolons = 'name;unitPrice;count\n"Ivy, ""é""";1.5;2\nMoss;3;';
  test.each([
    ["plainly", csv],
    ["with a mark and CRLF", `\ufeff${csv.replaceAll("\n", "\r\n")}`],
    ["with CR", csv.replaceAll("\n", "\r")],
    ["in UTF-16 with tabs", Buffer.from(`\ufeff${semicolons.replaceAll(";", "\t")}`, "utf16le")],
    ["with semicolons", semicolons],
    ["with sep=", `sep=;\n${semicolons}`],
    ["with empty rows and columns", `,,,\n\n${csv.replaceAll("\n", ",\n,,,\n\n")}`],
    ["with spaces", 'name, unitPrice, count\n "Ivy, ""é""" , 1.5, 2\n Moss, 3, '],
    ["with other names and order", 'COUNT,Note,"Unit\nPrice",Name\n2,,1.5,"Ivy, ""é"""\n,x,3,Moss'],
    ["with decimal commas", semicolons.replace("1.5", "1,5"), { decimal: "," }],
  ])("is read when saved %s", async (_, content, options?) => {
    expect((await rowsOf(content, options)).map(({ values }) => values)).toEqual([
      ['Ivy, "é"', 1.5, 2],
      ["Moss", 3, null],
    ]);
  });

  test.each([
    [`Orders\n${csv}`, 1, "has none of name, unitPrice, count. Remove any title"],
    ["name,price", 1, 'no column for the parameter unitPrice. The columns that this line names are "name", "price"'],
    ["name,name,unitPrice,count\n", 1, "more than one column for the parameter name"],
    [`${csv}"two\r\nlines",1,1\nHolly,,1`, 6, "column unitPrice: the cell is empty"],
    [`${csv}Holly,1,5,1`, 4, "it has 4 cells, but the header has 3"],
    [`${csv}Holly,1`, 4, "it has 2 cells"],
    [`${csv}5" pot,1,1\n`, 4, "a quote is out of place"],
    [`${csv}"Holly,1,1\n`, 4, "a quote is never closed"],
    [semicolons.replace("1.5", "1,5"), 2, 'add --decimal ","'],
    [semicolons.replace("1.5", "1.500"), 2, "could be in thousands"],
    ["", 1, "the file is empty"],
    ['\n{"name":"","unit_price":1}', 2, "no member for the parameter count"],
    ['[{"name":""}]', 1, "no array around them"],
  ])("%j is refused at line %i", async (content, line, message) => {
    await expect(rowsOf(content)).rejects.toMatchObject({ line, message: expect.stringContaining(message) });
  });

  test("in a legacy code page is refused, with the line, however far down", async () => {
    const content = Buffer.concat([Buffer.from(csv + "é,1,1\r\n".repeat(30_000)), Buffer.from("é,1,1", "latin1")]);
    await expect(rowsOf(content)).rejects.toThrow("not valid UTF-8 at line 30004");
  });

  test("gives the same rows wherever it is cut", () => {
    const text = `${csv}"a\r\n""\rb",1,1\r"c",2,2\r\n\r\nd,3,3\n`;
    const whole = [...new CsvReader(inputs, undefined).read(text)];
    expect(whole.map(({ line }) => line)).toEqual([2, 3, 4, 7, 9]);
    for (let cut = 0; cut < text.length; cut++) {
      const reader = new CsvReader(inputs, undefined);
      const length = reader.wholeLength(text.slice(0, cut));
      expect([...reader.read(text.slice(0, length)), ...reader.read(text.slice(length))]).toEqual(whole);
    }
  });
});

describe("run --rows", () => {
  const command = (text, ...args) => [join(root, "dist/ilex.cjs"), "run", text, "--rows", ...args];

  test("prints a line for each row, up to the one that throws", () => {
    writeFileSync(join(folder, "a.csv"), 'n,text\n2,x\n\n1,"y\nz"\n0,x\n3,x\n');
    const args = command('(string text, int n) => { Console.Write("."); return text + 6 / n; }', "a.csv");
    expect(spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" })).toMatchObject({
      status: 1,
      stdout: 'x3\n"y\\nz6"\n',
      stderr: "...error: a.csv, line 6: Attempted to divide by zero. (System.DivideByZeroException)\n",
    });
  });

  test("answers each line of standard input as it comes, with all its digits", async () => {
    const child = spawn(process.execPath, command("(long a, decimal b) => a + b", "-", "--json"));
    const answerTo = async (line) => child.stdin.write(`${line}\n`) && `${await once(child.stdout, "data")}`;
    expect(await answerTo('{"b":0.50,"a":9007199254740993.0}')).toBe('{"value":"9007199254740993.50"}\n');
    const exited = once(child, "exit");
    expect(await answerTo('{"a":1.5,"b":1}')).toContain('{"error":"standard input, line 2: parameter a of Lambda: ');
    expect(await exited).toEqual([1, null]);
  });
});
