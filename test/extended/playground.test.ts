// Needs Debian's Chromium: see .ci/run. With SCREENSHOT=docs/playground.png, it retakes the README's picture.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { TypeUniverse } from "ilex";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { root, scratch } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";

test("the playground shows a tree, its IL and errors, and its download runs", async () => {
  const server = spawn(process.execPath, ["--import", "tsx", "playground/serve.ts", "0"], {
    cwd: root,
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => server.kill());
  const [address] = await once(server.stdout, "data");
  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  await page.goto(String(address).trim());
  await page.locator("#download:enabled").waitFor();
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await page.fill("#text", '(int[] a) => a.Summ() + "<b>"');
  expect(await page.textContent("#error")).toMatch(/1:16: .*Did you mean Sum.*"<b>"\n +\^~~~$/s);
  expect(await page.isDisabled("#download")).toBe(true);

  await page.fill("#text", "(List<int> a) => a.Sum(x => x * x)");
  expect(await page.isVisible("#error")).toBe(false);
  expect(await page.textContent("#tree")).toContain(".Call System.Linq.Enumerable.Sum(");
  expect(await page.textContent("#il")).toMatch(/x \* x +\| IL_0000: ldarg/);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const dll = join(scratch(), download.suggestedFilename());
  await download.saveAs(dll);
  const method = new TypeUniverse({ references: [dll] }).get("Lambdas").getMethod("Run");
  expect(await (await sharedHost()).invoke(method, [3, 4])).toBe(25);
  expect(faults).toEqual([]);
});
