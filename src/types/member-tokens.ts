import {
  type MethodSignature,
  mapSignature,
  readMethodSignature,
  readType,
  readTypeList,
} from "../image/signatures.ts";
import { SignatureHeader } from "../spec/flags.ts";
import { TableId, type Token, tableOf } from "../spec/tables.ts";
import { getOrAdd, none, sameItems } from "../support/collections.ts";
import { LookupError } from "../support/errors.ts";
import type { GenericContext, LoadedAssembly } from "./loaded-assembly.ts";
import { ancestry } from "./lookup.ts";
import { type ConstructorInfo, type FieldInfo, type MethodInfo, memberOn } from "./members.ts";
import type { Type } from "./type.ts";

export type Referent = FieldInfo | MethodInfo | ConstructorInfo;

/** Follows the tokens by which an assembly's code names fields and methods. */
export class MemberTokens {
  /** What each MemberRef declares, which is the same in every generic context. */
  readonly #declarations = new Map<Token, Referent>();

  constructor(readonly assembly: LoadedAssembly) {}

  resolve(token: Token, context: GenericContext): Referent {
    const { assembly } = this;
    const { TypeDef, MethodSpec } = assembly.metadata.tables;
    switch (tableOf(token)) {
      case TableId.Field:
        return assembly.typeDefinition(TypeDef.ownerOf("fields", token)).declared.field(token);
      case TableId.MethodDef:
        return assembly.typeDefinition(TypeDef.ownerOf("methods", token)).declared.method(token);
      case TableId.MethodSpec: {
        const row = MethodSpec.row(token);
        const method = this.resolve(row.method, context);
        const typeArguments = readTypeList(assembly.blobReader(row.instantiation).skip(1)).map(
          (type) => assembly.decode(type, context).unmodified,
        );
        const fits = method.memberType === "Method" && method.genericArguments.length === typeArguments.length;
        return fits
          ? method.instantiate(typeArguments)
          : assembly.fail(`${method} is given the wrong number of type arguments`);
      }
      default:
        return this.#reference(token, context);
    }
  }

  /** The signature of a `calli`, or of a call that passes extra arguments to a vararg method. */
  callSignature(token: Token, context: GenericContext): MethodSignature<Type> {
    const { MemberRef, StandAloneSig } = this.assembly.metadata.tables;
    const blob =
      tableOf(token) === TableId.MemberRef
        ? MemberRef.cell(token, "signature")
        : StandAloneSig.cell(token, "signature");
    return mapSignature(
      readMethodSignature(this.assembly.blobReader(blob)),
      (type) => this.assembly.decode(type, context).unmodified,
    );
  }

  #reference(token: Token, context: GenericContext): Referent {
    const { parent, name, signature } = this.assembly.metadata.tables.MemberRef.row(token);
    if (tableOf(parent) === TableId.MethodDef) return this.resolve(parent, context);
    const type = this.assembly.type(parent, context).unmodified;
    if (type.isArray) return this.#arrayMember(type, name, signature);
    const declaration = getOrAdd(this.#declarations, token, () => this.#find(type, name, signature));
    return memberOn(
      ancestry(type).find(({ definition }) => definition === declaration.declaringType) ?? type,
      declaration,
    );
  }

  #find(type: Type, name: string, signature: Uint8Array): Referent {
    for (const { definition } of ancestry(type)) {
      const { fields, methods, constructors } = (definition ?? type).declared;
      const candidates: readonly Referent[] =
        signature[0] === SignatureHeader.Field ? fields : name.startsWith(".c") ? constructors : methods;
      const found = candidates.find((each) => each.name === name && this.#matches(each, signature));
      if (found) return found;
    }
    throw new LookupError(`${type} has no member ${name} with the signature that ${this.assembly.name} expects.`);
  }

  #matches(member: Referent, blob: Uint8Array): boolean {
    const { assembly } = this;
    const typeArguments = member.declaringType.genericArguments;
    if (member.memberType === "Field") {
      return (
        member.data.type ===
        assembly.decode(readType(assembly.blobReader(blob).skip(1)), { typeArguments, methodArguments: none })
      );
    }
    const [wanted, declared] = [readMethodSignature(assembly.blobReader(blob)), member.data.signature];
    const fixed = wanted.parameterTypes.slice(0, wanted.fixedCount);
    if (
      wanted.header !== declared.header ||
      wanted.genericArity !== declared.genericArity ||
      fixed.length !== declared.parameterTypes.length
    )
      return false;
    const decoded = [wanted.returnType, ...fixed].map((type) =>
      assembly.decode(type, { typeArguments, methodArguments: member.genericArguments }),
    );
    return sameItems(decoded, [declared.returnType, ...declared.parameterTypes]);
  }

  #arrayMember(array: Type, name: string, blob: Uint8Array): Referent {
    const count = readMethodSignature(this.assembly.blobReader(blob)).parameterTypes.length;
    const { constructors, methods } = array.declared;
    const found = [...constructors, ...methods].find(
      (each) => each.name === name && each.parameterTypes.length === count,
    );
    return found ?? this.assembly.fail(`arrays have no such method ${name}`);
  }
}
