/// <reference lib="dom" />
import { SourceError } from "../src/api.ts";
import { readAddress, type Shown, writeAddress } from "./address.ts";
import { type Analysis, analyse, holds, mistakesOf, pieceAround } from "./analysis.ts";
import { Editor, highlighted, spanWith } from "./editor.ts";
import { examples } from "./examples.ts";
import { installBrowserPlatform } from "./platform.ts";

const element = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;
const picker = element<HTMLSelectElement>("examples");
const optimize = element<HTMLInputElement>("optimize");
const download = element<HTMLButtonElement>("download");
const [csharp, il, error] = [element("csharp"), element("il"), element("error")];

const pauseInTyping = 150;
const [firstExample = ""] = examples.values();

/** Undefined while the text has changed since, or has a mistake. */
let analysis: Analysis | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

await installBrowserPlatform().catch((failure) => {
  error.textContent = String(failure);
  throw failure;
});
const editor = new Editor(element("editor"), "", { onEdit, onMove: lightUp });
const shown = (): Shown => ({ text: editor.text, optimize: optimize.checked });

function onEdit(): void {
  analysis = undefined;
  download.disabled = true;
  clearTimeout(timer);
  timer = setTimeout(refresh, pauseInTyping);
  writeAddress(shown());
}

function refresh(): void {
  clearTimeout(timer);
  picker.value = [...examples].find(([, text]) => text === editor.text)?.[0] ?? "";
  try {
    analysis = analyse(shown());
    showAnalysis(analysis);
    editor.underline([]);
    error.textContent = "";
  } catch (failure) {
    analysis = undefined;
    editor.underline(failure instanceof SourceError ? mistakesOf(failure, editor.text) : []);
    error.textContent = failure instanceof Error ? failure.message : String(failure);
  }
  download.disabled = !analysis;
  document.body.classList.toggle("stale", !analysis);
  lightUp();
  // A browser drops some changes of address that come too fast.
  writeAddress(shown());
}

function showAnalysis(current: Analysis): void {
  element("csharp-title").textContent = optimize.checked ? "The optimised tree, as C#" : "The tree, as C#";
  csharp.replaceChildren(highlighted(current.csharp));
  il.replaceChildren();
  for (const { text } of current.il) il.append(spanWith(text));
}

function lightUp(): void {
  const piece = analysis && pieceAround(analysis.il, editor.selection);
  editor.light(piece);
  for (const [index, line] of [...il.children].entries()) {
    const span = analysis?.il[index]?.span;
    line.classList.toggle("lit", Boolean(piece && span && holds(piece, span)));
  }
  // Only the panel scrolls. On a narrow screen, scrolling the page would take the editor away.
  const top = il.querySelector<HTMLElement>(".lit")?.offsetTop;
  if (top !== undefined && (top < il.scrollTop || top > il.scrollTop + il.clientHeight * 0.9))
    il.scrollTop = top - il.clientHeight / 3;
}

function open({ text = firstExample, optimize: isOn }: ReturnType<typeof readAddress>): void {
  optimize.checked = isOn;
  // The parser skips a byte order mark, which would put every position out by one.
  editor.text = text.replace(/^\ufeff/, "");
  refresh();
}

for (const title of examples.keys()) picker.add(new Option(title));
for (const panel of [csharp, il]) panel.tabIndex = 0;
picker.addEventListener("change", () => open({ text: examples.get(picker.value) ?? "", optimize: optimize.checked }));
optimize.addEventListener("change", refresh);
download.addEventListener("click", () => analysis?.assembly.save("Lambdas.dll"));
addEventListener("hashchange", () => open(readAddress()));
open(readAddress());
