import type { TokenSource } from "../cil/encoder.ts";
import { CallSite, type LocalVariable } from "../cil/instruction.ts";
import type { MetadataWriter } from "../image/metadata-writer.ts";
import {
  type MethodSignature,
  mapSignature,
  type TypeSignature,
  writeMethodSignature,
  writeType,
  writeTypeList,
} from "../image/signatures.ts";
import { SignatureHeader } from "../spec/flags.ts";
import type { Token } from "../spec/tables.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { getOrAdd } from "../support/collections.ts";
import { EmitError, present } from "../support/errors.ts";
import type { AssemblyIdentity, DefinedType } from "../types/defined-type.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import { type ConstructorInfo, type FieldInfo, type MethodBase, MethodInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { Definitions } from "./definitions.ts";
import { checkInstanceFields } from "./rules/field-rules.ts";
import { checkInstance } from "./rules/generic-rules.ts";
import type { Target } from "./target.ts";

/** The tokens of one assembly. Definitions are numbered before any row is written; references get rows on first use. */
export class TokenTable implements TokenSource {
  /** They grow when a generated type is first used. */
  readonly definitions = new Definitions();
  readonly referencedAssemblies: AssemblyIdentity[] = [];
  readonly #signatureBlobs = new Map<MethodSignature<Type>, Uint8Array>();
  readonly #references = new Map<object, Token>();
  readonly #specifications = new Map<Type, Token>();
  readonly #signatures = new Map<Type, TypeSignature>();

  constructor(
    readonly metadata: MetadataWriter,
    readonly target: Target,
  ) {}

  definition(defined: DefinedType | FieldInfo | MethodBase): Token {
    return present(this.definitions.get(defined));
  }

  string(text: string): Token {
    return this.metadata.userString(text);
  }

  type(type: Type): Token {
    if (type.definition === type && !type.isGenericTypeDefinition) return this.#named(type.definition);
    return getOrAdd(this.#specifications, type, () =>
      this.metadata.add("TypeSpec", { signature: writeType(new ByteWriter(), this.#signature(type)).toBytes() }),
    );
  }

  openType(type: Type): Token {
    return type.definition === type ? this.#named(type.definition) : this.type(type);
  }

  member(member: FieldInfo | MethodBase | CallSite): Token {
    return this.#references.get(member) ?? this.#newMember(member);
  }

  #newMember(member: FieldInfo | MethodBase | CallSite): Token {
    const token =
      member instanceof CallSite
        ? this.#callSite(member)
        : member instanceof MethodInfo && member.genericArguments.length > 0
          ? this.#instantiation(member)
          : this.declaration(member);
    this.#references.set(member, token);
    return token;
  }

  #instantiation(instance: MethodInfo): Token {
    const blob = writeTypeList(
      new ByteWriter().u8(SignatureHeader.MethodSpec),
      instance.genericArguments.map(this.#signature),
    );
    const method = this.declaration(instance.getGenericMethodDefinition());
    return this.metadata.add("MethodSpec", { method, instantiation: blob.toBytes() });
  }

  /** As `member`, except that a generic method stands for itself, not for its instance over its own parameters. */
  declaration(member: FieldInfo | MethodBase): Token {
    const defined = member.declaringType.isGenericTypeDefinition ? undefined : this.definitions.get(member);
    if (defined) return defined;
    const bound = this.target.bindMember(member as FieldInfo | MethodInfo | ConstructorInfo);
    const signature =
      bound.memberType === "Field" ? this.fieldSignature(bound.data.type) : this.methodSignature(bound.data.signature);
    return this.metadata.add("MemberRef", { parent: this.type(bound.declaringType), name: bound.name, signature });
  }

  locals(locals: readonly LocalVariable[]): Token {
    const types = locals.map(({ localType, isPinned }): TypeSignature => {
      const element = this.#signature(localType);
      return isPinned ? { kind: "Pinned", element } : element;
    });
    return this.metadata.add("StandAloneSig", {
      signature: writeTypeList(new ByteWriter().u8(SignatureHeader.Locals), types).toBytes(),
    });
  }

  fieldSignature(type: Type): Uint8Array {
    return writeType(new ByteWriter().u8(SignatureHeader.Field), this.#signature(type)).toBytes();
  }

  methodSignature(signature: MethodSignature<Type>): Uint8Array {
    return getOrAdd(this.#signatureBlobs, signature, this.#encode);
  }

  readonly #encode = (signature: MethodSignature<Type>): Uint8Array =>
    writeMethodSignature(new ByteWriter(), mapSignature(signature, this.#signature)).toBytes();

  #callSite({ method, signature: site, written }: CallSite): Token {
    if (!method) return this.metadata.add("StandAloneSig", { signature: this.methodSignature(written ?? site) });
    // The fixed part must repeat the declaration, with its modifiers.
    const declared = method.data.signature;
    const fixedCount = declared.parameterTypes.length;
    const parameterTypes = [...declared.parameterTypes, ...site.parameterTypes.slice(fixedCount)];
    const signature = this.methodSignature({ ...declared, parameterTypes, fixedCount });
    const parent = this.definitions.get(method) ?? this.type(method.declaringType);
    return this.metadata.add("MemberRef", { parent, name: method.name, signature });
  }

  #named(type: DefinedType): Token {
    const defined = this.definitions.get(type);
    if (defined) return defined;
    if (!type.assembly) return this.#generated(type);
    return getOrAdd(this.#references, type, () => {
      const { declaringType, assembly, name, namespace } = this.target.bindType(type);
      const scope = declaringType ? this.#named(declaringType) : this.assembly(present(assembly));
      return this.metadata.add("TypeRef", { scope, name, namespace });
    });
  }

  /** A generated delegate type or an anonymous one is of no assembly, so each that uses it defines it. */
  #generated(generated: DefinedType): Token {
    const invoke = generated.isDelegate && invokeMethodOf(generated);
    if (invoke && [invoke.returnType, ...invoke.parameterTypes].some((type) => type.containsGenericParameters))
      throw new EmitError(
        `The type ${generated} would have to be generic. Define it with defineDelegate, and give it to Expression.lambda.`,
      );
    return this.definitions.add(generated);
  }

  assembly(assembly: AssemblyIdentity): Token {
    return getOrAdd(this.#references, assembly, () => {
      this.referencedAssemblies.push(assembly);
      const { name, culture, publicKeyToken: publicKey } = assembly;
      const [major, minor, build, revision] = assembly.version;
      return this.metadata.add("AssemblyRef", {
        major,
        minor,
        build,
        revision,
        flags: 0,
        publicKey,
        name,
        culture,
        hash: new Uint8Array(),
      });
    });
  }

  readonly #signature = (type: Type): TypeSignature => getOrAdd(this.#signatures, type, this.#spell);

  readonly #spell = (type: Type): TypeSignature => {
    const { shape } = type;
    switch (shape.kind) {
      case "definition":
      case "instance": {
        if (type.primitive && !type.isEnum) return { kind: "Primitive", name: type.primitive };
        const definition = {
          kind: type.isValueType ? "ValueType" : "Class",
          token: this.#named(present(type.definition)),
        } as const;
        if (type.genericArguments.length === 0) return definition;
        checkInstance(type);
        checkInstanceFields(type);
        return { kind: "GenericInstance", definition, arguments: type.genericArguments.map(this.#signature) };
      }
      case "parameter":
        return { kind: shape.ofMethod ? "MethodVariable" : "TypeVariable", index: shape.position };
      case "vector":
        return { kind: "Vector", element: this.#signature(shape.element) };
      case "byRef":
        return { kind: "ByRef", element: this.#signature(shape.element) };
      case "pointer":
        return { kind: "Pointer", element: this.#signature(shape.element) };
      case "array":
        return { kind: "Array", element: this.#signature(shape.element), rank: shape.rank, bounds: shape.bounds };
      case "modified": {
        const kind = shape.required ? "RequiredModifier" : "OptionalModifier";
        return { kind, token: this.openType(shape.modifier), element: this.#signature(shape.element) };
      }
      case "functionPointer":
        return { kind: "FunctionPointer", signature: mapSignature(shape.signature, this.#signature) };
    }
  };
}
