import { isReferenceAssignable } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { collectionType } from "../../trees/library.ts";
import { isEnumerableCall, itemTypeOf, type Sequence, type Stage } from "./query.ts";

// LINQ walks a source in several ways. They differ in what they notice of a list that changes, in which selectors they
// skip, and in what they call of a collection. A loop walks as .NET 10 does, or the query is left to LINQ.
// test/fuzz/rules/queries.ts holds all of this against LINQ itself.

export type Walk =
  /** An array or a string. */
  | "fixed"
  /** The array that a list has at the start, as far as its count then. */
  | "span"
  /** A list's indexer, as far as its count at the start. */
  | "indexer"
  /** The same, as far as its count at each step. */
  | "liveIndexer"
  /** The struct enumerator of a collection of the framework's, which needs no disposing. */
  | "enumerator"
  /** Any enumerator, through the interface. It needs a try. */
  | "open";

/** How to walk a source of one type. */
export interface Route {
  readonly type: Type;
  /** Whether the source must be of just that type, or may be of a subclass. Undefined if it is known to be fit. */
  readonly guard: "exact" | "derived" | undefined;
  readonly walk: Walk;
  readonly isBackwards: boolean;
  /** The Skip that sets where the walk starts, so that no selector sees the items before. */
  readonly offset: Stage | undefined;
}

/** What the operator that ends a query does with its source. */
export interface Demand {
  /** How it walks a list that is given to it directly. */
  readonly onList: "span" | "indexer" | "enumerator";
  /** The job that it leaves to the stage before it, if it does not just enumerate that. */
  readonly job?: "collect" | "count" | "test" | "first" | "last" | "search" | undefined;
  /** Whether it asks its source for a count or an indexer. */
  readonly probes?: boolean | undefined;
  readonly wantsLast?: boolean | undefined;
}

export const enumeration: Demand = { onList: "enumerator" };

export const knownVersion = 10;

export interface Setting {
  /** As `Unit` has it. Of the LINQ of any but `knownVersion`, only what they all do alike is known. */
  readonly dotnetVersion: number;
  /** Whether none of the user's code runs during the walk. No list can then change, and all walks are alike. */
  readonly isQuiet: boolean;
  readonly mayTry: boolean;
}

/** In the order that they are to be tried. If the last has a guard, other sources must be left to LINQ. */
export function routesOf(sequence: Sequence, demand: Demand, setting: Setting): Route[] {
  const { source, itemType, stages } = sequence;
  const shape = new Shape(stages);
  const isKnownLinq = setting.dotnetVersion === knownVersion;
  if (!shape.suits(demand) || (!isKnownLinq && !shape.isPortable)) return [];
  const routes = likelyTypesOf(sequence).flatMap((type): Route[] => {
    const route = routeFor(type, sequence, shape, demand);
    if (!route) return [];
    if (setting.isQuiet && setting.dotnetVersion > 0 && isList(type)) return [{ ...route, walk: "span" }];
    return isKnownLinq || route.walk === "fixed" || (route.walk === "enumerator" && !demand.job) ? [route] : [];
  });
  const justEnumerates = !demand.job && !demand.probes && stages.every(isPlainStage);
  const isOpen = justEnumerates && setting.mayTry && isKnownLinq;
  if (isOpen && routes.every(({ guard }) => guard) && !source.type.isGenericParameter)
    routes.push({ ...forwards, type: collectionType("IEnumerable", itemType), guard: undefined, walk: "open" });
  return routes;
}

const isList = ({ definition }: Type) => definition === collectionType("List", Types.object).definition;

const forwards = { isBackwards: false, offset: undefined };

export const isPlainStage = ({ name, isIndexed }: Stage) => (name === "Where" || name === "Select") && !isIndexed;

/** The stages as letters, since what LINQ does depends on their pattern. */
class Shape {
  static readonly #letters = { Where: "W", Select: "S", Skip: "K", Take: "T", SelectMany: "M", OfType: "O" };
  readonly #text: string;

  constructor(stages: readonly Stage[]) {
    // LINQ has no fast paths for the others, which are plain iterator methods.
    const letterOf = ({ name, isIndexed, callbacks }: Stage) => {
      if (isIndexed || callbacks.length > 1) return name === "SelectMany" ? "m" : "i";
      return name === "SkipWhile" || name === "TakeWhile" ? "i" : Shape.#letters[name];
    };
    this.#text = stages.map(letterOf).join("");
  }

  /** Filters and then selectors become one iterator, which does each job straight from the source. */
  get isFused(): boolean {
    return /^W*S*$/.test(this.#text);
  }

  /** Skip and Take pick a window of a list or an array by position, if only selectors come before them. */
  get hasWindow(): boolean {
    return /^S*[KT]/.test(this.#text);
  }

  get isOnlyWindow(): boolean {
    return /^[SKT]*$/.test(this.#text);
  }

  get isPortable(): boolean {
    return !/[KTMmO]/.test(this.#text);
  }

  /** Skip and Take find their first item by asking the stage before for the one at a position. */
  asksByPosition({ job }: Demand): boolean {
    return (job === "first" || job === "test") && /[KT]/.test(this.#text);
  }

  /** False where LINQ does what no loop here does. */
  suits({ job, wantsLast }: Demand): boolean {
    const text = this.#text;
    // LINQ merges some ranges, and a stop inside SelectMany disposes in an order of its own.
    if (!/^[^KTMm]*(K?T?[^KTMm]*)([Mm][^KTM]*)?$/.test(text) || /[Mm].*[im]/.test(text)) return false;
    // Skip(0) gives back the stage before it, fast paths and all.
    if (/^S+K(?!T)/.test(text) || (job && /.K(?!T)/.test(text))) return false;
    if (wantsLast && /[KT]/.test(text)) return false;
    if (!job) return true;
    // Its Where reads the last match a second time.
    if (job === "last") return this.isOnlyWindow;
    if (job === "test" && this.isOnlyWindow) return false;
    if (job === "search") return this.isFused;
    return !(job === "collect" || job === "count" ? /M$/ : /MS*$/).test(text);
  }
}

const enumerated = new Set(
  ["List`1", "HashSet`1", "Dictionary`2", "Dictionary`2+KeyCollection", "Dictionary`2+ValueCollection"].map(
    (name) => `System.Collections.Generic.${name}`,
  ),
);

function likelyTypesOf({ source, itemType }: Sequence): Type[] {
  const { type } = source;
  if (!type.isInterface) {
    const isKnown = type.shape.kind === "vector" || type === Types.string || isEnumerated(type);
    const own = isKnown ? itemTypeOf(type) : undefined;
    return own && isReferenceAssignable(itemType, own) ? [type] : [];
  }
  // LINQ's own sequences are never lists.
  if (isEnumerableCall(source)) return [];
  const own = itemTypeOf(type);
  if (!own || !isReferenceAssignable(itemType, own)) return [];
  return [collectionType("List", own), own.makeArrayType()].filter((each) => type.isAssignableFrom(each));
}

function isEnumerated({ definition }: Type): boolean {
  return definition?.isShared === true && enumerated.has(definition.fullName);
}

function routeFor(type: Type, { source, itemType, stages }: Sequence, shape: Shape, demand: Demand): Route | undefined {
  const { isArray } = type;
  const exact = type === source.type && (isArray || type.isSealed) ? undefined : "exact";
  // To LINQ, a list of a narrower type is just a sequence.
  if (!isArray && type !== collectionType("List", itemType)) {
    const walk = type === Types.string ? "fixed" : "enumerator";
    const isByPosition = demand.job === "last" || shape.asksByPosition(demand);
    return isByPosition ? undefined : { ...forwards, type, guard: exact, walk };
  }
  if (!shape.hasWindow && shape.asksByPosition(demand)) return undefined;
  const order = {
    isBackwards: demand.job === "last" || (demand.wantsLast === true && stages.length === 0),
    offset: shape.hasWindow ? stages.find(({ name }) => name === "Skip") : undefined,
  };
  if (isArray) return { ...order, type, guard: exact, walk: "fixed" };
  // Where and Select take a subclass for a list, whatever interfaces it implements anew.
  const takesAnyList = stages.slice(0, 1).some(isPlainStage) && !shape.hasWindow;
  const guard = !takesAnyList ? exact : type === source.type ? undefined : "derived";
  return { ...order, type, guard, walk: listWalkOf(stages, shape, demand) };
}

function listWalkOf(stages: readonly Stage[], shape: Shape, { job, onList }: Demand): Walk {
  if (stages.length === 0) return onList;
  if (shape.hasWindow) return job && shape.isOnlyWindow ? "indexer" : "liveIndexer";
  if (!job || !shape.isFused || (job === "search" && stages.at(-1)?.name === "Where")) return "enumerator";
  return shape.isOnlyWindow && job !== "collect" ? "indexer" : "span";
}
