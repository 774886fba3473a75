import { Slot } from "../../expressions/nodes/constant.ts";
import { present } from "../../support/errors.ts";
import { printable, quoted, realText } from "../../support/text.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { standardDelegate } from "../../types/delegates.ts";
import { type EnumMember, enumMembersOf, isFlagsEnum } from "../../types/enums.ts";
import { type Member, MemberInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { formatOf } from "../../types/values/formats.ts";
import { findMemberType, itemTypeOf, LiveValue, TypedValue, type Value } from "../../types/values/value.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { type Code, castTo, Level, loosely, primary } from "./code.ts";
import { bracedList, commaList } from "./layout.ts";
import { isNameable, type Names } from "./names.ts";

type Scalar = boolean | number | bigint | string;

const stable = (text: string): Code => ({
  text,
  level: text.startsWith("-") ? Level.prefix : Level.primary,
  isStable: true,
});
export const nullCode = stable("null");

/** A conversion that C# makes by itself where the place has the type. */
export function widened(code: Code, type: Type, names: Names): Code {
  return { ...castTo(names.type(type), code), loose: code };
}

export function defaultCode(type: Type, names: Names): Code {
  if (type.isNullable || !(type.isValueType || type.isGenericParameter || type.isPointer))
    return isNameable(type) ? widened(nullCode, type, names) : nullCode;
  if (type === Types.boolean) return stable("false");
  if (type.isEnum || type === Types.decimal || (type.primitive && !/Char|Typed/.test(type.primitive)))
    return scalarCode(0, type, names);
  return { ...stable(`default(${names.type(type)})`), loose: stable("default") };
}

export function constantCode(value: Value, type: Type, names: Names): Code {
  if (value === null) return defaultCode(type, names);
  if (value instanceof Slot) {
    const name = names.external(value.name);
    names.remark(`${name} is a value from outside the tree, of type ${type}.`);
    return primary(name);
  }
  if (value instanceof LiveValue) {
    names.remark(`The tree holds a live ${type}, which has no text.`);
    return primary(names.external("liveValue"));
  }
  if (value instanceof TypedValue) {
    const inner = constantCode(value.value, value.type, names);
    return value.type === type ? inner : widened(inner, type, names);
  }
  if (type.isNullable) return widened(constantCode(value, withoutNullable(type), names), type, names);
  if (value instanceof Type)
    return type === Types.type ? typeCode(value, names) : castTo(names.type(type), typeCode(value, names));
  if (value instanceof MemberInfo) return castTo(names.type(type), memberCode(value, names));
  if (typeof value !== "object") return scalarCode(value, type, names);
  if (!type.isValueType)
    names.remark(`The tree holds one ${type} for all calls, where this makes a new one each time.`);
  return primary(`new ${names.type(type)}${partsOf(value, type, names)}`);
}

function partsOf(value: object, type: Type, names: Names, rank = type.arrayRank): string {
  const part = (item: Value, itemType: Type) => loosely(constantCode(item, itemType, names)).text;
  if (Array.isArray(value)) {
    const itemType = type.elementType ?? present(itemTypeOf(type));
    return bracedList(value.map((item) => (rank > 1 ? partsOf(item, type, names, rank - 1) : part(item, itemType))));
  }
  const isMember = (name: string) => [...type.getFields(), ...type.getProperties()].some((each) => each.name === name);
  return bracedList(
    Object.entries(value).map(
      ([name, item]) =>
        `${isMember(name) ? printable(name) : `[${quoted(name)}]`} = ${part(item, present(findMemberType(type, name)))}`,
    ),
  );
}

const suffixes = new Map(Object.entries({ Int32: "", UInt32: "u", Int64: "L", UInt64: "UL" }));
const namedIntegers = new Map([
  [-(2n ** 31n), ["Int32", "int.MinValue"]],
  [2n ** 31n - 1n, ["Int32", "int.MaxValue"]],
  [-(2n ** 63n), ["Int64", "long.MinValue"]],
  [2n ** 63n - 1n, ["Int64", "long.MaxValue"]],
]);

function scalarCode(value: Scalar, type: Type, names: Names): Code {
  if (type.isEnum) return enumCode(BigInt(value), type, names);
  switch (type.coreName) {
    case "Boolean":
      return stable(String(value));
    case "String":
      return stable(quoted(String(value)));
    case "Char":
      return stable(value === '"' ? `'"'` : `'${quoted(String(value)).slice(1, -1).replace("'", "\\'")}'`);
    case "Single":
    case "Double":
      return realCode(Number(value), type === Types.single);
    case "Decimal":
      return stable(`${value}m`);
    case "IntPtr":
    case "UIntPtr":
      return stable(`unchecked((${names.type(type)})(${value}))`);
    case "Guid":
      return stable(`new Guid("${value}")`);
    default:
      return type.primitive ? integerCode(BigInt(value), type, names) : constructedCode(value, type, names);
  }
}

function integerCode(value: bigint, type: Type, names: Names): Code {
  const [owner, name = ""] = namedIntegers.get(value) ?? [];
  if (owner === type.coreName) return stable(name);
  const [digits, suffix] = [stable(String(value)), suffixes.get(type.coreName ?? "")];
  if (suffix === undefined) return widened(digits, type, names);
  return suffix ? { ...stable(`${value}${suffix}`), loose: digits } : digits;
}

function realCode(value: number, isSingle: boolean): Code {
  const special = Number.isNaN(value) ? "NaN" : value > 0 ? "PositiveInfinity" : "NegativeInfinity";
  if (!Number.isFinite(value)) return stable(`${isSingle ? "float" : "double"}.${special}`);
  const digits = realText(value, isSingle);
  return stable(isSingle ? `${digits}f` : /[.e]/.test(digits) ? digits : `${digits}.0`);
}

/** A date, a time or a wide integer. */
function constructedCode(value: Scalar, type: Type, names: Names): Code {
  const parts = formatOf(type)?.parse(String(value))?.parts;
  if (!parts) return stable(`${names.type(type)}.Parse("${value}")`);
  const args = parts.map(([partType, part]) => scalarCode(part, partType, names).text);
  return stable(`new ${names.type(type)}(${args.join(", ")}) /* ${value} */`);
}

function enumCode(value: bigint, type: Type, names: Names): Code {
  const members = enumMembersOf(type);
  const spell = ({ field }: EnumMember) => `${names.type(type)}.${names.member(field)}`;
  const exact = members.find(({ bits }) => bits === value);
  if (exact) return stable(spell(exact));
  const flags = members.filter(({ bits }) => bits > 0n && (bits & (bits - 1n)) === 0n && (value & bits) !== 0n);
  if (isFlagsEnum(type) && flags.length > 0 && flags.reduce((all, { bits }) => all | bits, 0n) === value)
    return { text: flags.map(spell).join(" | "), level: Level.or, isStable: true };
  const number = stable(String(value));
  return value === 0n ? widened(number, type, names) : castTo(names.type(type), number);
}

export function typeCode(type: Type, names: Names): Code {
  if (type.isByRef) return stable(`${typeCode(present(type.elementType), names).text}.MakeByRefType()`);
  return stable(`typeof(${names.type(type)})`);
}

export function memberCode(member: Member, names: Names): Code {
  const owner = typeCode(member.declaringType, names).text;
  if (member.memberType === "Method" && member.genericArguments.length > 0) {
    const delegateType = member.isStatic && standardDelegate(member.parameterTypes, member.returnType);
    const group = `${names.type(member.declaringType)}.${names.member(member)}${typeArgumentsOf(member, names)}`;
    if (delegateType && !member.isGenericMethodDefinition)
      return primary(`new ${names.type(delegateType)}(${group}).Method`);
    names.remark(`${member} is generic, so reflection cannot find it by its parameters.`);
  }
  const flags = `(${names.type(frameworkType("System.Reflection.BindingFlags"))})60`;
  const args = [
    ...(member.memberType === "Constructor" ? [] : [quoted(member.name)]),
    ...(member.isPublic ? [] : [flags]),
  ];
  const isOverloaded = member.memberType === "Method" || member.memberType === "Constructor";
  if (isOverloaded)
    args.push(`new Type[]${bracedList(member.parameterTypes.map((each) => typeCode(each, names).text))}`);
  return primary(`${owner}.Get${member.memberType}(${commaList(args)})`);
}

export function typeArgumentsOf({ genericArguments }: { genericArguments: readonly Type[] }, names: Names): string {
  return genericArguments.length > 0 ? `<${genericArguments.map((each) => names.type(each)).join(", ")}>` : "";
}

/** What a by-ref variable refers to until it is given a place. */
export function nullReference(type: Type, names: Names): Code {
  return primary(
    `${names.type(frameworkType("System.Runtime.CompilerServices.Unsafe"))}.NullRef<${names.type(type)}>()`,
  );
}
