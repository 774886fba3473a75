import { ValueError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { withoutByRef, withoutNullable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { contentTypeOf } from "../../types/values/contents.ts";
import { Types } from "../../types/well-known.ts";
import { wordReaderOf } from "../values.ts";

export type DecimalMark = "." | ",";

interface NumberStyle {
  /** As the user gave it. */
  readonly decimal: DecimalMark | undefined;
  /** Spreadsheets separate cells by semicolons where the comma is the decimal mark. */
  readonly suggestsComma: boolean;
}

/** Reads a CSV cell as the command reads an argument. An empty one is null, except for a string. */
export function cellReaderOf(declared: Type, style: NumberStyle): (cell: string) => unknown {
  const place = withoutByRef(declared);
  const type = withoutNullable(place);
  if (type === Types.string) return (cell) => cell;
  const readWord = wordReaderOf(place);
  const mayBeReal = [Types.single, Types.double, Types.decimal, Types.object].includes(contentTypeOf(type) ?? type);
  return (cell) => {
    const word = type === Types.char && cell.length === 1 ? cell : cell.trim();
    if (word !== "") return readWord(mayBeReal ? withDecimalPoint(word, style) : word);
    if (place.isValueType && !place.isNullable)
      throw new ValueError(
        `the cell is empty, and a ${type} cannot be null. Make the parameter nullable to allow that`,
      );
    return null;
  };
}

const withComma = /^[+-]?\d*,\d+([eE][+-]?\d+)?$/;
const likeThousands = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;

function withDecimalPoint(word: string, { decimal, suggestsComma }: NumberStyle): string {
  const refuse = (reason: string) => new ValueError(`${quoted(word)} ${reason}`);
  if (decimal === ",") {
    if (/^[+-]?[\d.,]*\.[\d.,]*$/.test(word)) throw refuse("has a point, but the decimal mark is a comma");
    return withComma.test(word) ? word.replace(",", ".") : word;
  }
  if (!decimal && withComma.test(word))
    throw refuse(`has a comma. If that is the decimal mark, add --decimal ",". Numbers cannot have thousands marks`);
  if (!decimal && suggestsComma && likeThousands.test(word))
    throw refuse(
      `could be in thousands, in a file with semicolons. If the point is the decimal mark, add --decimal "."`,
    );
  return word;
}
