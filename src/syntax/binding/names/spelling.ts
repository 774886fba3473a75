import type { Name } from "../../ast.ts";
import { Fault } from "../../source.ts";

/** Decides which declared name a written one means. */
export class Spelling {
  constructor(readonly ignoresCase: boolean) {}

  matches(written: string, declared: string): boolean {
    return written === declared || (this.ignoresCase && written.toLowerCase() === declared.toLowerCase());
  }

  /** The name as it is declared. One that is spelt exactly wins, and one that matches none stays as it is. */
  of(name: Name, declared: () => readonly string[]): Name {
    const alike = this.ignoresCase ? [...new Set(declared().filter((each) => this.matches(name.text, each)))] : [];
    const [text, other] = alike;
    if (text === undefined || alike.includes(name.text)) return name;
    if (other === undefined) return { ...name, text };
    throw new Fault(name, `${name.text} could mean ${alike.join(" or ")}. Write it in the case of one.`, true);
  }
}
