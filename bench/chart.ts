import type { CallRow } from "./calls.ts";

const colours = { Ilex: "#1b7837", Tuned: "#4393c3", "C#": "#9970ab", FEC: "#e08214", Compile: "#878787" } as const;
const [labelWidth, barsWidth, barHeight, rowHeight, top] = [290, 430, 9, 58, 52];

/** Bars of time per call, as SVG. Each row has its own scale. */
export function chartOf(rows: readonly CallRow[]): string {
  const contenders = Object.keys(colours) as (keyof typeof colours)[];
  const legend = contenders.map(
    (name, index) =>
      `<text x="${labelWidth + index * 80}" y="38" fill="${colours[name]}" font-weight="bold">■ ${name}</text>`,
  );
  const groups = rows.flatMap(({ name, figures }, row) => {
    const slowest = Math.max(...contenders.map((each) => figures[each].nanoseconds));
    const bars = contenders.map((each, index) => {
      const { nanoseconds } = figures[each];
      const [width, y] = [
        Math.ceil((barsWidth * nanoseconds) / slowest),
        top + row * rowHeight + index * (barHeight + 1),
      ];
      const label = `<text x="${labelWidth + width + 4}" y="${y + barHeight - 1}" font-size="9">${nanoseconds.toFixed(nanoseconds < 100 ? 1 : 0)}</text>`;
      return `<rect x="${labelWidth}" y="${y}" width="${width}" height="${barHeight}" fill="${colours[each]}"/>${label}`;
    });
    return [
      `<text x="${labelWidth - 10}" y="${top + row * rowHeight + 29}" text-anchor="end">${name.replace("<", "&lt;")}</text>`,
      ...bars,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${labelWidth + barsWidth + 50}" height="${top + rows.length * rowHeight}" font-family="sans-serif" font-size="13">`,
    '<title>Nanoseconds a call</title><rect width="100%" height="100%" fill="white"/>',
    `<text x="${labelWidth}" y="18">Nanoseconds a call. Shorter is faster; each row has its own scale.</text>`,
    ...legend,
    ...groups,
    "</svg>\n",
  ].join("\n");
}
