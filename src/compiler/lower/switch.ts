import { Label } from "../../cil/instruction.ts";
import type { NodeOfKind } from "../../expressions/expression.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import type { Steps } from "../../support/steps.ts";
import type { Value } from "../../types/values.ts";
import { Types } from "../../types/well-known.ts";
import { integerOf } from "./constants.ts";
import type { Context, Use } from "./context.ts";
import { dispatchOnInteger } from "./integer-dispatch.ts";
import { dispatchOnString } from "./string-dispatch.ts";

/** A switch on integer or string constants. */
export function* lowerSwitch({ switchValue, cases, defaultBody }: NodeOfKind<"switch">, use: Use, cx: Context): Steps {
  const [otherwise, end] = [new Label(), new Label()];
  const arms = cases.map(({ body, testValues }) => ({ body, testValues, label: new Label() }));
  // The first case with a key wins.
  const labelsBy = <Key>(keyOf: (value: Value) => Key) =>
    new Map(
      arms
        .toReversed()
        .flatMap(({ testValues, label }) =>
          testValues.map((test) => [keyOf(test.kind === "constant" ? test.value : null), label] as const),
        ),
    );

  yield cx.lower(switchValue);
  if (switchValue.type === Types.string) {
    const value = cx.stash(Types.string);
    dispatchOnString(
      labelsBy((key) => key as string | null),
      value,
      otherwise,
      cx,
    );
    cx.release(value);
  } else dispatchOnInteger(labelsBy(integerOf), switchValue.type, otherwise, cx);
  for (const { body, label } of arms) {
    cx.il.mark(label);
    yield cx.lower(body, use);
    cx.il.emit(OpCodes.Br_S, end);
  }
  cx.il.mark(otherwise);
  yield defaultBody ? cx.lower(defaultBody, use) : cx.finish(Types.void, use);
  cx.il.mark(end);
}
