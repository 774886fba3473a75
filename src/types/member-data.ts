import type { Literal } from "../image/literals.ts";
import type { MethodSignature } from "../image/signatures.ts";
import type { PrimitiveName } from "../spec/element-types.ts";
import { SignatureHeader } from "../spec/flags.ts";
import { none } from "../support/collections.ts";
import type { GenericParameter } from "./defined-type.ts";
import type { MethodInfo } from "./members.ts";
import type { Type } from "./type.ts";

// What is declared of a member. It comes from metadata or from a builder, and its types keep their custom modifiers.

/** An attribute as metadata holds it, with its arguments still encoded. */
export interface CustomAttributeData {
  /** @internal */
  readonly typeName: string;
  /** @internal */
  readonly blob: Uint8Array;
}

/** What metadata says of any member or parameter. */
export interface DeclarationData {
  /** As declared, without the type's. */
  readonly name: string;
  /** The flags of its row, such as FieldAttributes. */
  readonly attributes: number;
  /** Without those that metadata keeps as flags, such as Serializable. */
  readonly customAttributes: readonly CustomAttributeData[];
}

/** What metadata says of a parameter, or of anything else that can have a constant. */
export interface ParameterData extends DeclarationData {
  /** Undefined if it has none. */
  readonly constant: Literal | undefined;
  /** @internal That of a constant other than null. It tells more than a declared type such as `object`. */
  readonly constantType?: PrimitiveName | undefined;
}

/** What metadata says of a field. */
export interface FieldData extends ParameterData {
  /** As declared, with its custom modifiers. */
  readonly type: Type;
  /** @internal In a type of explicit layout. */
  readonly offset?: number | undefined;
}

/** What metadata says of a method or a constructor. */
export interface MethodData extends DeclarationData {
  /** Its MethodImplAttributes. */
  readonly implAttributes: number;
  /** Its own, without its type's. */
  readonly genericParameters: readonly GenericParameter[];
  /** As declared, with its custom modifiers. */
  readonly signature: MethodSignature<Type>;
  /** By position. One that has no name, flag or attribute can be missing. */
  readonly parameters: readonly (ParameterData | undefined)[];
  /** What is declared about the value that it returns. */
  readonly result?: DeclarationData | undefined;
}

/** What metadata says of a property. */
export interface PropertyData extends DeclarationData {
  /** Its type as the result, and an indexer's arguments as the parameters. */
  readonly signature: MethodSignature<Type>;
  /** Of the type as declared. */
  readonly getter: MethodInfo | null;
  /** Of the type as declared. */
  readonly setter: MethodInfo | null;
}

/** What metadata says of an event. */
export interface EventData extends DeclarationData {
  /** The delegate type, as declared. */
  readonly type: Type;
  /** Of the type as declared. */
  readonly adder: MethodInfo | null;
  /** Of the type as declared. */
  readonly remover: MethodInfo | null;
}

export function hasAttribute(owner: Pick<DeclarationData, "customAttributes">, typeName: string): boolean {
  return owner.customAttributes.some((attribute) => attribute.typeName === typeName);
}

/** The data of a method that no metadata or builder declares. */
export function synthesizedMethod(
  name: string,
  attributes: number,
  returnType: Type,
  parameterTypes: readonly Type[],
  implAttributes = 0,
): MethodData {
  const signature = { header: SignatureHeader.HasThis, genericArity: 0, returnType, parameterTypes };
  return {
    name,
    attributes,
    implAttributes,
    signature,
    genericParameters: none,
    parameters: none,
    customAttributes: none,
  };
}
