import { Label, type Operand } from "../cil/instruction.ts";
import { InstructionStream } from "../cil/instruction-stream.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { emitElement } from "../cil/typed-opcodes.ts";
import { emitLiteral } from "../compiler/lower/constants.ts";
import { FieldBuilder } from "../emit/member-builders.ts";
import { isHiddenData } from "../emit/static-data.ts";
import { literalSizeOf, readLiteral } from "../image/literals.ts";
import { primitiveCodes } from "../spec/element-types.ts";
import { OpCodes } from "../spec/opcodes.ts";
import { ByteReader } from "../support/byte-reader.ts";
import { getOrAdd } from "../support/collections.ts";
import { present } from "../support/errors.ts";
import type { Type } from "../types/type.ts";

/** Loose code has no file to keep data in, so an array that was filled from data gets its items one by one. */
export function withArrayStores(body: MethodBody): MethodBody {
  const { code } = body;
  const il = new InstructionStream();
  const labels = new Map<number, Label>();
  const moved = ({ index }: Label) => getOrAdd(labels, index, () => new Label());
  const operands = Array.from({ length: code.length }, (_, index): Operand => {
    const operand = code.operandAt(index);
    return operand instanceof Label ? moved(operand) : Array.isArray(operand) ? operand.map(moved) : operand;
  });
  il.locals = body.locals;
  il.handlers = body.handlers.map(({ tryStart, tryEnd, handlerStart, handlerEnd, filterStart, ...rest }) => ({
    ...rest,
    tryStart: moved(tryStart),
    tryEnd: moved(tryEnd),
    handlerStart: moved(handlerStart),
    handlerEnd: moved(handlerEnd),
    filterStart: filterStart && moved(filterStart),
  }));
  for (let index = 0; index <= code.length; index++) {
    if (labels.has(index)) il.mark(labels.get(index));
    if (index < code.length) il.emit(code.opcodeAt(index), operands[index]);
    // The shape is that of src/compiler/lower/array-data.ts.
    const field = code.peek(index) === OpCodes.Newarr && operands[index + 2];
    if (!(field instanceof FieldBuilder && isHiddenData(field.declaringType))) continue;
    storeItems(il, operands[index] as Type, present(field.data.initialData));
    index += 3;
  }
  return il.finish();
}

function storeItems(il: InstructionStream, element: Type, data: Uint8Array): void {
  const primitive = present(element.primitive);
  const size = present(literalSizeOf(primitive));
  for (let index = 0; index * size < data.length; index++) {
    const item = data.subarray(index * size, (index + 1) * size);
    if (item.every((byte) => byte === 0)) continue;
    il.emit(OpCodes.Dup);
    il.emitInteger(index);
    emitLiteral(il, readLiteral(new ByteReader(item, "An array's data"), primitiveCodes[primitive]), element);
    emitElement(il, "store", element);
  }
}
