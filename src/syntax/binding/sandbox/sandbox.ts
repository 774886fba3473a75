import { ancestry } from "../../../types/lookup.ts";
import type { Member } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";

// What untrusted text may reach. Every value must have an allowed type, and every member must belong to one and mention
// no other. So reflection is out of reach by any route: each would pass through a Type or a MemberInfo.

// biome-ignore format: a list
const systemTypes = new Set(`
  Object ValueType Enum Void Boolean Char SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64 Int128 UInt128 Half Single Double Decimal
  String CharEnumerator StringComparer Math MathF Convert DateTime DateTimeOffset DateOnly TimeOnly TimeSpan Guid Array Nullable
  Tuple ValueTuple Func Action Predicate Comparison Converter Span ReadOnlySpan MemoryExtensions
  IComparable IEquatable IFormattable IFormatProvider IDisposable
  Text.StringBuilder Globalization.CultureInfo Numerics.BigInteger
  Linq.Enumerable Linq.IGrouping Linq.ILookup Linq.IOrderedEnumerable
  Collections.IEnumerable Collections.IEnumerator Collections.ICollection Collections.IList`.trim().split(/\s+/).map((name) => `System.${name}`));

const collectionNamespaces = /^System\.Collections\.(Generic|ObjectModel|Immutable|Frozen)\.[^.]+$/;

/** Types of which only some members are allowed. */
const someMembers = new Map([
  ["System.Object", ["ToString", "Equals", "GetHashCode", "ReferenceEquals", ".ctor"]],
  ["System.Exception", ["Message", "InnerException", ".ctor"]],
  ["System.Globalization.CultureInfo", ["InvariantCulture"]],
  // These could point at a variable that is gone, and Ilex does not check how far references escape.
  ["System.Span", ["Length", "IsEmpty", "ToArray", "ToString", "Slice", "Fill", "Clear", "CopyTo"]],
  ["System.ReadOnlySpan", ["Length", "IsEmpty", "ToArray", "ToString", "Slice", "CopyTo"]],
]);

const outermostName = ({ definition }: Type) => definition?.fullName.replace(/[`+].*/, "") ?? "";

export class Sandbox {
  readonly #allowed: ReadonlySet<Type>;

  /** Allowing `List<Order>` or `Order[]` allows `Order`. */
  constructor(allowed: readonly Type[]) {
    const definitions = (type: Type): Type[] => [
      ...(type.definition ? [type.definition] : []),
      ...type.parts.flatMap(definitions),
    ];
    this.#allowed = new Set(allowed.flatMap(definitions));
  }

  checkType(type: Type, span: Span): void {
    const refused = this.#refusedPart(type);
    if (refused)
      fail(span, `The type ${refused} is not allowed here. The program that reads this text chooses which are.`);
  }

  /** `owner` is the type that the member was found on, which may inherit it. */
  checkMember(member: Member, owner: Type, span: Span): void {
    const { declaringType } = member;
    const isInheritedByAllowed = !declaringType.definition?.isShared && this.#allowed.has(owner.definition ?? owner);
    if (!isInheritedByAllowed) this.checkType(declaringType, span);
    const limited =
      this.#allowed.has(declaringType.definition ?? declaringType) && declaringType !== Types.object
        ? undefined
        : someMembers.get(outermostName(declaringType));
    if (limited && !limited.includes(member.name)) fail(span, `${member} is not allowed here.`);
    const mentioned =
      "parameterTypes" in member
        ? [...member.parameterTypes, ...("genericArguments" in member ? member.genericArguments : [])]
        : [];
    for (const type of mentioned) this.checkType(type, span);
  }

  #refusedPart(type: Type): Type | undefined {
    if (type.isPointer || (type.definition && !this.#allows(type.definition))) return type;
    return type.parts.map((part) => this.#refusedPart(part)).find(Boolean);
  }

  #allows(definition: Type): boolean {
    if (this.#allowed.has(definition) || definition.isEnum) return true;
    const name = outermostName(definition);
    const isPlainException = /^System\.\w+$/.test(name) && ancestry(definition).includes(Types.exception);
    return definition.isShared && (systemTypes.has(name) || collectionNamespaces.test(name) || isPlainException);
  }
}
