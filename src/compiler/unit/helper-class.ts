import type { MethodBuilder, MethodDraft } from "../../emit/method-builder.ts";
import { type FieldOptions, isStorable, type TypeOptions } from "../../emit/options.ts";
import type { TypeBuilder } from "../../emit/type-builder.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { type ConstructorInfo, type FieldInfo, type MethodInfo, memberOn } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";

/**
 * A class that the compiler nests beside a method: a closure, a state machine, or the holder of slots or constants.
 * If the method is generic, or in a generic type, the class repeats all those parameters. Trees always speak as the
 * method does, and `inward` turns their types into the class's own.
 */
export class HelperClass {
  readonly builder: TypeBuilder;
  /** The class as the method sees it. */
  readonly type: Type;
  readonly #fieldNames = new Set<string>();
  readonly #typeParameterCount: number;
  #constructorInfo: ConstructorInfo | undefined;

  constructor(method: MethodDraft, name: string, options: TypeOptions) {
    const outer = [...method.owner.genericArguments, ...method.genericParameters];
    this.#typeParameterCount = method.owner.genericArguments.length;
    this.builder = method.owner.defineNestedType(name, { ...options, sealed: true });
    this.builder.isHelper = true;
    const own = this.builder.defineGenericParameters(outer.map((each, index) => `${each.name}${index}`));
    for (const [index, each] of own.entries()) each.copyFrom(present(outer[index]), this.inward);
    this.type = this.builder.substitute(outer, none);
  }

  get isGeneric(): boolean {
    return this.type !== this.builder;
  }

  readonly inward = (type: Type): Type => {
    const parameters = this.builder.genericArguments;
    return parameters.length === 0 ? type : type.substitute(parameters, parameters.slice(this.#typeParameterCount));
  };

  get constructorInfo(): ConstructorInfo {
    this.#constructorInfo ??= memberOn<ConstructorInfo>(this.type, this.builder.defineDefaultConstructor());
    return this.#constructorInfo;
  }

  /** The name is made unique if it must be. */
  defineField(name: string, type: Type, options: FieldOptions = {}): FieldInfo {
    const plain = storable(name);
    let unique = plain;
    while (this.#fieldNames.has(unique)) unique = `${unique}_${this.#fieldNames.size}`;
    this.#fieldNames.add(unique);
    return memberOn<FieldInfo>(this.type, this.builder.defineField(unique, this.inward(type), options));
  }

  defineMethod(
    name: string,
    isStatic: boolean,
    returnType: Type,
    parameters: readonly ParameterExpression[],
  ): { builder: MethodBuilder; method: MethodInfo } {
    const definitions = parameters.map((each) => ({ name: parameterName(each), type: this.inward(each.declaredType) }));
    const builder = this.builder.defineMethod(
      `${storable(name)}#${this.builder.declared.methods.length}`,
      { static: isStatic },
      this.inward(returnType),
      definitions,
    );
    return { builder, method: memberOn<MethodInfo>(this.type, builder) };
  }

  /** Implements a method of an interface explicitly. It has the method's own name, unless that is taken. */
  defineImplementation(contract: Type, declared: MethodInfo): { builder: MethodBuilder; method: MethodInfo } {
    const original = memberOn<MethodInfo>(this.inward(contract), declared);
    const isTaken = this.builder.declared.methods.some(({ name }) => name === declared.name);
    const builder = this.builder
      .addInterfaceImplementation(original.declaringType)
      .defineMethod(
        isTaken ? `${contract.name}.${declared.name}` : declared.name,
        { access: "private", virtual: true, newSlot: true, final: true },
        original.returnType,
        original.parameterTypes,
      );
    this.builder.defineMethodOverride(builder, original);
    return { builder, method: memberOn<MethodInfo>(this.type, builder) };
  }
}

export function parameterName({ name }: ParameterExpression): string {
  return storable(name ?? "");
}

function storable(name: string): string {
  return isStorable(name) ? name : name.replace(/[\0\p{Cs}]/gu, "_");
}
