import { bytesToHex } from "@noble/hashes/utils";
import type { MetadataWriter } from "../image/metadata-writer.ts";
import { readKeyPair, readPublicKey, type StrongName, sha1Algorithm } from "../image/strong-name.ts";
import { AssemblyFlags, ManifestResourceAttributes, TypeAttributes } from "../spec/flags.ts";
import type { Token } from "../spec/tables.ts";
import { ByteReader } from "../support/byte-reader.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { EmitError, present } from "../support/errors.ts";
import type { AssemblyIdentity, DefinedType } from "../types/defined-type.ts";
import type { CustomAttributeData } from "../types/member-data.ts";
import type { Type } from "../types/type.ts";
import { checkName, chosen, flagIf } from "./options.ts";
import { assemblyNameText } from "./qualified-names.ts";
import type { TokenTable } from "./token-table.ts";

/** The keys that give an assembly a strong name. */
export interface SigningOptions {
  /** The content of a .snk file, as `sn -k` writes it. The assembly is signed. */
  readonly keyPair?: Uint8Array;
  /** A public key alone, as `sn -p` writes it. The assembly has the name, and room to be signed later. */
  readonly publicKey?: Uint8Array;
}

/** Who may read a resource. */
export interface ResourceOptions {
  /** Public unless given. */
  readonly access?: "public" | "private";
}

const resourceAccess = { public: ManifestResourceAttributes.Public, private: ManifestResourceAttributes.Private };

/** What an assembly says of itself, and holds beside its own types: ECMA-335 II.6. */
export class Manifest {
  readonly strongName: StrongName | undefined;
  #resources: Map<string, { flags: number; content: Uint8Array }> | undefined;
  #forwarded: Map<string, DefinedType> | undefined;

  constructor(
    readonly identity: AssemblyIdentity,
    { keyPair, publicKey }: SigningOptions,
  ) {
    if (keyPair && publicKey) throw new EmitError("Give a keyPair or a publicKey, but not both.");
    this.strongName = keyPair ? readKeyPair(keyPair) : publicKey && readPublicKey(publicKey);
  }

  addResource(name: string, given: Uint8Array | string, { access = "public" }: ResourceOptions): void {
    this.#resources ??= new Map();
    if (this.#resources.has(checkName("a resource", name)))
      throw new EmitError(`The resource ${name} is defined twice.`);
    if (typeof given !== "string" && !(given instanceof Uint8Array))
      throw new EmitError(`The resource ${name} must be a Uint8Array or a string.`);
    const content = typeof given === "string" ? new TextEncoder().encode(given) : Uint8Array.from(given);
    this.#resources.set(name, { flags: chosen("a resource's access", resourceAccess, access), content });
  }

  addForwarder(type: Type): void {
    const definition = type?.definition;
    if (
      definition !== type ||
      !definition?.assembly ||
      definition.assembly === this.identity ||
      definition.declaringType
    )
      throw new EmitError(
        `${type} cannot be forwarded: it must be another assembly's, and not nested or given type arguments.`,
      );
    this.#forwarded ??= new Map();
    const { fullName } = definition;
    if ((this.#forwarded.get(fullName) ?? definition) !== definition)
      throw new EmitError(`${fullName} is forwarded twice.`);
    this.#forwarded.set(fullName, definition);
  }

  /** Whether an attribute is an InternalsVisibleTo that means this assembly. */
  isNamedBy(attribute: CustomAttributeData): boolean {
    const { typeName, blob } = attribute;
    if (typeName !== "System.Runtime.CompilerServices.InternalsVisibleToAttribute") return false;
    const argument = new ByteReader(blob, "InternalsVisibleTo", 2);
    const [name = "", key] = argument
      .utf8(argument.compressed())
      .toLowerCase()
      .split(/\s*,\s*publickey\s*=\s*/);
    const hasKey = key === undefined || key.trim() === bytesToHex(this.strongName?.publicKey ?? new Uint8Array());
    return hasKey && name.trim() === assemblyNameText(this.identity.name).toLowerCase();
  }

  /** Returns the assembly's row. */
  writeIdentity(metadata: MetadataWriter): Token {
    const { name, culture, version } = this.identity;
    const [major, minor, build, revision] = version;
    const publicKey = this.strongName?.publicKey ?? new Uint8Array();
    const flags = flagIf(publicKey.length > 0, AssemblyFlags.PublicKey);
    return metadata.add("Assembly", {
      hashAlgorithm: sha1Algorithm,
      major,
      minor,
      build,
      revision,
      flags,
      publicKey,
      name,
      culture,
    });
  }

  /** Returns their content, as the image holds it. */
  writeResources(metadata: MetadataWriter): Uint8Array | undefined {
    if (!this.#resources) return undefined;
    const stream = new ByteWriter();
    for (const [name, { flags, content }] of this.#resources) {
      metadata.add("ManifestResource", { offset: stream.align(8).length, flags, name, implementation: 0 });
      stream.u32(content.length).bytes(content);
    }
    return stream.toBytes();
  }

  /** Nested types go with the type that they are in. */
  writeForwarders(tokens: TokenTable): void {
    const write = ({ name, namespace, nestedTypes }: DefinedType, flags: number, implementation: Token) => {
      const row = tokens.metadata.add("ExportedType", { flags, typeDefId: 0, name, namespace, implementation });
      for (const nested of nestedTypes) write(nested, 0, row);
    };
    for (const [fullName, type] of this.#forwarded ?? []) {
      if (tokens.definitions.types.some((each) => each.fullName === fullName))
        throw new EmitError(`The type ${fullName} is both defined and forwarded.`);
      const bound = tokens.target.bindType(type);
      write(bound, TypeAttributes.Forwarder, tokens.assembly(present(bound.assembly)));
    }
  }
}
