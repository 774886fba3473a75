import { MemberAttributes } from "../spec/flags.ts";
import { sameItems } from "../support/collections.ts";
import { FormatError, LookupError } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import type { ConstructorInfo, Member, Members, MethodInfo, PropertyInfo } from "./members.ts";
import { bestOverloads, closeOver, type Overload } from "./overloads.ts";
import type { Type } from "./type.ts";

/** Which members a look-up sees. */
export interface LookupOptions {
  /** Also find private, protected and internal members. */
  readonly nonPublic?: boolean;
}

/** Which methods a look-up sees. */
export interface MethodLookupOptions extends LookupOptions {
  /** Consider only generic methods with this many parameters, and give them these arguments. */
  readonly typeArguments?: readonly Type[];
}

type MemberKind = keyof Members;
type MemberOf<Kind extends MemberKind> = Members[Kind][number];

const nouns = {
  fields: "field",
  methods: "method",
  constructors: "constructor",
  properties: "property",
  events: "event",
};
const mostInterfaces = 10_000;

export function interfacesOf(type: Type): Type[] {
  const found = new Set(ancestry(type).flatMap((ancestor) => ancestor.declaredInterfaces));
  for (const each of found) {
    for (const inherited of each.declaredInterfaces) found.add(inherited);
    if (found.size > mostInterfaces) throw new FormatError(`The interfaces of ${type} inherit from themselves.`);
  }
  return [...found];
}

/** The type, then its base types. */
export function ancestry(type: Type): Type[] {
  const types: Type[] = [];
  for (let ancestor: Type | null = type; ancestor; ancestor = ancestor.baseType) types.push(ancestor);
  return types;
}

/** Declared and inherited members, without those that are overridden or hidden. */
export function membersOf<Kind extends MemberKind>(
  type: Type,
  kind: Kind,
  options: LookupOptions | undefined,
  wanted: (name: string) => boolean = () => true,
): MemberOf<Kind>[] {
  const inherits = kind !== "constructors";
  const owners = !inherits
    ? [type]
    : [...ancestry(type), ...(type.isGenericParameter || type.isInterface ? type.getInterfaces() : [])];
  const found: Member[] = [];
  for (const owner of owners) {
    const nearer = [...found];
    for (const member of owner.declared[kind]) {
      if (!wanted(member.name) || member.name === ".cctor") continue;
      const visible =
        member.isPublic || (options?.nonPublic && (owner === type || member.access > MemberAttributes.Private));
      if (visible && !nearer.some((other) => hides(other, member))) found.push(member);
    }
  }
  return found;
}

function hides(nearer: Member, inherited: Member): boolean {
  if (nearer.name !== inherited.name) return false;
  if (nearer.memberType === "Method" && inherited.memberType === "Method") return sameParameters(nearer, inherited);
  if (nearer.memberType !== "Property" || inherited.memberType !== "Property") return true;
  return sameItems(nearer.parameterTypes, inherited.parameterTypes);
}

/** Whether two methods take the same parameters, their own generic parameters being matched by position. */
export function sameParameters(a: MethodInfo, b: MethodInfo): boolean {
  if (a.genericArguments.length !== b.genericArguments.length) return false;
  const aligned = b.isGenericMethodDefinition ? b.instantiate(a.genericArguments) : b;
  return sameItems(a.parameterTypes, aligned.parameterTypes);
}

function named<Kind extends MemberKind>(
  type: Type,
  kind: Kind,
  name: string,
  options?: LookupOptions,
): MemberOf<Kind>[] {
  const found = membersOf(type, kind, options, (each) => each === name);
  if (found.length > 0) return found;
  const all = (of: MemberKind) => membersOf(type, of, { nonPublic: true }).map((member) => member.name);
  const otherKind = (Object.keys(nouns) as MemberKind[]).find((each) => all(each).includes(name));
  const hint = !otherKind
    ? didYouMean(
        name,
        membersOf(type, kind, options).map((member) => member.name),
      )
    : otherKind === kind
      ? " It is not public: pass { nonPublic: true }."
      : ` It has a ${nouns[otherKind]} of that name.`;
  throw new LookupError(`${type} has no ${nouns[kind]}${kind === "constructors" ? "" : ` ${name}`}.${hint}`);
}

export function getNamed<Kind extends MemberKind>(
  type: Type,
  kind: Kind,
  name: string,
  options?: LookupOptions,
): MemberOf<Kind> {
  return named(type, kind, name, options)[0] as MemberOf<Kind>;
}

type ArgumentTypes = readonly Type[] | null | undefined;

/** The options can stand in the place of argument types that are left out. */
export function typesAndOptions<Options extends LookupOptions>(
  first: ArgumentTypes | Options,
  options: Options | undefined,
): [ArgumentTypes, Options | undefined] {
  return !first || Array.isArray(first) ? [first as ArgumentTypes, options] : [undefined, first as Options];
}

export function getProperty(
  type: Type,
  name: string,
  indexTypes: ArgumentTypes,
  options?: LookupOptions,
): PropertyInfo {
  const all = named(type, "properties", name, options);
  return choose(`${type}.${name}`, all, all, indexTypes);
}

export function getConstructor(type: Type, argumentTypes: ArgumentTypes, options?: LookupOptions): ConstructorInfo {
  const all = named(type, "constructors", ".ctor", options);
  return choose(`the constructor of ${type}`, all, all, argumentTypes);
}

export function getMethod(
  type: Type,
  name: string,
  argumentTypes: ArgumentTypes,
  options?: MethodLookupOptions,
): MethodInfo {
  const all = named(type, "methods", name, options);
  const closed = all.flatMap((method) => closeOver(method, options?.typeArguments, argumentTypes) ?? []);
  return choose(`${type}.${name}`, all, closed, argumentTypes);
}

function choose<M extends Overload>(what: string, all: M[], candidates: M[], argumentTypes: ArgumentTypes): M {
  const best = argumentTypes ? bestOverloads(candidates, argumentTypes) : candidates;
  if (best.length === 1 && best[0]) return best[0];
  const given = `(${argumentTypes?.join(", ") ?? ""})`;
  const problem =
    best.length === 0
      ? `No overload of ${what} ${argumentTypes ? `takes ${given}` : "takes those type arguments"}`
      : argumentTypes
        ? `More than one overload of ${what} fits ${given}`
        : `There are ${best.length} overloads of ${what}, so give the argument types`;
  const list = (best.length > 0 ? best : all).map((each) => `\n  ${each}`).join("");
  throw new LookupError(`${problem}. There is:${list}`);
}
