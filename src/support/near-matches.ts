const shownMatches = 5;
/** Comparing two names takes the product of their lengths. */
const longestName = 200;

/** A sentence, with a leading space, that offers the candidates spelt most like `name`; empty if none is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const wanted = lastSegment(name);
  if (wanted.length > longestName) return "";
  const tolerance = Math.max(1, Math.floor(wanted.length / 3));
  const matches = [...new Set(candidates)]
    .map((text) => ({ text, distance: editDistance(wanted, lastSegment(text), tolerance) }))
    .filter(({ distance }) => distance <= tolerance)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, shownMatches);
  return matches.length > 0 ? ` Did you mean ${matches.map(({ text }) => text).join(", ")}?` : "";
}

/** The best of the names that `didYouMean` put in a message. */
export function suggestionIn(message: string): string | undefined {
  return / Did you mean (.+?)(?:, |\?)/.exec(message)?.[1];
}

function lastSegment(name: string): string {
  const start = Math.max(name.lastIndexOf("."), name.lastIndexOf("+")) + 1;
  return name.slice(start).replace(/`\d+$/, "").toLowerCase();
}

/** Insertions, deletions, replacements and swaps of neighbours each count one. */
function editDistance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity;
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      current[j] = Math.min(
        (previous[j] ?? Infinity) + 1,
        (current[j - 1] ?? Infinity) + 1,
        (previous[j - 1] ?? Infinity) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (older[j - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    [older, previous] = [previous, current];
  }
  return previous[b.length] ?? Infinity;
}
