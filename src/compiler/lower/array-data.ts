import { defineHiddenData } from "../../emit/static-data.ts";
import type { Expression } from "../../expressions/expression.ts";
import { type Literal, literalSizeOf, writeLiteral } from "../../image/literals.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { ByteWriter } from "../../support/byte-writer.ts";
import { lazy } from "../../support/collections.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType } from "../../types/well-known.ts";
import { isFixed } from "../trees/build.ts";
import type { Context } from "./context.ts";

/** With fewer, storing each is shorter. */
const leastConstants = 3;

const initializeArray = lazy(() =>
  frameworkType("System.Runtime.CompilerServices.RuntimeHelpers").getMethod("InitializeArray"),
);

/**
 * Copies the constants among a new array's items from the file, in one step, as C# does. Returns whether it did.
 *
 *     newarr int32; dup; ldtoken <data>; call RuntimeHelpers.InitializeArray
 */
export function fillFromData(items: readonly Expression[], { primitive }: Type, cx: Context): boolean {
  const size = primitive && literalSizeOf(primitive);
  if (!size || items.length < leastConstants) return false;
  const count = items.filter(isFixed).length;
  if (count < Math.max(leastConstants, items.length / 3) || !cx.optimizer.fires("arrayData")) return false;
  const data = new ByteWriter();
  for (const item of items) {
    if (item.kind === "constant") writeLiteral(data, primitive, item.value as Literal);
    else data.zeros(size);
  }
  cx.il.emit(OpCodes.Dup);
  cx.il.emit(OpCodes.Ldtoken, defineHiddenData(cx.method.draft.owner.assembly, data.toBytes()));
  cx.il.emit(OpCodes.Call, initializeArray());
  return true;
}
