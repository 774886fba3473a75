import { TypeAttributes } from "../../spec/flags.ts";
import { none } from "../../support/collections.ts";
import { EmitError, present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import type { FieldBuilder } from "../member-builders.ts";
import type { TypeBuilder } from "../type-builder.ts";
import { baseSizeOf } from "./base-size.ts";
import { isBuilder } from "./slots.ts";
import { inlineLengthOf, instanceFieldsOf, layoutOf, pointerSize, storageOf } from "./storage.ts";

/** The runtime keeps a field's offset in 27 bits, of which it reserves the last few values. */
const lastOffset = 2 ** 27 - 8;

export function checkFields(type: TypeBuilder): void {
  for (const field of type.declared.fields) {
    const problem = field.isStatic ? livesOnStack(field.fieldType) && onlyInRefStruct : instanceProblem(type, field);
    if (problem) throw new EmitError(`The field ${field} is not allowed: ${problem}.`);
  }
  // A layout builds on the base's, which has no size unless it is sound.
  const base = type.baseType?.definition ?? null;
  if (layoutOf(type) !== 0 && isBuilder(base)) checkFields(base);
  const problem = layoutProblem(type) || inlineArrayProblem(type);
  if (problem) throw new EmitError(`${type} ${problem}.`);
}

/** A type argument can put a ref struct where the definition had none. */
export function checkInstanceFields(instance: Type): void {
  if (instance.isByRefLike || !instance.genericArguments.some(livesOnStack)) return;
  const field = instanceFieldsOf(instance).find(({ fieldType }) => livesOnStack(fieldType));
  if (field) throw new EmitError(`The field ${field} is not allowed: ${onlyInRefStruct}.`);
}

const livesOnStack = ({ isByRef, isByRefLike }: Type) => isByRef || isByRefLike;
const onlyInRefStruct = "only a ref struct can hold a ref struct or a by-ref, in an instance field";

function instanceProblem(type: TypeBuilder, { fieldType, name }: FieldBuilder): string | false {
  // An instance field of an enum is stored as its number, whatever the enum says of itself.
  if (livesOnStack(fieldType) && !fieldType.isEnum && !type.isByRefLike) return onlyInRefStruct;
  if (type.isInterface || (type.isEnum && name !== "value__")) return "an interface or enum has only static fields";
  return (type.isValueType || layoutOf(type) !== 0) && embeds(fieldType, [type]) && "a struct cannot hold itself";
}

/** Whether a value leads to one of the structs around it, with any type arguments. */
function embeds(held: Type, holders: readonly Type[]): boolean {
  const { definition } = held;
  if (!held.isValueType || held.isShared || !definition) return false;
  if (holders.includes(definition)) return true;
  return (
    valuesIn(definition).some((each) => embeds(each, [...holders, definition])) ||
    argumentsHeldBy(held).some((each) => embeds(each, holders))
  );
}

const valuesIn = (definition: Type) => instanceFieldsOf(definition).map(({ fieldType }) => fieldType);

/** The type arguments of a struct whose values lie within it. Its definition must not hold itself. */
function argumentsHeldBy({ definition, genericArguments, isValueType, isNullable }: Type): readonly Type[] {
  if (!isValueType || !definition) return none;
  if (isNullable) return genericArguments;
  const withInner = (type: Type): Type[] => [type, ...argumentsHeldBy(type).flatMap(withInner)];
  const held = genericArguments.length > 0 ? valuesIn(definition).flatMap(withInner) : none;
  return genericArguments.filter((_, index) => held.some((each) => each === definition.genericArguments[index]));
}

function layoutProblem(type: TypeBuilder): string | false {
  const { baseType } = type;
  if (layoutOf(type) === 0) return false;
  if (type.isEnum) return "is an enum, so it takes no layout";
  if (!type.isValueType && baseType?.baseType && layoutOf(baseType) === 0)
    return `cannot have a layout, since its base ${baseType} has none`;
  if (layoutOf(type) !== TypeAttributes.ExplicitLayout) return false;
  if (type.genericArguments.length > 0) return "is generic, so it cannot have explicit layout";
  const fields = type.declared.fields.filter((field) => !field.isStatic);
  // .NET 10 reads past its list of fields then, and can crash.
  const misplaced = type.declared.fields.find(({ isStatic, data }) => isStatic && data.offset !== undefined);
  if (misplaced) return `cannot give an offset to ${misplaced.name}, which is static`;
  const unplaced = fields.find(({ data }) => data.offset === undefined || data.offset > lastOffset);
  return unplaced
    ? `has explicit layout, so ${unplaced.name} needs an offset, of at most ${lastOffset}`
    : overlapProblem(fields, baseSizeOf(baseType));
}

/** The garbage collector must be able to tell what each word holds. */
function overlapProblem(fields: readonly FieldBuilder[], inherited: number): string | false {
  const placed = fields.map(({ name, data, fieldType }) => ({
    name,
    start: present(data.offset),
    ...storageOf(fieldType),
  }));
  for (const { name, start, pointers } of placed) {
    for (const [inner, kind] of pointers) {
      const at = start + inner;
      if ((inherited + at) % pointerSize !== 0) {
        const moved = inherited === 0 ? "" : `, or ${inherited + at} with the ${inherited} bytes of its base`;
        return `has a reference in ${name} at offset ${at}${moved}, which is not a multiple of ${pointerSize}`;
      }
      const rival = placed.find(
        (other) =>
          other.start < at + pointerSize &&
          at < other.start + other.size &&
          other.pointers.get(at - other.start) !== kind,
      );
      if (rival) return `has a reference in ${name} at offset ${at}, where ${rival.name} has something else`;
    }
  }
  return false;
}

function inlineArrayProblem(type: TypeBuilder): string | false {
  const length = type.isValueType ? inlineLengthOf(type) : undefined;
  if (length === undefined) return false;
  const isSound =
    length > 0 &&
    instanceFieldsOf(type).length === 1 &&
    layoutOf(type) !== TypeAttributes.ExplicitLayout &&
    type.size === 0;
  return (
    !isSound && "is an inline array, so it needs a length above 0 and one instance field, and takes no size or offsets"
  );
}
