// What the page shows is kept after the # of its address, which a browser sends to no server.

export interface Shown {
  readonly text: string;
  readonly optimize: boolean;
}

export function readAddress(): Partial<Shown> & Pick<Shown, "optimize"> {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [text, optimize] = [fields.get("text"), fields.get("optimize") !== "false"];
  return text === null ? { optimize } : { text, optimize };
}

export function writeAddress({ text, optimize }: Shown): void {
  history.replaceState(null, "", `#${new URLSearchParams({ ...(optimize ? {} : { optimize: "false" }), text })}`);
}
