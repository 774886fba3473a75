// Text is put together with marks in it, which no name or literal can hold. `layOut` turns them into lines.

const [indent, outdent, open, close] = ["\x01", "\x02", "\x03", "\x04"];

/** A space, or a new line if its group does not fit. */
export const spaceOrBreak = "\x05";
/** Nothing, or a new line if its group does not fit. */
export const softBreak = "\x06";

const lineWidth = 110;
/** Beyond this, more indentation would only make a deep tree's text quadratic. */
const deepestIndentation = 32;

export const grouped = (text: string) => `${open}${text}${close}`;

/** Unlike `Array.join`, this copies nothing, so nested text takes linear time. */
export function joined(parts: readonly string[], separator: string): string {
  return parts.reduce((all, part, index) => (index === 0 ? part : all + separator + part), "");
}

/** The lines, one level further in, after a line that is already begun. */
export function indented(lines: readonly string[]): string {
  return lines.length === 0 ? "" : `${indent}\n${joined(lines, "\n")}${outdent}`;
}

export const braced = (lines: readonly string[]) => `{${indented(lines)}\n}`;

export function commaList(items: readonly string[]): string {
  return items.length < 2 ? (items[0] ?? "") : grouped(softBreak + joined(items, `,${spaceOrBreak}`));
}

/** `{ a, b }`, or one item to a line. */
export function bracedList(items: readonly string[]): string {
  if (items.length === 0) return " { }";
  const inner = joined(items, `,${spaceOrBreak}`);
  return grouped(`${outdent}${spaceOrBreak}{${indent}${spaceOrBreak}${inner}${outdent}${spaceOrBreak}}${indent}`);
}

export function layOut(text: string): string {
  const lines: string[] = [];
  const isBroken: boolean[] = [];
  // A group that fits has no breaks, so its own changes of indentation cancel out unseen.
  let [line, depth] = ["", 0];
  const newLine = () => {
    lines.push(line);
    line = "    ".repeat(Math.max(0, Math.min(depth, deepestIndentation)));
  };
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are the marks
  for (const { 0: piece, index } of text.matchAll(/[\x01-\x06\n]|[^\x01-\x06\n]+/g)) {
    if (piece === indent) depth++;
    else if (piece === outdent) depth--;
    else if (piece === open) {
      isBroken.push(!fits(text, index, lineWidth - line.length));
      depth += Number(isBroken.at(-1));
    } else if (piece === close) depth -= Number(isBroken.pop());
    else if (piece === "\n") newLine();
    else if (piece !== spaceOrBreak && piece !== softBreak) line += piece;
    else if (isBroken.at(-1)) newLine();
    else if (piece === spaceOrBreak) line += " ";
  }
  return [...lines, line].join("\n");
}

/** Whether the group that opens here, or its first line, fits in the room. */
function fits(text: string, start: number, room: number): boolean {
  let [width, nesting] = [0, 0];
  for (let index = start; width <= room && index < start + 8 * lineWidth; index++) {
    const unit = text.charAt(index);
    if (unit === open) nesting++;
    else if (unit === "\n" || (unit === close && --nesting === 0)) return true;
    else if (unit >= " " || unit === spaceOrBreak) width++;
  }
  return false;
}
