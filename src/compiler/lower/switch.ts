import { Label } from "../../cil/instruction.ts";
import type { NodeOfKind } from "../../expressions/expression.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import { integerOf } from "../../types/values/integers.ts";
import type { Value } from "../../types/values/value.ts";
import { Types } from "../../types/well-known.ts";
import type { Context, Use } from "./context.ts";
import { dispatchOnInteger } from "./integer-dispatch.ts";
import { dispatchOnString } from "./string-dispatch.ts";

/** A switch on integer or string constants. */
export function* lowerSwitch({ switchValue, cases, defaultBody }: NodeOfKind<"switch">, use: Use, cx: Context): Steps {
  const [otherwise, end] = [new Label(), new Label()];
  const labels = cases.map(() => new Label());
  const entriesBy = <Key>(keyOf: (value: Value) => Key) => {
    const entries: { key: Key; label: Label }[] = [];
    cases.forEach(({ testValues }, index) => {
      for (const test of testValues)
        entries.push({ key: keyOf(test.kind === "constant" ? test.value : null), label: present(labels[index]) });
    });
    return entries;
  };

  yield cx.lower(switchValue);
  if (switchValue.type === Types.string) {
    // The first case with a key wins.
    const entries = entriesBy((key) => key as string | null).reverse();
    const value = cx.stash(Types.string);
    dispatchOnString(new Map(entries.map(({ key, label }) => [key, label])), value, otherwise, cx);
    cx.release(value);
  } else dispatchOnInteger(entriesBy(integerOf), switchValue.type, otherwise, cx);
  for (let index = 0; index < cases.length; index++) {
    cx.il.mark(labels[index]);
    yield cx.lower(present(cases[index]).body, use);
    cx.il.emit(OpCodes.Br_S, end);
  }
  cx.il.mark(otherwise);
  yield defaultBody ? cx.lower(defaultBody, use) : cx.finish(Types.void, use);
  cx.il.mark(end);
}
