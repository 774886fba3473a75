// Needs Debian's Chromium: see .ci/run. With SCREENSHOTS=folder it saves pictures, of which playground.png is the README's.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { extname, join } from "node:path";
import { TypeUniverse } from "ilex";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { examples } from "../../playground/examples.ts";
import { npm, root, scratch } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";

const folder = scratch();
const mediaTypes = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
let server: Server;
let browser: Browser;

// The static files are served from a subfolder, as on a project's pages.
beforeAll(async () => {
  npm(["run", "playground:build", "--", folder], root);
  server = createServer(({ url }, response) => {
    const file = readdirSync(folder).find((each) => url === `/ilex/${each}`);
    response.writeHead(file ? 200 : 404, { "content-type": mediaTypes[extname(url)] ?? "application/octet-stream" });
    response.end(file && readFileSync(join(folder, file)));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
});

afterAll(async () => {
  await browser?.close();
  server?.close();
});

const linkTo = (text) =>
  `http://127.0.0.1:${server.address().port}/ilex/index.html${text ? `#text=${encodeURIComponent(text)}` : ""}`;
const ready = (page) => page.locator("#download:enabled").waitFor();
const textsOf = (page, selector) => page.locator(selector).allTextContents();
const sourceOf = async (page) => (await textsOf(page, ".cm-line")).join("\n");
const styleOf = (page, selector, name) =>
  page
    .locator(selector)
    .first()
    .evaluate((node, key) => getComputedStyle(node)[key], name);

async function opened(address = linkTo(), options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 820 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(address);
  await ready(page);
  return page;
}

async function type(page, text) {
  await page.focus(".cm-content");
  await page.keyboard.press("Control+A");
  await page.keyboard.insertText(text);
}

async function photograph(page, name, fullPage = false) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage });
}

test("the source is highlighted, the IL under the cursor lights up, and the switch shows the optimised tree", async () => {
  const page = await opened();
  expect(await styleOf(page, "#editor .tok-number", "color")).not.toBe(await styleOf(page, ".cm-line", "color"));
  expect(await page.textContent("#csharp")).toMatch(/^(?!.*Where).*while \(/s);
  await page.focus(".cm-content");
  for (const key of ["Control+End", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
  expect((await textsOf(page, "#editor .lit")).join("")).toBe("price * 2");
  expect((await textsOf(page, "#il .lit")).join()).toMatch(/^(?!.*IL_0000).*ldc\.i4\.2.*mul/);
  await photograph(page, "playground");

  await page.uncheck("#optimize");
  expect(await page.textContent("#csharp")).toContain("prices.Where(price => price >= least)");
  expect(await page.textContent("#il")).toContain("Enumerable::Where");
});

test("mistakes are underlined in place, each one of a file, and go when they are mended", async () => {
  const page = await opened();
  await type(page, "var A = (int[] a) => a.Summ();\nvar B = (int n) => n + missing;");
  await page.locator("#error:not(:empty)").waitFor();
  expect(await textsOf(page, ".cm-lintRange-error")).toEqual(["Summ", "missing"]);
  expect(await page.textContent("#error")).toMatch(/1:24: .*Did you mean Sum/);
  expect(await page.isDisabled("#download")).toBe(true);
  await photograph(page, "mistakes");
  await type(page, "(int n) => n");
  await ready(page);
  expect([await textsOf(page, ".cm-lintRange-error"), await page.isVisible("#error")]).toEqual([[], false]);
});

test("every example compiles both ways, and the download of a lambda file runs", async () => {
  const page = await opened();
  for (const [title, text] of examples) {
    await page.selectOption("#examples", title);
    expect([await sourceOf(page), await page.textContent("#error")]).toEqual([text, ""]);
    await page.click("#optimize");
    expect(await page.textContent("#error")).toBe("");
  }
  expect(await page.textContent("#csharp")).toMatch(/^var Square = .*\nvar Length = /s);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const dll = join(scratch(), download.suggestedFilename());
  await download.saveAs(dll);
  const method = new TypeUniverse({ references: [dll] }).get("Lambdas").getMethod("Length");
  expect(await (await sharedHost()).invoke(method, 3, 4)).toBe(5);
});

test("a link and a reload keep the text and the switch, and text from a link stays text", async () => {
  const text = '(int größe) =>\n  "<img src=x onerror=alert(1)> & 100% #+" + größe';
  const page = await opened();
  await page.uncheck("#optimize");
  await type(page, text);
  await page.waitForURL(/optimize=false.*onerror/);
  await page.reload();
  await ready(page);
  for (const each of [page, await opened(page.url())]) {
    expect([await sourceOf(each), await each.isChecked("#optimize")]).toEqual([text, false]);
    expect(await each.textContent("#il")).toContain("<img src=x");
    expect(await each.locator("img[src=x]").count()).toBe(0);
  }
  await page.goto(linkTo("<img src=x>"));
  await page.locator("#error:not(:empty)").waitFor();
  expect(await page.textContent("#error")).toContain("<img src=x>");
  expect(await page.locator("img[src=x]").count()).toBe(0);
});

test("the keyboard reaches and works every control, and is not trapped in the editor", async () => {
  const page = await opened();
  const keys = { examples: "ArrowDown", optimize: "Space" };
  const reached = [];
  for (let stop = 0; stop < 6; stop++) {
    await page.keyboard.press("Tab");
    reached.push(await page.evaluate(() => document.activeElement.closest("[id]").id));
    if (keys[reached.at(-1)]) await page.keyboard.press(keys[reached.at(-1)]);
  }
  expect(reached).toEqual(["examples", "optimize", "download", "editor", "csharp", "il"]);
  expect([await sourceOf(page), await page.isChecked("#optimize")]).toEqual([examples.get("A loop"), false]);
});

test("it fits 390 pixels, and follows dark mode", async () => {
  const page = await opened(linkTo(), { viewport: { width: 390, height: 800 }, colorScheme: "dark" });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  const brightness = async (selector, name) => Number((await styleOf(page, selector, name)).match(/\d+/g)[1]);
  for (const panel of ["body", "#editor", ".cm-gutters", "#il"])
    expect(await brightness(panel, "backgroundColor")).toBeLessThan(60);
  for (const text of [".cm-line", "#il", "#csharp .tok-keyword"])
    expect(await brightness(text, "color")).toBeGreaterThan(150);
  await photograph(page, "narrow-dark", true);
});
