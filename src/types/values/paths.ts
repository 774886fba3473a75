import { ValueError } from "../../support/errors.ts";

// Converting the parts of a value, so that an error in one says where it is.

const longestPath = 200;

/** The path and the first message of each error that has come out of a part. */
const located = new WeakMap<ValueError, { readonly path: string; readonly reason: string }>();

function under(step: string, error: unknown): unknown {
  if (!(error instanceof ValueError)) return error;
  const { path: rest, reason } = located.get(error) ?? { path: "", reason: error.message };
  const path = step + rest;
  const shown = path.length > longestPath ? `${path.slice(0, longestPath)}...` : path;
  const outer = new ValueError(`at ${shown.replace(/^\./, "")}, ${reason}`);
  located.set(outer, { path, reason });
  return outer;
}

export function convertItems<Part>(items: readonly unknown[], convert: (item: unknown, index: number) => Part): Part[] {
  return Array.from(items, (item, index) => {
    try {
      return convert(item, index);
    } catch (error) {
      throw under(`[${index}]`, error);
    }
  });
}

export function convertMembers<Part>(
  members: Readonly<Record<string, unknown>>,
  convert: (member: unknown, name: string) => Part,
): Record<string, Part> {
  return Object.fromEntries(
    Object.entries(members).map(([name, member]) => {
      try {
        return [name, convert(member, name)];
      } catch (error) {
        throw under(`.${name}`, error);
      }
    }),
  );
}
