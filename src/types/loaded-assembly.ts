import { MetadataReader } from "../image/metadata-reader.ts";
import { PeImage } from "../image/pe-reader.ts";
import { mapSignature, readType, type TypeSignature } from "../image/signatures.ts";
import { keyToken } from "../image/strong-name.ts";
import { AssemblyFlags, TypeAttributes } from "../spec/flags.ts";
import { makeToken, type Row, rowOf, TableId, type Token, tableOf } from "../spec/tables.ts";
import { ByteReader } from "../support/byte-reader.ts";
import { getOrAdd, lazy } from "../support/collections.ts";
import { NotAnAssemblyError } from "../support/errors.ts";
import type { AssemblyFile } from "../support/platform.ts";
import type { AssemblyIdentity, DefinedType, Version } from "./defined-type.ts";
import type { Framework } from "./framework.ts";
import { readCustomAttributes } from "./loaded-members.ts";
import { LoadedType } from "./loaded-type.ts";
import type { CustomAttributeData } from "./member-data.ts";
import { MissingType } from "./missing-type.ts";
import { Type } from "./type.ts";

/** Where an assembly's references are looked for. */
export interface AssemblyResolver {
  readonly framework: Framework;
  resolve(name: string, requester: LoadedAssembly): LoadedAssembly | undefined;
  /** What a TypeRef means, where that is known better than its names can say. */
  follow?(reference: Token, requester: LoadedAssembly): DefinedType | undefined;
}

/** The generic parameters that a signature can refer to. */
export interface GenericContext {
  readonly typeArguments: readonly Type[];
  readonly methodArguments: readonly Type[];
}

const deepestChain = 100;

/** An assembly read from its bytes. It turns tokens and signatures into types, each on first use. */
export class LoadedAssembly implements AssemblyIdentity {
  readonly name: string;
  readonly version: Version;
  readonly culture: string;
  readonly image: PeImage | null;
  readonly metadata: MetadataReader;
  readonly #types = new Map<Token, DefinedType>();
  #depth = 0;

  constructor(
    readonly file: AssemblyFile,
    readonly resolver: AssemblyResolver,
  ) {
    const source = file.location ?? "The assembly";
    this.image = file.isMetadata ? null : new PeImage(file.bytes, source);
    this.metadata = new MetadataReader(this.image?.metadata ?? file.bytes, source);
    if (this.metadata.tables.Assembly.count === 0)
      throw new NotAnAssemblyError(`${source} is a module, not an assembly.`);
    const row = this.#assemblyRow();
    this.name = row.name;
    this.version = versionOf(row);
    this.culture = row.culture;
  }

  get framework(): Framework {
    return this.resolver.framework;
  }

  get publicKeyToken(): Uint8Array {
    return this.#publicKeyToken();
  }

  get customAttributes(): readonly CustomAttributeData[] {
    return readCustomAttributes(this, makeToken(TableId.Assembly, 1));
  }

  readonly #publicKeyToken = lazy(() => keyToken(this.#assemblyRow().publicKey));

  /** Every type that this assembly defines, nested ones too. The first holds the global members. */
  get types(): LoadedType[] {
    return this.metadata.tables.TypeDef.tokens().map((token) => this.typeDefinition(token));
  }

  /** The full names of the types that it defines outside other types. */
  get typeNames(): Iterable<string> {
    return this.#definedNames().keys();
  }

  get references(): AssemblyIdentity[] {
    return this.metadata.tables.AssemblyRef.tokens().map((token) => this.#reference(token));
  }

  defines(fullName: string): boolean {
    return this.#definedNames().has(fullName);
  }

  /** A type that this assembly itself defines, by its reflection name. */
  findDefinedType(fullName: string): DefinedType | undefined {
    return descend(fullName, (outermost) => {
      const token = this.#definedNames().get(outermost);
      return token ? this.typeDefinition(token) : undefined;
    });
  }

  /** A type that this assembly defines or forwards to another. */
  findType(fullName: string): DefinedType | undefined {
    return descend(fullName, (outermost) => {
      const defined = this.findDefinedType(outermost);
      const target = defined ? undefined : this.#forwardedNames().get(outermost);
      return target ? this.#guarded(() => this.#external(target, outermost)) : defined;
    });
  }

  typeDefinition(token: Token): LoadedType {
    return getOrAdd(this.#types, token, () => new LoadedType(this, token)) as LoadedType;
  }

  /** Follows a TypeDef, TypeRef or TypeSpec token. */
  type(token: Token, context: GenericContext): Type {
    if (tableOf(token) !== TableId.TypeSpec) return this.#namedType(token);
    const signature = readType(this.blobReader(this.metadata.tables.TypeSpec.cell(token, "signature")));
    return this.#guarded(() => this.decode(signature, context));
  }

  decode(signature: TypeSignature, context: GenericContext): Type {
    const decode = (inner: TypeSignature) => this.decode(inner, context);
    switch (signature.kind) {
      case "Primitive":
        return this.framework.get(`System.${signature.name}`);
      case "Class":
      case "ValueType": {
        const type = this.type(signature.token, context);
        if (type instanceof MissingType) type.noteValueType(signature.kind === "ValueType");
        return type;
      }
      case "Pointer":
        return Type.from({ kind: "pointer", element: decode(signature.element) });
      case "ByRef":
        return Type.from({ kind: "byRef", element: decode(signature.element) });
      case "Vector":
        return Type.from({ kind: "vector", element: decode(signature.element) });
      case "Pinned":
        return decode(signature.element);
      case "Array": {
        const { element, rank, bounds } = signature;
        return Type.from({ kind: "array", element: decode(element), rank, bounds });
      }
      case "TypeVariable":
      case "MethodVariable": {
        const scope = signature.kind === "TypeVariable" ? context.typeArguments : context.methodArguments;
        return scope[signature.index] ?? this.fail("a signature uses a generic parameter that is not declared");
      }
      case "GenericInstance": {
        const definition = decode(signature.definition).definition ?? this.fail("a generic instance has no definition");
        const fits =
          definition instanceof MissingType || definition.genericArguments.length === signature.arguments.length;
        if (!fits) this.fail(`a signature gives ${definition} the wrong number of type arguments`);
        return Type.from({ kind: "instance", definition, arguments: signature.arguments.map(decode) });
      }
      case "RequiredModifier":
      case "OptionalModifier": {
        const [modifier, required] = [this.type(signature.token, context), signature.kind === "RequiredModifier"];
        return Type.from({ kind: "modified", element: decode(signature.element), modifier, required });
      }
      case "FunctionPointer":
        return Type.from({ kind: "functionPointer", signature: mapSignature(signature.signature, decode) });
    }
  }

  /** The full name behind a TypeDef or TypeRef token, without loading the assembly that it refers to. */
  nameOf(token: Token): string {
    const { TypeDef, TypeRef } = this.metadata.tables;
    const { namespace, name } = tableOf(token) === TableId.TypeDef ? TypeDef.row(token) : TypeRef.row(token);
    return qualify(namespace, name);
  }

  blobReader(blob: Uint8Array): ByteReader {
    return new ByteReader(blob, this.metadata.source);
  }

  fail(problem: string): never {
    return this.blobReader(this.file.bytes).fail(problem);
  }

  #namedType(token: Token): DefinedType {
    if (tableOf(token) === TableId.TypeDef) return this.typeDefinition(token);
    return getOrAdd(this.#types, token, () => this.#guarded(() => this.#followReference(token)));
  }

  #followReference(token: Token): DefinedType {
    const known = this.resolver.follow?.(token, this);
    if (known) return known;
    const { scope, namespace, name } = this.metadata.tables.TypeRef.row(token);
    const fullName = qualify(namespace, name);
    if (tableOf(scope) === TableId.AssemblyRef) return this.#external(scope, fullName);
    if (tableOf(scope) !== TableId.TypeRef)
      return this.findType(fullName) ?? this.fail(`it lacks its own type ${fullName}`);
    const outer = this.#namedType(scope);
    const nested = outer instanceof MissingType ? undefined : outer.nestedTypes.find((each) => each.name === name);
    return nested ?? MissingType.of(this, outer.assembly ?? this, name, outer);
  }

  #external(reference: Token, fullName: string): DefinedType {
    const identity = this.#reference(reference);
    const found = this.resolver.resolve(identity.name, this)?.findType(fullName);
    // The runtime's own libraries name their core library, which reference assemblies spread over several.
    const moved = found ?? (identity.name === "System.Private.CoreLib" ? this.framework.find(fullName) : undefined);
    return moved ?? MissingType.of(this, identity, fullName, null);
  }

  #reference(token: Token): AssemblyIdentity {
    const row = this.metadata.tables.AssemblyRef.row(token);
    const publicKeyToken = row.flags & AssemblyFlags.PublicKey ? keyToken(row.publicKey) : row.publicKey;
    return { name: row.name, version: versionOf(row), culture: row.culture, publicKeyToken };
  }

  #assemblyRow(): Row<"Assembly"> {
    return this.metadata.tables.Assembly.row(makeToken(TableId.Assembly, 1));
  }

  #guarded<T>(follow: () => T): T {
    if (this.#depth > deepestChain) this.fail("a type refers to itself");
    this.#depth++;
    try {
      return follow();
    } finally {
      this.#depth--;
    }
  }

  readonly #definedNames = lazy(() => {
    const table = this.metadata.tables.TypeDef;
    const isOutermost = (token: Token) =>
      rowOf(token) > 1 && (table.cell(token, "flags") & TypeAttributes.VisibilityMask) <= TypeAttributes.Public;
    const nameOf = (token: Token) => qualify(table.cell(token, "namespace"), table.cell(token, "name"));
    return new Map(
      table
        .tokens()
        .filter(isOutermost)
        .map((token) => [nameOf(token), token]),
    );
  });

  readonly #forwardedNames = lazy(() => {
    const table = this.metadata.tables.ExportedType;
    const rows = table.tokens().map((token) => table.row(token));
    const forwarders = rows.filter((row) => tableOf(row.implementation) === TableId.AssemblyRef);
    return new Map(forwarders.map((row) => [qualify(row.namespace, row.name), row.implementation]));
  });
}

/** Finds `Outer+Inner`, given a way to find `Outer`. */
function descend(fullName: string, find: (outermost: string) => DefinedType | undefined): DefinedType | undefined {
  if (!fullName.includes("+")) return find(fullName);
  const [outermost = "", ...inner] = fullName.split("+");
  return inner.reduce((type, name) => type?.nestedTypes.find((nested) => nested.name === name), find(outermost));
}

function qualify(namespace: string, name: string): string {
  return namespace ? `${namespace}.${name}` : name;
}

function versionOf(row: Row<"Assembly" | "AssemblyRef">): Version {
  return [row.major, row.minor, row.build, row.revision];
}
