// System.Decimal's arithmetic, for literals and constant folding.

/** The value is `digits / 10 ** scale`. */
export interface Decimal {
  readonly digits: bigint;
  readonly scale: number;
}

const largestScale = 28;
const limit = 1n << 96n;
const ten = (power: number) => 10n ** BigInt(power);
const abs = (value: bigint) => (value < 0n ? -value : value);

/** Reads digits with an optional point and exponent, without rounding. */
export function parseDecimal(text: string): Decimal {
  const [number = "", exponent = "0"] = text.split(/e/i);
  const [whole = "", fraction = ""] = number.split(".");
  // Any exponent beyond these gives an overflow or a zero.
  const scale = fraction.length - Math.max(-2000, Math.min(2000, Number(exponent)));
  return { digits: BigInt(whole + fraction) * ten(Math.max(-scale, 0)), scale: Math.max(scale, 0) };
}

/** The nearest value that fits, halves going to the even one; undefined on overflow. */
export function decimalText(value: Decimal): string | undefined {
  return fitted(value.digits, 1n, value.scale, value.scale);
}

/** `numerator / denominator` at `scale`, or at as large a scale as fits, less any zeros at the end beyond `leastScale`. */
function fitted(numerator: bigint, denominator: bigint, exactScale: number, leastScale: number): string | undefined {
  for (let scale = Math.min(exactScale, largestScale); scale >= 0; scale--) {
    const divisor = abs(denominator) * ten(exactScale - scale);
    const [quotient, twiceRest] = [abs(numerator) / divisor, (abs(numerator) % divisor) * 2n];
    let digits = twiceRest > divisor || (twiceRest === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
    if (digits >= limit) continue;
    for (; scale > leastScale && digits % 10n === 0n; scale--) digits /= 10n;
    return `${numerator < 0n !== denominator < 0n && digits > 0n ? "-" : ""}${digits}e-${scale}`;
  }
  return undefined;
}

function aligned(a: Decimal, b: Decimal): [bigint, bigint, number] {
  const scale = Math.max(a.scale, b.scale);
  return [a.digits * ten(scale - a.scale), b.digits * ten(scale - b.scale), scale];
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const [left, right] = aligned(a, b);
  return Number(left > right) - Number(left < right);
}

export function truncated({ digits, scale }: Decimal): bigint {
  return digits / ten(scale);
}

/** The divisor must not be zero. */
export function calculate(operator: string, a: Decimal, b: Decimal): string | undefined {
  const [left, right, scale] = aligned(a, b);
  switch (operator) {
    case "+":
      return decimalText({ digits: left + right, scale });
    case "-":
      return decimalText({ digits: left - right, scale });
    case "*":
      return decimalText({ digits: a.digits * b.digits, scale: a.scale + b.scale });
    case "%":
      return decimalText(abs(left) < abs(right) ? a : { digits: left % right, scale });
    default:
      return fitted(left * ten(largestScale), right, largestScale, Math.max(a.scale - b.scale, 0));
  }
}
