import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput, indentUnit, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { csharp } from "@codemirror/legacy-modes/mode/clike";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter, highlightCode } from "@lezer/highlight";
import type { Span } from "../src/syntax/source.ts";

const language = StreamLanguage.define(csharp);

const light = StateEffect.define<Span | undefined>();
const litPiece = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    const effect = effects.find((each) => each.is(light));
    if (!effect) return docChanged ? Decoration.none : marks;
    const span: Span | undefined = effect.value;
    return Decoration.set(
      span && span.start < span.end ? Decoration.mark({ class: "lit" }).range(span.start, span.end) : [],
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** The colours are the page's own, so they follow dark mode. */
const theme = EditorView.theme({
  "&": { height: "100%" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "inherit" },
  ".cm-content": { caretColor: "var(--text)", outline: "none" },
  ".cm-gutters, .cm-tooltip, .cm-panels": {
    borderColor: "var(--line)",
    color: "var(--faint)",
    background: "var(--page)",
  },
});

interface Listeners {
  onEdit(): void;
  onMove(): void;
}

/** The box for the source. Tab is left to move the focus, so the keyboard is never trapped in it. */
export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, text: string, { onEdit, onMove }: Listeners) {
    const extensions = [
      [language, syntaxHighlighting(classHighlighter), indentUnit.of("    "), indentOnInput(), bracketMatching()],
      [history(), keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap])],
      [lineNumbers(), EditorView.lineWrapping, theme, litPiece],
      EditorView.contentAttributes.of({ "aria-label": "C# source", "aria-describedby": "error" }),
      EditorView.updateListener.of(({ docChanged, selectionSet }) => {
        if (docChanged) onEdit();
        else if (selectionSet) onMove();
      }),
    ];
    this.#view = new EditorView({ parent, doc: text, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(insert: string) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert }, selection: { anchor: 0 } });
  }

  get selection(): Span {
    const { from, to } = this.#view.state.selection.main;
    return { start: from, end: to };
  }

  underline(mistakes: readonly (Span & { message: string })[]): void {
    const diagnostics = mistakes.map(({ start, end, message }) => ({
      from: start,
      to: end,
      message,
      severity: "error" as const,
    }));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  light(span: Span | undefined): void {
    this.#view.dispatch({ effects: light.of(span) });
  }
}

export function spanWith(textContent: string, className = ""): HTMLElement {
  return Object.assign(document.createElement("span"), { textContent, className });
}

/** C# in the editor's colours. It is made of text nodes, so nothing in it is ever read as HTML. */
export function highlighted(code: string): DocumentFragment {
  const fragment = document.createDocumentFragment();
  const add = (text: string, classes = "") => fragment.append(classes ? spanWith(text, classes) : text);
  highlightCode(code, language.parser.parse(code), classHighlighter, add, () => add("\n"));
  return fragment;
}
