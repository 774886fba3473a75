import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { someNode } from "../../../expressions/traversal.ts";
import { present } from "../../../support/errors.ts";
import type { ParameterInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { impliedName, type SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { argumentOf, type BoundArgument, resolveOverload } from "../calls/overloads.ts";
import { callConstructor } from "../creation/objects.ts";
import { isDynamic } from "../names/annotations.ts";
import { argumentsOf, isStringHandler, nextString } from "../names/attributes.ts";
import { methodsNamed } from "../names/members.ts";
import { type Conversion, isConstant, type Operand } from "../operand.ts";
import { concatenate } from "../operators/operators.ts";
import { exactly, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { convert } from "./conversions.ts";

// An interpolated string is a string, unless a FormattableString or a handler is wanted of it.

interface Hole {
  readonly span: Span;
  readonly value: Operand;
  readonly width: number | null;
  readonly format: string | null;
}

interface Interpolation {
  readonly parts: (string | Hole)[];
  readonly span: Span;
  readonly scope: Scope;
  /** A sum of interpolated strings can go to a handler, but is no FormattableString. */
  readonly isSum?: boolean;
}

const interpolations = new WeakMap<Operand, Interpolation>();

export const isInterpolated = (operand: Operand): boolean => interpolations.has(operand);

const holesOf = ({ parts }: Interpolation) => parts.filter((part) => typeof part !== "string");

export function bindInterpolation(syntax: SyntaxOf<"interpolated">, scope: Scope): Expression {
  const parts = syntax.parts
    .filter((part) => part !== "")
    .map((part) => {
      if (typeof part === "string") return part;
      const value = scope.bind(part.value);
      const width = part.width && convert(scope.bind(part.width), Types.int32, part.width);
      if (part.width && width && !isConstant(width)) fail(part.width, "A hole's width must be a constant.");
      return {
        span: part.value,
        value,
        width: width && isConstant(width) ? Number(width.value) : null,
        format: part.format,
      };
    });
  const interpolation = { parts, span: syntax, scope };
  const text = asString(interpolation);
  interpolations.set(text, interpolation);
  return text;
}

/** The sum takes over the parts of its left side, so that a long one is not copied again and again. */
export function noteSum(sum: Expression, left: Operand, right: Operand): void {
  const [first, second] = [interpolations.get(left), interpolations.get(right)];
  if (!first || !second) return;
  for (const part of second.parts) first.parts.push(part);
  interpolations.delete(left);
  interpolations.set(sum, { ...first, isSum: true });
}

const placeholder = ({ width, format }: Hole, index: number) =>
  `{${index}${width === null ? "" : `,${width}`}${format === null ? "" : `:${format}`}}`;

/** As C# does it, each hole is formatted as soon as it is evaluated, unless one is dynamic. Then all are evaluated first. */
function asString(interpolation: Interpolation): Expression {
  const temporaries = new Temporaries();
  const evaluatesFirst = holesOf(interpolation).some(({ value }) => isDynamic(value));
  const pieces = interpolation.parts.map((part): Expression => {
    if (typeof part === "string") return E.constant(part);
    const value = evaluatesFirst ? temporaries.hold(convert(part.value, Types.object, part.span)) : part.value;
    if (value.kind !== "flexible" && value.type === Types.string && part.width === null && part.format === null)
      return value;
    const shown =
      value.kind !== "flexible" && value.type.isByRefLike && value.type.genericArguments[0] === Types.char
        ? E.call(value, value.type.getMethod("ToString", []))
        : value;
    const boxed = convert(shown, Types.object, part.span);
    return E.call(
      Types.string.getMethod("Format", [Types.string, Types.object]),
      E.constant(placeholder(part, 0)),
      boxed,
    );
  });
  while (pieces.length < 2) pieces.push(E.constant(""));
  return temporaries.finish(pieces.reduce((text, each) => concatenate(text, each, interpolation.span)));
}

export function goesToHandler(operand: Operand, wanted: Type): boolean {
  return isInterpolated(operand) && isStringHandler(wanted);
}

/** Whether any hole uses a value of this type. */
export function mentions(operand: Operand, type: Type): boolean {
  const uses = ({ value }: Hole) => value.kind !== "flexible" && someNode(value, (node) => node.type === type);
  return holesOf(present(interpolations.get(operand))).some(uses);
}

export function interpolationConversion(operand: Operand, to: Type): Conversion | undefined {
  const interpolation = interpolations.get(operand);
  if (goesToHandler(operand, to) && !to.isByRef) return () => asHandler(operand, to, []);
  const isFormattable = to.coreName === "IFormattable" || to.coreName === "FormattableString";
  return interpolation && !interpolation.isSum && isFormattable
    ? () => exactly(asFormattable(interpolation), to)
    : undefined;
}

function asFormattable(interpolation: Interpolation): Expression {
  const holes = holesOf(interpolation);
  const format = interpolation.parts.map((part) =>
    typeof part === "string" ? part.replace(/[{}]/g, "$&$&") : placeholder(part, holes.indexOf(part)),
  );
  const values = E.newArrayInit(
    Types.object,
    holes.map(({ value, span }) => convert(value, Types.object, span)),
  );
  const factory = frameworkType("System.Runtime.CompilerServices.FormattableStringFactory");
  return E.call(factory.getMethod("Create"), E.constant(format.join("")), values);
}

/** The names of the parameters whose values a handler's constructor also takes. An empty one is the receiver. */
export function handlerArgumentNames({ data }: ParameterInfo): string[] {
  const blob = argumentsOf(data, "InterpolatedStringHandlerArgument");
  if (!blob) return [];
  // One name is a string, and a list starts with a count whose high bytes are zero.
  const isList = blob.remaining > 5 && blob.bytes[3] === 0 && blob.bytes[4] === 0;
  return Array.from({ length: isList ? Math.min(blob.u32(), blob.remaining) : 1 }, () => nextString(blob));
}

/** A handler may say, when it is made or after any part, that it wants no more. */
export function asHandler(
  operand: Operand,
  type: Type,
  others: readonly Pick<BoundArgument, "operand" | "modifier">[],
): Expression {
  const interpolation = present(interpolations.get(operand));
  const { parts, span, scope } = interpolation;
  const plain = (value: Operand, name: string | null = null): BoundArgument => ({ ...argumentOf(value, span), name });
  const temporaries = new Temporaries();
  const length = parts.reduce((sum: number, part) => sum + (typeof part === "string" ? part.length : 0), 0);
  const args = [length, holesOf(interpolation).length].map((count) => plain(E.constant(count)));
  args.push(...others.map((each) => ({ ...plain(each.operand), ...each })));
  const declines = Array.isArray(resolveOverload(type.getConstructors(), { arguments: args, typeArguments: [] }));
  const wantsParts = declines ? [temporaries.declare({ type: Types.boolean })] : [];
  args.push(...wantsParts.map((each): BoundArgument => ({ ...plain(each), modifier: "out" })));
  const handler = temporaries.hold(callConstructor(type, undefined, args, span, scope));
  const append = (name: string, given: BoundArgument[]) =>
    methodsNamed(handler, impliedName(name, span), scope).call(given, span, true);
  const calls = parts.map((part) =>
    typeof part === "string"
      ? append("AppendLiteral", [plain(E.constant(part))])
      : append("AppendFormatted", [
          plain(part.value),
          ...(part.width === null ? [] : [plain(E.constant(part.width), "alignment")]),
          ...(part.format === null ? [] : [plain(E.constant(part.format), "format")]),
        ]),
  );
  const canStop = calls.length > 0 && calls.every((each) => each.type === Types.boolean);
  const all = canStop ? calls.reduce((before, each) => E.andAlso(before, each)) : E.block(Types.void, calls);
  temporaries.run(wantsParts[0] ? E.ifThen(wantsParts[0], all) : all);
  return temporaries.finish(handler);
}
