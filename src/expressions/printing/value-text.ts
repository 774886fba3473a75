import { realText } from "../../support/text.ts";
import { enumMembersOf, isFlagsEnum } from "../../types/enums.ts";
import { type Member, MemberInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { reflectionName } from "../../types/type-names.ts";
import type { Value } from "../../types/values/value.ts";

/** What ToString gives for a value in the invariant culture. An object is taken to print as its type. */
export function valueText(value: Value, type: Type): string {
  if (value instanceof Type) return reflectionName(value);
  if (value instanceof MemberInfo) return memberText(value);
  if (typeof value === "object") return reflectionName(type);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (type.isEnum) return enumText(BigInt(value), type);
  const date = String(value).replace(/^(\d+)-(\d+)-(\d+)(?:T([\d:]+)\.\d+)?(?:Z| local)?/, "$2/$3/$1 $4 ");
  switch (type.coreName) {
    case "Single":
    case "Double":
      return realNumberText(Number(value), type.coreName === "Single");
    case "Decimal":
      return String(value).replace(/^-(?=[0.]+$)/, "");
    case "DateTime":
    case "DateTimeOffset":
    case "DateOnly":
      return date.trimEnd();
    case "TimeOnly":
      return String(value).slice(0, 5);
    default:
      return String(value);
  }
}

/** .NET turns to an exponent sooner than JavaScript does. */
function realNumberText(value: number, isSingle: boolean): string {
  const text = realText(value, isSingle);
  if (!Number.isFinite(value) || value === 0) return text;
  const [digits = "", power] = Number(text).toExponential().split("e");
  const exponent = Number(power);
  if (exponent > -5 && exponent < (isSingle ? 9 : 17)) return text;
  return `${digits}E${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function enumText(value: bigint, type: Type): string {
  const members = enumMembersOf(type);
  const exact = members.find(({ bits }) => bits === value);
  if (exact || !isFlagsEnum(type)) return exact?.field.name ?? String(value);
  const names: string[] = [];
  let rest = value;
  for (const { field, bits } of members.toSorted((a, b) =>
    BigInt.asUintN(64, a.bits) < BigInt.asUintN(64, b.bits) ? 1 : -1,
  )) {
    if (bits === 0n || (rest & bits) !== bits) continue;
    rest &= ~bits;
    names.unshift(field.name);
  }
  return rest === 0n && names.length > 0 ? names.join(", ") : String(value);
}

/** As reflection prints a member: `Void Add(Int32)`. */
export function memberText(member: Member): string {
  switch (member.memberType) {
    case "Field":
      return `${signatureName(member.fieldType)} ${member.name}`;
    case "Event":
      return `${signatureName(member.eventHandlerType)} ${member.name}`;
    case "Property": {
      const indexes = member.parameterTypes.length > 0 ? ` [${parameterList(member.parameterTypes)}]` : "";
      return `${signatureName(member.propertyType)} ${member.name}${indexes}`;
    }
    default: {
      const typeArguments =
        member.genericArguments.length > 0 ? `[${member.genericArguments.map((type) => type.name).join(",")}]` : "";
      return `${signatureName(member.returnType)} ${member.name}${typeArguments}(${parameterList(member.parameterTypes)})`;
    }
  }
}

function parameterList(types: readonly Type[]): string {
  return types.map((type) => signatureName(type).replace(/&$/, " ByRef")).join(", ");
}

function signatureName(type: Type): string {
  let innermost = type;
  while (innermost.elementType) innermost = innermost.elementType;
  const isPrimitive = innermost.primitive && innermost.isValueType && !innermost.isEnum;
  return isPrimitive || innermost.definition?.declaringType ? type.name : reflectionName(type);
}
