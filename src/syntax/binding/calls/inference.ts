import { GenericParameterAttributes } from "../../../spec/flags.ts";
import { present } from "../../../support/errors.ts";
import { isReferenceType, withoutByRef, withoutNullable } from "../../../types/assignability.ts";
import { invokeMethodOf } from "../../../types/delegates.ts";
import { ancestry } from "../../../types/lookup.ts";
import type { Type } from "../../../types/type.ts";
import { spanElementOf } from "../conversions/conversion-rules.ts";
import { bestCommonType, commonAnnotation, convertsImplicitly } from "../conversions/conversions.ts";
import { collectionTypeOf } from "../creation/collection-types.ts";
import {
  type Annotation,
  type AnnotationBindings,
  annotationOf,
  asAncestor,
  merged,
  signatureAnnotations,
} from "../names/annotations.ts";
import type { Operand } from "../operand.ts";
import { isTuple, itemTypesOf } from "../tuples/tuple-types.ts";
import { itemAnnotation } from "../tuples/tuple-values.ts";
import { delegateOf } from "./betterness.ts";

type Direction = "exact" | "lower" | "upper";

/** An argument, and the type that the method declares for it. */
export interface Pairing {
  readonly operand: Operand;
  readonly type: Type;
  /** Of `type`. It grows as type parameters are fixed. */
  annotation(): Annotation;
}

/** The C# specification's "type inference". Undefined if it fails. `bindings` gets the annotations of the result. */
export function inferTypeArguments(
  parameters: readonly Type[],
  pairings: readonly Pairing[],
  bindings: AnnotationBindings,
): Type[] | undefined {
  return new Inference(parameters, bindings).run(pairings.flatMap(byElement));
}

function byElement(pairing: Pairing): Pairing[] {
  const { operand, type } = pairing;
  if (operand.kind !== "flexible") return [pairing];
  const item = operand.items && collectionTypeOf(withoutNullable(withoutByRef(type)))?.item;
  if (item) {
    const annotation = () => pairing.annotation()?.parts[type.parts.indexOf(item)];
    return operand.items.flatMap((each) => byElement({ operand: each, type: item, annotation }));
  }
  const types = itemTypesOf(type);
  if (operand.elements?.length !== types.length) return [pairing];
  return operand.elements.flatMap((each, index) =>
    byElement({
      operand: each,
      type: present(types[index]),
      annotation: () => itemAnnotation(pairing.annotation(), index),
    }),
  );
}

class Inference {
  readonly #bounds: Map<Type, Record<Direction, Set<Type>>>;
  readonly #fixed = new Map<Type, Type>();
  /** Of the bounds that have one. */
  readonly #annotations: { parameter: Type; bound: Type; annotation: Annotation }[] = [];

  constructor(
    readonly parameters: readonly Type[],
    readonly bindings: AnnotationBindings,
  ) {
    this.#bounds = new Map(parameters.map((each) => [each, { exact: new Set(), lower: new Set(), upper: new Set() }]));
  }

  run(pairings: readonly Pairing[]): Type[] | undefined {
    let waiting = pairings.flatMap((pairing) => this.#start(pairing));
    while (this.#fixed.size < this.parameters.length) {
      const ready = waiting.filter(({ inputs }) => inputs.every((type) => this.#unfixedIn(type).length === 0));
      waiting = waiting.filter((each) => !ready.includes(each));
      for (const each of ready) each.inferFromResult();

      const bounded = this.parameters.filter(
        (each) => !this.#fixed.has(each) && Object.values(present(this.#bounds.get(each))).some(({ size }) => size > 0),
      );
      const awaited = waiting.flatMap(({ output }) => this.#unfixedIn(output));
      const needed = waiting.flatMap(({ inputs }) => inputs.flatMap((type) => this.#unfixedIn(type)));
      const independent = bounded.filter((each) => !awaited.includes(each));
      const next = independent.length > 0 ? independent : bounded.filter((each) => needed.includes(each));
      if (next.length === 0 || !next.every((each) => this.#fix(each))) return undefined;
    }
    return this.parameters.map((each) => present(this.#fixed.get(each)));
  }

  /** Learns what an argument tells at once. A function is returned, to be asked when its parameters' types are known. */
  #start({ operand, type, annotation }: Pairing) {
    const callable = operand.kind === "flexible" ? operand.function : undefined;
    const delegate = callable && delegateOf(type);
    if (!callable || !delegate) {
      const given = operand.kind === "flexible" && callable ? operand.natural?.() : operand;
      if (given?.type && !given.type.isVoid)
        this.#bound(given.type, annotationOf(given), withoutByRef(type), type.isByRef ? "exact" : "lower");
      return [];
    }
    const { parameterTypes, returnType } = invokeMethodOf(delegate);
    for (const [index, stated] of callable.parameterTypes?.entries() ?? [])
      this.#bound(
        withoutByRef(stated),
        callable.statedAnnotations?.[index],
        withoutByRef(parameterTypes[index] ?? stated),
        "exact",
      );
    const inferFromResult = () => {
      if (this.#unfixedIn(returnType).length === 0) return;
      callable.parameterAnnotations = signatureAnnotations(type, annotation()).parameters;
      const results =
        callable.resultsFor(
          callable.parameterTypes ??
            parameterTypes.map((each) =>
              each.substitute(
                [],
                this.parameters.map((p) => this.#fixed.get(p) ?? p),
              ),
            ),
          returnType,
        ) ?? [];
      const result = bestCommonType(results);
      if (result) this.#bound(result, commonAnnotation(result, results), returnType, "lower");
    };
    return [{ inputs: callable.parameterTypes ? [] : parameterTypes, output: returnType, inferFromResult }];
  }

  #unfixedIn(type: Type): Type[] {
    return this.#bounds.has(type) && !this.#fixed.has(type)
      ? [type]
      : type.parts.flatMap((part) => this.#unfixedIn(part));
  }

  /** `given` is a lower bound of `wanted` if it must convert to it, and an upper bound if the other way round. */
  #bound(given: Type, annotation: Annotation, wanted: Type, direction: Direction): void {
    const bounds = this.#bounds.get(wanted);
    if (bounds && !this.#fixed.has(wanted)) bounds[direction].add(given);
    if (bounds && annotation) this.#annotations.push({ parameter: wanted, bound: given, annotation });
    if (bounds || !wanted.containsGenericParameters) return;
    const [from, to] = direction === "upper" ? [wanted, given] : [given, wanted];
    const inner = (source: Type | undefined, index: number, how: Direction) => {
      const [a, b] = [source?.parts[index], to.parts[index]];
      const [actual, open] = direction === "upper" ? [b, a] : [a, b];
      const seen =
        direction === "upper" || !source?.definition ? annotation : asAncestor(given, annotation, source.definition);
      if (actual && open)
        this.#bound(
          actual,
          seen?.parts[index],
          open,
          isReferenceType(actual) || from.isNullable || isTuple(from) ? how : "exact",
        );
    };
    const isList =
      from.shape.kind === "vector" && from.getInterfaces().some(({ definition }) => definition === to.definition);
    if (spanElementOf(to) && direction === "lower" && (from.shape.kind === "vector" || spanElementOf(from))) {
      inner(from, 0, to.coreName === "Span`1" ? "exact" : direction);
    } else if (!to.definition || (isList && direction !== "exact")) {
      if (isList || (from.shape.kind === to.shape.kind && from.arrayRank === to.arrayRank)) inner(from, 0, direction);
    } else {
      const relatives = direction === "exact" ? [from] : [...ancestry(from), ...from.getInterfaces()];
      const [match, other] = relatives.filter(({ definition }) => definition === to.definition);
      for (const [index, { attributes }] of match && !other ? to.definition.genericArguments.entries() : []) {
        const isCovariant = attributes & GenericParameterAttributes.Covariant || to.isNullable || isTuple(to);
        const opposite = direction === "exact" ? direction : direction === "lower" ? "upper" : "lower";
        inner(
          match,
          index,
          isCovariant ? direction : attributes & GenericParameterAttributes.Contravariant ? opposite : "exact",
        );
      }
    }
  }

  #fix(parameter: Type): boolean {
    const { exact, lower, upper } = present(this.#bounds.get(parameter));
    const candidates = [...new Set([...exact, ...lower, ...upper])].filter(
      (each) =>
        [...exact].every((bound) => bound === each) &&
        [...lower].every((bound) => convertsImplicitly(bound, each)) &&
        [...upper].every((bound) => convertsImplicitly(each, bound)),
    );
    const [best, rival] = candidates.filter((each) => candidates.every((other) => convertsImplicitly(other, each)));
    if (!best || rival) return false;
    const stated = this.#annotations.filter((each) => each.parameter === parameter && each.bound === best);
    this.bindings.set([parameter], [stated.map(({ annotation }) => annotation).reduce(merged, undefined)]);
    this.#fixed.set(parameter, best);
    return true;
  }
}
