import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { Name, Pattern, PatternOf, Subpattern } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import { originOf } from "../calls/overloads.ts";
import { isImplicitReference } from "../conversions/conversion-rules.ts";
import { convert } from "../conversions/conversions.ts";
import { type Annotation, annotated, annotationOf, isDynamic } from "../names/annotations.ts";
import { elementAt, isIndexable, lengthPropertyOf } from "../names/elements.ts";
import { asOperand, instanceMember } from "../names/members.ts";
import { annotationIn, bindType } from "../names/type-names.ts";
import { fromEnd, indexType, rangeOf } from "../operators/ranges.ts";
import { deconstructorOf, refuseDeconstruction } from "../tuples/deconstruction.ts";
import { isTuple } from "../tuples/tuple-types.ts";
import { tupleItemsOf } from "../tuples/tuple-values.ts";
import { allOf, type Condition, compares, evaluates, type Input } from "./conditions.ts";
import { bindPattern, type Match, narrowedTo, narrowedToWritten, type PatternContext } from "./patterns.ts";
import { lengths } from "./value-sets.ts";

// The patterns that look inside a value: positional, property and list patterns.

export function bindRecursive(pattern: PatternOf<"recursive">, input: Input, context: PatternContext): Match {
  const { type, positional, properties } = pattern;
  const { condition, narrowed } = type
    ? narrowedToWritten(input, bindType(type, context.scope), type)
    : withoutNull(input, pattern);
  const owner = type && annotationIn(type) ? restated(narrowed, annotationIn(type)) : viewOf(narrowed);
  const byPositions = positional ? byPosition(pattern, positional, owner, context) : [];
  if (!Array.isArray(byPositions)) return { ...byPositions, condition: allOf(condition, byPositions.condition) };
  const parts = [...byPositions, ...properties.map((each) => byName(each.names, each.pattern, owner, context))];
  return { condition: allOf(condition, ...parts), narrowed };
}

const withoutNull = (input: Input, span: Span) => narrowedTo(input, withoutNullable(input.type), span);

/** An input, and the node through which its members are found. */
interface Owner {
  readonly input: Input;
  readonly value: Expression;
}

const restated = (input: Input, annotation: Annotation): Owner => ({
  input,
  value: annotated(E.block(input.variable), annotation),
});

/** To a pattern, a dynamic value is an object. */
const viewOf = (input: Input): Owner =>
  isDynamic(input.variable) ? restated(input, undefined) : { input, value: input.variable };

/** Reads a part of an input, and matches that. */
function matching(part: Input, value: Expression, sources: Input[], pattern: Pattern, context: PatternContext) {
  return allOf(evaluates(part, value, ...sources), bindPattern(pattern, part, context).condition);
}

function memberPart(input: Input, value: Expression): Input {
  const member = value.kind === "member" ? value.member : undefined;
  const getter = member?.memberType === "Property" ? member.getMethod : undefined;
  const { declaringType } = getter ? originOf(getter) : (member ?? { declaringType: input.type });
  return input.part(member ? `${declaringType.id} ${member.name}` : String(value), value);
}

function asLength(length: Input, list: Input): Input {
  [length.range, length.within] = [lengths, list.original.within];
  return length;
}

function byName([name, ...path]: readonly Name[], pattern: Pattern, owner: Owner, context: PatternContext): Condition {
  const { scope } = context;
  if (!name) return fail(pattern, "This needs the name of a field or a property, as in { Length: 0 }.");
  const value = asOperand(instanceMember(owner.value, name, scope), name, scope);
  if (value.kind === "flexible") return fail(name, `${name.text} is not a field or a property.`);
  const part = memberPart(owner.input, value);
  if (value.kind === "member" && value.member === lengthPropertyOf(owner.input.type) && isIndexable(owner.input.type))
    asLength(part, owner.input);
  if (path.length === 0) return matching(part, value, [owner.input], pattern, context);
  const { condition, narrowed } = withoutNull(part, name);
  return allOf(evaluates(part, value, owner.input), condition, byName(path, pattern, viewOf(narrowed), context));
}

/** A match of its own if it goes by ITuple, which is then the type of the input. */
function byPosition(
  whole: PatternOf<"recursive">,
  items: readonly Subpattern[],
  owner: Owner,
  context: PatternContext,
): Condition[] | Match {
  const { input, value } = owner;
  const checkNames = (fits: (name: string, index: number) => boolean) => {
    for (const [index, { names }] of items.entries())
      if (names[0] && (names.length > 1 || !fits(names[0].text, index)))
        fail(names[0], `${names[0].text} is not the name of this position.`);
  };
  const patternAt = (index: number) => present(items[index]).pattern;
  if (isTuple(input.type)) {
    const elements = tupleItemsOf(value);
    if (elements.length !== items.length) fail(whole, `This tuple has ${elements.length} elements.`);
    checkNames((name, index) => name === `Item${index + 1}` || name === annotationOf(value)?.names?.[index]);
    return elements.map((each, index) => matching(memberPart(input, each), each, [input], patternAt(index), context));
  }
  const tuple = frameworkType("System.Runtime.CompilerServices.ITuple");
  const isBare = !whole.type && !whole.name && whole.properties.length === 0;
  const mayBeTuple = isBare && (input.type === Types.object || isImplicitReference(input.type, tuple));
  const deconstructor = deconstructorOf(value, items.length, whole, context.scope);
  if (!deconstructor) {
    if (!mayBeTuple) refuseDeconstruction(input.type, items.length, whole);
    checkNames(() => false);
    const match = narrowedTo(input, tuple, whole);
    return { ...match, condition: byTupleInterface(match, items, context) };
  }
  const { method, names, call } = deconstructor;
  checkNames((name, index) => name === names[index]);
  const key = `${originOf(method).declaringType.id} ${method.parameterTypes.map(({ id }) => id)}`;
  const producer = input.part(`Deconstruct ${key}`, { type: Types.boolean });
  const outputs: Input[] = [];
  const evaluation = call((like) => {
    const output = producer.part(`${outputs.length}`, like);
    output.producer = producer;
    outputs.push(output);
    return output.variable;
  });
  const parts = outputs.map((output, index) => bindPattern(patternAt(index), output, context).condition);
  return [evaluates(producer, evaluation, input), ...parts];
}

function byTupleInterface({ condition, narrowed }: Match, items: readonly Subpattern[], context: PatternContext) {
  const { variable, type } = narrowed;
  const count = E.property(variable, type.getProperty("Length"));
  const length = memberPart(narrowed, count);
  const parts = items.map(({ pattern }, index) => {
    const item = E.property(variable, type.getProperty("Item"), E.constant(index));
    return matching(narrowed.part(`ITuple ${index}`, item), item, [narrowed], pattern, context);
  });
  return allOf(
    condition,
    evaluates(length, count, narrowed),
    compares(length, "==", E.constant(items.length)),
    ...parts,
  );
}

export function bindList(pattern: PatternOf<"list">, given: Input, context: PatternContext): Match {
  const { items } = pattern;
  const { condition, narrowed: input } = withoutNull(given, pattern);
  const { value } = viewOf(input);
  const property = isIndexable(input.type) && lengthPropertyOf(input.type);
  if (!property) fail(pattern, `A list pattern needs a Length or a Count, and an indexer. ${input.type} lacks them.`);
  const count = E.property(value, property);
  const length = asLength(memberPart(input, count), input);
  const gap = items.findIndex(({ kind }) => kind === "slice");
  const parts = items.map((item, index) => {
    const [after, isSlice] = [items.length - index, index === gap];
    const inner = isSlice && item.kind === "slice" ? item.pattern : item;
    if (!inner) return true;
    const isFromEnd = gap >= 0 && index > gap;
    const [key, position] = isSlice
      ? [`${index}..^${after - 1}`, rangeOf(E.constant(index), fromEnd(E.constant(after - 1)))]
      : isFromEnd
        ? [`^${after}`, fromEnd(E.constant(after))]
        : [`${index}`, convert(E.constant(index), indexType(), item)];
    const element = elementAt(value, position, length.variable, item, context.scope);
    const part = input.part(key, element);
    const whole = length.within ?? { length, before: 0, after: 0 };
    if (isSlice) part.within = { length: whole.length, before: whole.before + index, after: whole.after + after - 1 };
    else part.position = { length: whole.length, index: isFromEnd ? -after - whole.after : whole.before + index };
    return matching(part, element, [input, length], inner, context);
  });
  const least = items.length - Number(gap >= 0);
  const isLongEnough = gap >= 0 && least === 0 ? true : compares(length, gap < 0 ? "==" : ">=", E.constant(least));
  return { condition: allOf(condition, evaluates(length, count, input), isLongEnough, ...parts), narrowed: input };
}
