import type { Expression } from "../../../expressions/expression.ts";
import { anonymousNamesOf } from "../../../types/anonymous-types.ts";
import { ancestry } from "../../../types/lookup.ts";
import type { Member } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { fail, type Span } from "../../source.ts";
import { componentsOf, isGeneratedDelegate } from "../names/type-sizes.ts";

// What untrusted text may reach. Every value must have an allowed type, and every member must belong to one and mention
// no other. So reflection is out of reach by any route: each would pass through a Type or a MemberInfo.

// biome-ignore format: a list
const systemTypes = new Set(`
  Object ValueType Enum Void Boolean Char SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64 Int128 UInt128 IntPtr UIntPtr Half Single Double Decimal
  String CharEnumerator StringComparer Math MathF Convert DateTime DateTimeOffset DateOnly TimeOnly TimeSpan Guid Array Nullable
  Tuple TupleExtensions ValueTuple Func Action Predicate Comparison Converter Span ReadOnlySpan MemoryExtensions
  Index Range FormattableString Runtime.CompilerServices.ITuple Runtime.CompilerServices.SwitchExpressionException
  Runtime.CompilerServices.FormattableStringFactory Runtime.CompilerServices.RuntimeHelpers EventHandler EventArgs
  IComparable IEquatable IFormattable IFormatProvider IDisposable
  Text.StringBuilder Globalization.CultureInfo Numerics.BigInteger
  Linq.Enumerable Linq.ImmutableArrayExtensions Linq.IGrouping Linq.ILookup Linq.IOrderedEnumerable
  Collections.IEnumerable Collections.IEnumerator Collections.ICollection Collections.IList`.trim().split(/\s+/).map((name) => `System.${name}`));

const collectionNamespaces = /^System\.Collections\.(Generic|ObjectModel|Immutable|Frozen)\.[^.]+$/;

const spanMembers = [".ctor", "Length", "IsEmpty", "Item", "get_Item", "ToArray", "ToString", "Slice", "CopyTo"];

/** Types of which only some members are allowed. */
const someMembers = new Map([
  ["System.Object", ["ToString", "Equals", "GetHashCode", "ReferenceEquals", ".ctor"]],
  ["System.Exception", ["Message", "InnerException", ".ctor"]],
  ["System.Globalization.CultureInfo", ["InvariantCulture"]],
  ["System.Runtime.CompilerServices.RuntimeHelpers", ["GetSubArray"]],
  ["System.Span", [...spanMembers, "Fill", "Clear"]],
  ["System.ReadOnlySpan", [...spanMembers, "CastUp"]],
]);

const outermostName = ({ definition }: Type) => definition?.fullName.replace(/[`+].*/, "") ?? "";

function typesIn(member: Member): Type[] {
  switch (member.memberType) {
    case "Field":
      return [member.fieldType];
    case "Event":
      return [member.eventHandlerType];
    case "Property":
      return [...member.parameterTypes, member.propertyType];
    case "Constructor":
    case "Method":
      return [...member.parameterTypes, ...member.genericArguments, member.returnType];
  }
}

export class Sandbox {
  readonly #allowed: ReadonlySet<Type>;
  readonly #passed = new Set<Type>();

  /** Allowing `List<Order>` or `Order[]` allows `Order`. */
  constructor(allowed: readonly Type[]) {
    const definitions = (type: Type): Type[] => [
      ...(type.definition ? [type.definition] : []),
      ...type.parts.flatMap(definitions),
    ];
    this.#allowed = new Set(allowed.flatMap(definitions));
  }

  checkType(type: Type, span: Span): void {
    if (this.#passed.has(type)) return;
    const refused = this.#refusedPart(type);
    if (refused)
      fail(span, `The type ${refused} is not allowed here. The program that reads this text chooses which are.`);
    this.#passed.add(type);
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
    for (const type of typesIn(member)) this.checkType(type, span);
  }

  /** A tree does not say through which type a static member was named, so any allowed one that has it will do. */
  heirOf({ declaringType, memberType }: Member): Type {
    const inherits = (type: Type) => ancestry(type).some(({ definition }) => definition === declaringType.definition);
    const isInherited = !declaringType.definition?.isShared && (memberType === "Field" || memberType === "Property");
    return (isInherited && [...this.#allowed].find(inherits)) || declaringType;
  }

  /** Static state is the whole program's, so text may change no static member, nor a field of a static struct. */
  checkWrite(place: Expression, span: Span): void {
    let whole = place;
    while (whole.kind === "member" && whole.expression?.type.isValueType) whole = whole.expression;
    if (whole.kind === "member" && whole.member.isStatic)
      fail(span, `Changing the static ${whole.member} is not allowed here.`);
  }

  #refusedPart(type: Type): Type | undefined {
    const { definition } = type;
    if (type.isPointer || (definition && !isGeneratedDelegate(type) && !this.#allows(definition))) return type;
    return componentsOf(type)
      .map((part) => this.#refusedPart(part))
      .find(Boolean);
  }

  #allows(definition: Type): boolean {
    if (this.#allowed.has(definition) || definition.isEnum || anonymousNamesOf(definition)) return true;
    const name = outermostName(definition);
    const isPlainException = /^System\.\w+$/.test(name) && ancestry(definition).includes(Types.exception);
    return definition.isShared && (systemTypes.has(name) || collectionNamespaces.test(name) || isPlainException);
  }
}
