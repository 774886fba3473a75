import type { Type } from "../type.ts";
import { frameworkType, Types } from "../well-known.ts";

/** A struct that JavaScript lacks, held exactly as text. */
interface ValueFormat {
  readonly example: string;
  /** Undefined if the text is not a value of the type. */
  parse(text: string): ParsedValue | undefined;
}

interface ParsedValue {
  /** The one spelling of the value, which is also how the host returns it. */
  readonly text: string;
  /** The arguments of the constructor that makes it. */
  readonly parts: readonly (readonly [Type, boolean | number | bigint | string])[];
}

const ticksPerSecond = 10_000_000n;
const ticksPerDay = 86_400n * ticksPerSecond;
const ticksAtUnixEpoch = 719_162n * ticksPerDay;
const ticksAtYear10000 = 3_652_059n * ticksPerDay;
const largestScale = 28;

const datePattern = String.raw`(?<date>\d{4}-\d\d-\d\d)`;
const timePattern = String.raw`(?<hours>[01]\d|2[0-3]):(?<minutes>[0-5]\d)(?::(?<seconds>[0-5]\d)(?:\.(?<fraction>\d{1,7}))?)?`;
type Fields = Partial<Record<string, string>>;

function format(example: string, pattern: string, read: (fields: Fields) => ParsedValue | undefined): ValueFormat {
  const whole = new RegExp(`^${pattern}$`);
  return {
    example,
    parse(text) {
      const fields = whole.exec(text)?.groups;
      return fields && read(fields);
    },
  };
}

function timeOfDay({ hours = "00", minutes = "00", seconds = "00", fraction = "" }: Fields) {
  const digits = fraction.padEnd(7, "0");
  const ticks = BigInt(Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * ticksPerSecond + BigInt(digits);
  return { ticks, text: `${hours}:${minutes}:${seconds}.${digits}` };
}

function dateAndTime(fields: Fields) {
  const day = new Date(`${fields.date}T00:00:00Z`);
  // Date rolls 30 February over into March.
  if (!day.toJSON()?.startsWith(`${fields.date}`) || day.getUTCFullYear() < 1) return undefined;
  const time = timeOfDay(fields);
  return {
    ticks: BigInt(day.getTime()) * 10_000n + ticksAtUnixEpoch + time.ticks,
    text: `${fields.date}T${time.text}`,
  };
}

function decimal({ sign, whole = "", fraction = "", exponent = "0" }: Fields): ParsedValue | undefined {
  const shift = Number(exponent) - fraction.length;
  if (whole + fraction === "" || Math.abs(shift) > largestScale) return undefined;
  const mantissa = BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  if (mantissa >= 1n << 96n) return undefined;
  const scale = Math.max(-shift, 0);
  const digits = String(mantissa).padStart(scale + 1, "0");
  const point = digits.length - scale;
  const words = [0n, 32n, 64n].map((bits) => [Types.int32, Number(BigInt.asIntN(32, mantissa >> bits))] as const);
  return {
    text: `${sign === "-" ? "-" : ""}${digits.slice(0, point)}${scale > 0 ? "." : ""}${digits.slice(point)}`,
    parts: [...words, [Types.boolean, sign === "-"], [Types.byte, scale]],
  };
}

function dateTime(fields: Fields): ParsedValue | undefined {
  const { kind = "" } = fields;
  const value = dateAndTime(fields);
  const kindValue = [frameworkType("System.DateTimeKind"), ["", "Z", " local"].indexOf(kind)] as const;
  return value && { text: value.text + kind, parts: [[Types.int64, value.ticks], kindValue] };
}

function dateTimeOffset(fields: Fields): ParsedValue | undefined {
  const offset = fields.offset === undefined || fields.offset === "-00:00" ? "+00:00" : fields.offset;
  const minutes = (Number(offset.slice(1, 3)) * 60 + Number(offset.slice(4))) * (offset.startsWith("-") ? -1 : 1);
  const value = dateAndTime(fields);
  if (!value || Math.abs(minutes) > 14 * 60) return undefined;
  const utc = value.ticks - BigInt(minutes * 60) * ticksPerSecond;
  if (utc < 0n || utc >= ticksAtYear10000) return undefined;
  return {
    text: value.text + offset,
    parts: [
      [Types.int64, value.ticks],
      [Types.timeSpan, `${offset.replace("+", "")}:00`],
    ],
  };
}

function timeSpan(fields: Fields): ParsedValue | undefined {
  const [days, time] = [BigInt(fields.days ?? 0), timeOfDay(fields)];
  const ticks = (days * ticksPerDay + time.ticks) * (fields.sign ? -1n : 1n);
  const text = `${ticks < 0n ? "-" : ""}${days > 0n ? `${days}.` : ""}${time.text.replace(".0000000", "")}`;
  return ticks === BigInt.asIntN(64, ticks) ? { text, parts: [[Types.int64, ticks]] } : undefined;
}

function timeOnly(fields: Fields): ParsedValue {
  const { ticks, text } = timeOfDay(fields);
  return { text, parts: [[Types.int64, ticks]] };
}

function dateOnly(fields: Fields): ParsedValue | undefined {
  const { date = "" } = fields;
  return dateAndTime(fields) && { text: date, parts: date.split("-").map((part) => [Types.int32, Number(part)]) };
}

function guid({ digits = "" }: Fields): ParsedValue {
  const plain = digits.replaceAll("-", "");
  const at = (start: number, length: number) => Number.parseInt(plain.slice(start, start + length), 16);
  const bytes = Array.from({ length: 8 }, (_, index) => [Types.byte, at(16 + index * 2, 2)] as const);
  const shorts = [8, 12].map((start) => [Types.int16, (at(start, 4) << 16) >> 16] as const);
  return { text: digits.toLowerCase(), parts: [[Types.int32, at(0, 8) | 0], ...shorts, ...bytes] };
}

// biome-ignore format: a table
const formats = new Map([
  ["Decimal", format("1.50", String.raw`(?<sign>[+-])?(?<whole>\d{0,60})(?:\.(?<fraction>\d{0,60}))?(?:[eE](?<exponent>[+-]?\d+))?`, decimal)],
  ["DateTime", format("2024-02-29T13:45:00Z", `${datePattern}(?:[T ]${timePattern})?(?<kind>Z| local)?`, dateTime)],
  ["DateTimeOffset", format("2024-02-29T13:45:00+01:00", String.raw`${datePattern}[T ]${timePattern}(?:Z|(?<offset>[+-]\d\d:[0-5]\d))`, dateTimeOffset)],
  ["TimeSpan", format("1.12:30:00", String.raw`(?<sign>-)?(?:(?<days>\d{1,8})\.)?${timePattern}`, timeSpan)],
  ["DateOnly", format("2024-02-29", datePattern, dateOnly)],
  ["TimeOnly", format("13:45:00", timePattern, timeOnly)],
  ["Guid", format("0f8fad5b-d9cb-469f-a165-70867728950e", "(?<digits>[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12})", guid)],
]);

export function formatOf(type: Type): ValueFormat | undefined {
  return formats.get(type.coreName ?? "");
}
