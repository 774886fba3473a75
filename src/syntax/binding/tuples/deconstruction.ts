import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { impliedName, projectedName, type Syntax, type SyntaxOf } from "../../ast.ts";
import { fail, type Span } from "../../source.ts";
import type { BoundArgument, Callable } from "../calls/overloads.ts";
import { convert, naturalValue } from "../conversions/conversions.ts";
import { annotated, annotationOf, isDynamic } from "../names/annotations.ts";
import { methodsNamed } from "../names/members.ts";
import { annotationIn, bindType, isVar } from "../names/type-names.ts";
import { describe, type Flexible, type Operand } from "../operand.ts";
import { assign, bindTarget, isDiscard } from "../operators/assignments.ts";
import { exactly, requireAssignable, Temporaries } from "../operators/places.ts";
import type { Scope } from "../scope.ts";
import { isTuple, itemTypesOf } from "./tuple-types.ts";
import { newTuple, tupleAnnotation, tupleItemsOf } from "./tuple-values.ts";

/** A Deconstruct method that suits a value. */
export interface Deconstructor {
  readonly method: Callable;
  /** Of its out parameters. */
  readonly names: readonly string[];
  /** `variableFor` is asked for the variable of each output in turn. */
  call(variableFor: (output: { readonly type: Type }) => Expression): Expression;
}

export function deconstructorOf(value: Expression, count: number, span: Span, scope: Scope): Deconstructor | undefined {
  let variableFor: Parameters<Deconstructor["call"]>[0];
  const to: Flexible["to"] = (type, _, annotation) => () => variableFor(annotated({ type }, annotation));
  const operand: Flexible = { kind: "flexible", description: "out var", type: null, to };
  const args = Array.from({ length: count }, (): BoundArgument => ({ span, name: null, modifier: "out", operand }));
  const group = methodsNamed(value, impliedName("Deconstruct", span), scope);
  const method = group.chosenFor(args);
  if (!method?.returnType.isVoid) return undefined;
  return {
    method,
    names: method
      .getParameters()
      .slice(Number(method.isStatic))
      .map(({ name }) => name),
    call(given) {
      variableFor = given;
      return group.call(args, span, true);
    },
  };
}

export function refuseDeconstruction(type: Type | string, count: number, span: Span): never {
  return fail(span, `${type} is not a tuple of ${count} elements, and has no Deconstruct method for that many.`);
}

/** A place, a variable to declare, a discard, or a tuple of these. */
type Target = { readonly syntax: Syntax; readonly place?: Expression; readonly items?: readonly Target[] };

/** A stage of the work for one target, which gives the next. All targets finish a stage before any starts another. */
type Stage<Next> = () => Next;
type Assignment = Stage<Expression>;

/** C# finds the places, evaluates the right side, takes it apart, converts the parts, and only then assigns. */
export class Deconstruction {
  readonly #temporaries = new Temporaries();
  readonly #target: Target;

  /** With `isReadOnly`, it declares the variables of a foreach. */
  constructor(
    left: SyntaxOf<"tuple">,
    readonly scope: Scope,
    readonly isReadOnly = false,
  ) {
    this.#target = this.#find(left);
  }

  /** Its value is a tuple of what was assigned, unless that is unused. */
  from(right: Operand, isUnused: boolean): Expression {
    const result = this.#evaluate(this.#target, right, true)()()();
    return this.#temporaries.finish(isUnused ? E.empty() : result);
  }

  #find(syntax: Syntax): Target {
    const { scope } = this;
    if (syntax.kind === "tuple") {
      if (syntax.elements.length < 2 || syntax.elements.some(({ name, modifier }) => name || modifier))
        fail(syntax, "A deconstruction has two or more plain elements.");
      return { syntax, items: syntax.elements.map(({ value }) => this.#find(value)) };
    }
    if (syntax.kind === "declaration" || isDiscard(syntax, scope)) return { syntax };
    if (this.isReadOnly) fail(syntax, "A foreach declares its variables.");
    const place = this.#temporaries.holdPlace(requireAssignable(bindTarget(syntax, scope), syntax, scope));
    // The C# compiler takes the address of an element where it can, and so finds a bad index at once.
    let whole = place;
    while (whole.kind === "member" && whole.expression?.type.isValueType) whole = whole.expression;
    if (whole.kind === "index" && !whole.indexer && whole.type.isSealed) this.#temporaries.run(whole);
    return { syntax, place };
  }

  /** The elements of a tuple that is written out are converted as they are evaluated. */
  #evaluate(target: Target, value: Operand, isWritten: boolean): Stage<Stage<Assignment>> {
    const { items, syntax } = target;
    if (!items) {
      const early = isWritten ? this.#convert(target, value) : undefined;
      return () => () => early ?? this.#convert(target, value);
    }
    const elements = value.kind === "flexible" ? value.elements : undefined;
    if (elements && elements.length !== items.length) refuseDeconstruction(describe(value), items.length, syntax);
    const each = (parts: readonly Operand[]) =>
      items.map((item, index) => this.#evaluate(item, present(parts[index]), !!elements));
    const written = elements && each(elements);
    const held = written ? undefined : this.#temporaries.hold(E.block(naturalValue(value, syntax)));
    return () => {
      const parts = (
        written ?? each(this.#takeApart(annotated(present(held), annotationOf(value)), items.length, syntax))
      ).map((next) => next());
      return () => {
        const assignments = parts.map((next) => next());
        return () => {
          const values = assignments.map((next) => next());
          const names = items.map(
            (item) =>
              (item.syntax.kind === "declaration" ? item.syntax.name : projectedName(item.syntax))?.text ?? null,
          );
          const canBeTuple = values.every(({ type }) => !type.isByRefLike);
          return canBeTuple ? annotated(newTuple(values), tupleAnnotation(values.map(annotationOf), names)) : E.empty();
        };
      };
    };
  }

  #takeApart(value: Expression, count: number, span: Span): Expression[] {
    if (isTuple(value.type) && itemTypesOf(value.type).length === count) return tupleItemsOf(value);
    const found = !isTuple(value.type) && !isDynamic(value) && deconstructorOf(value, count, span, this.scope);
    if (!found) return refuseDeconstruction(describe(value), count, span);
    const outputs: Expression[] = [];
    this.#temporaries.run(found.call((like) => present(outputs[outputs.push(this.#temporaries.declare(like)) - 1])));
    return outputs;
  }

  #convert({ syntax, place }: Target, operand: Operand): Assignment {
    const { scope } = this;
    const stated = syntax.kind === "declaration" && !isVar(syntax.type) ? syntax.type : null;
    const type = place?.type ?? (stated && bindType(stated, scope));
    const annotation = place ? annotationOf(place) : stated ? annotationIn(stated) : annotationOf(operand);
    const converted = type ? exactly(convert(operand, type, syntax, annotation), type) : naturalValue(operand, syntax);
    const value = this.#temporaries.hold(annotated(E.block(converted), annotation));
    const declares = syntax.kind === "declaration" && syntax.name.text !== "_";
    const target = declares ? scope.declare(syntax.name, value.type, annotation, this.isReadOnly) : place;
    return () => {
      if (target) this.#temporaries.run(assign(target, value, syntax));
      return value;
    };
  }
}
