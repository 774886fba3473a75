import { encodeBody } from "../cil/encoder.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { writeLiteral } from "../image/literals.ts";
import { MetadataWriter } from "../image/metadata-writer.ts";
import { writeImage } from "../image/pe-writer.ts";
import { ElementType, primitiveCodes } from "../spec/element-types.ts";
import { MemberAttributes, MethodAttributes, MethodSemantics, SignatureHeader, TypeAttributes } from "../spec/flags.ts";
import { makeToken, TableId, type Token, tableOf } from "../spec/tables.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { EmitError, present } from "../support/errors.ts";
import type { DefinedType, GenericParameter } from "../types/defined-type.ts";
import type { DeclarationData } from "../types/member-data.ts";
import type { MethodBase, MethodInfo } from "../types/members.ts";
import { Types } from "../types/well-known.ts";
import type { WrittenModule } from "./built-assembly.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import { Declaration } from "./declaration.ts";
import { methodsOf } from "./definitions.ts";
import { GenericTypeParameterBuilder } from "./generic-parameter-builder.ts";
import { encodeMarshalling } from "./interop/marshalling.ts";
import type { Manifest } from "./manifest.ts";
import { MethodDraft } from "./method-builder.ts";
import { PdbWriter } from "./pdb-writer.ts";
import type { DataLayout } from "./static-data.ts";
import type { Target } from "./target.ts";
import { TokenTable } from "./token-table.ts";
import { TypeBuilder } from "./type-builder.ts";

interface ModuleOptions {
  readonly manifest: Manifest;
  readonly data: DataLayout;
  readonly target: Target;
  readonly debug: boolean;
  /** Is asked as each method is written, so that no body need outlive its turn. */
  readonly bodyOf: (method: MethodBase) => MethodBody | null;
}

/** Every type or method points into these, past their end if it is last and has nothing there. */
const listedTables = ["Field", "MethodDef", "Param"] as const;
const nothing = new Uint8Array();

/** Turns definitions into rows and bodies, and those into a PE file. */
export class ModuleWriter {
  readonly #metadata = new MetadataWriter();
  readonly #code = new ByteWriter();
  readonly #tokens: TokenTable;
  readonly #pdb: PdbWriter | undefined;
  #writtenTypeCount = 0;

  constructor(readonly options: ModuleOptions) {
    this.#tokens = new TokenTable(this.#metadata, options.target);
    this.#pdb = options.debug ? new PdbWriter() : undefined;
    this.#metadata.add("Module", {
      generation: 0,
      name: `${options.manifest.identity.name}.dll`,
      mvid: new Uint8Array(16),
      encId: nothing,
      encBaseId: nothing,
    });
    this.#metadata.add("TypeDef", { flags: 0, name: "<Module>", namespace: "", extends: 0, ...this.#memberLists() });
  }

  /** Each comes after the type that it is nested in, and refers to none that will be added later. */
  addTypes(types: readonly DefinedType[]): void {
    for (const type of types) this.#tokens.definitions.add(type);
    this.#writeNewTypes();
  }

  finish(
    attributes: Record<"assembly" | "module", readonly CustomAttributeBuilder[]>,
    entryPoint: MethodInfo | null,
  ): WrittenModule {
    const { manifest, data } = this.options;
    const [metadata, tokens] = [this.#metadata, this.#tokens];
    this.#attributes(manifest.writeIdentity(metadata), { customAttributes: attributes.assembly });
    this.#attributes(makeToken(TableId.Module, 1), { customAttributes: attributes.module });
    manifest.writeForwarders(tokens);
    this.#writeNewTypes();
    for (let count = 0; listedTables.some((table) => metadata.isBrimming(table)); count++) this.#padding(count);
    const start = entryPoint ? tokens.definition(entryPoint) : 0;
    const pdb = this.#pdb?.finish(metadata.rowCounts, start);
    const link = pdb ? { fileName: `${manifest.identity.name}.pdb`, id: pdb.id } : null;
    const bytes = writeImage({
      code: this.#code.toBytes(),
      data: data.writable.toBytes(),
      resources: manifest.writeResources(metadata),
      metadata,
      entryPoint: start,
      pdb: link,
      strongName: manifest.strongName,
    });
    return { bytes, pdb: pdb?.bytes ?? null, references: tokens.referencedAssemblies, definitions: tokens.definitions };
  }

  /** Anything that is written can bring in a generated type. */
  #writeNewTypes(): void {
    const { types } = this.#tokens.definitions;
    while (this.#writtenTypeCount < types.length) this.#type(present(types[this.#writtenTypeCount++]));
  }

  /** A hidden interface with one more row for each listed table, after which their indexes take four bytes. */
  #padding(count: number): void {
    const [metadata, tokens] = [this.#metadata, this.#tokens];
    const [name, type] = [`<Padding>${count}`, Types.int32];
    const flags = TypeAttributes.Interface | TypeAttributes.Abstract;
    metadata.add("TypeDef", { flags, name, namespace: "", extends: 0, ...this.#memberLists() });
    const { Public, Static } = MemberAttributes;
    metadata.add("Field", { flags: Public | Static, name, signature: tokens.fieldSignature(type) });
    const { Abstract, Virtual } = MethodAttributes;
    const signature = { header: SignatureHeader.HasThis, genericArity: 0, returnType: type, parameterTypes: [type] };
    metadata.add("MethodDef", {
      rva: 0,
      implFlags: 0,
      flags: Public | Abstract | Virtual,
      name,
      signature: tokens.methodSignature(signature),
      parameters: metadata.next("Param"),
    });
    metadata.add("Param", { flags: 0, sequence: 1, name });
    this.#pdb?.addMethod(null, 0);
  }

  #memberLists() {
    return { fields: this.#metadata.next("Field"), methods: this.#metadata.next("MethodDef") };
  }

  #type(type: DefinedType): void {
    const [metadata, tokens] = [this.#metadata, this.#tokens];
    const { attributes: flags, name, namespace, baseType, declaringType } = type;
    const token = metadata.add("TypeDef", {
      flags,
      name,
      namespace,
      extends: baseType ? tokens.type(baseType) : 0,
      ...this.#memberLists(),
    });
    if (declaringType) metadata.add("NestedClass", { nested: token, enclosing: tokens.definition(declaringType) });
    for (const each of type.declaredInterfaces)
      metadata.add("InterfaceImpl", { type: token, interface: tokens.type(each) });
    this.#genericParameters(token, type.genericArguments);
    this.#attributes(token, type);

    if (type instanceof TypeBuilder) this.#layoutAndFields(token, type);
    for (const method of methodsOf(type)) this.#method(method);
    // A generated delegate has only methods.
    if (!(type instanceof TypeBuilder)) return;
    this.#propertiesAndEvents(token, type);
    for (const { body, declaration } of type.overrides) {
      metadata.add("MethodImpl", {
        type: token,
        body: tokens.definition(body),
        declaration: tokens.declaration(declaration),
      });
    }
  }

  #layoutAndFields(parent: Token, { pack, size, declared }: TypeBuilder): void {
    const metadata = this.#metadata;
    if (pack > 0 || size > 0) metadata.add("ClassLayout", { packingSize: pack, classSize: size, parent });
    for (const { data } of declared.fields) {
      const { attributes: flags, name, type, offset, initialData } = data;
      const field = metadata.add("Field", { flags, name, signature: this.#tokens.fieldSignature(type) });
      if (offset !== undefined) metadata.add("FieldLayout", { offset, field });
      if (initialData) metadata.add("FieldRva", { rva: this.options.data.place(data, initialData, this.#code), field });
      this.#annotations(field, data);
    }
  }

  #parameter(sequence: number, data: DeclarationData): void {
    this.#annotations(this.#metadata.add("Param", { flags: data.attributes, sequence, name: data.name }), data);
  }

  #method(method: MethodBase): void {
    const { data } = method;
    const token = this.#metadata.add("MethodDef", {
      rva: this.#body(method),
      implFlags: data.implAttributes,
      flags: data.attributes,
      name: data.name,
      signature: this.#tokens.methodSignature(data.signature),
      parameters: this.#metadata.next("Param"),
    });
    if (data.result) this.#parameter(0, data.result);
    for (let index = 0; index < data.parameters.length; index++) {
      const parameter = data.parameters[index];
      if (parameter) this.#parameter(index + 1, parameter);
    }
    if (data instanceof MethodDraft && data.nativeImport) {
      const { flags, name, library } = data.nativeImport;
      this.#metadata.add("ImplMap", {
        flags,
        member: token,
        name,
        scope: this.#metadata.add("ModuleRef", { name: library }),
      });
    }
    if (data.genericParameters.length > 0) this.#genericParameters(token, data.genericParameters);
    this.#attributes(token, data);
  }

  #body(method: MethodBase): number {
    const body = this.options.bodyOf(method);
    try {
      this.#pdb?.addMethod(body, body?.locals.length ? this.#tokens.locals(body.locals) : 0);
      return body ? this.options.data.codeRva + encodeBody(this.#code, body, this.#tokens) : 0;
    } catch (error) {
      throw error instanceof EmitError ? new EmitError(`Cannot write ${method}: ${error.message}`) : error;
    }
  }

  #propertiesAndEvents(parent: Token, { declared: { properties, events } }: TypeBuilder): void {
    const [metadata, tokens] = [this.#metadata, this.#tokens];
    const link = (association: Token, semantics: number, accessor: MethodInfo | null) =>
      accessor && metadata.add("MethodSemantics", { semantics, method: tokens.definition(accessor), association });
    if (properties.length > 0) metadata.add("PropertyMap", { parent, properties: metadata.next("Property") });
    for (const { data } of properties) {
      const token = metadata.add("Property", {
        flags: data.attributes,
        name: data.name,
        signature: tokens.methodSignature(data.signature),
      });
      link(token, MethodSemantics.Getter, data.getter);
      link(token, MethodSemantics.Setter, data.setter);
      for (const other of data.others) link(token, MethodSemantics.Other, other);
      this.#annotations(token, data);
    }
    if (events.length > 0) metadata.add("EventMap", { parent, events: metadata.next("Event") });
    for (const { data } of events) {
      const token = metadata.add("Event", { flags: data.attributes, name: data.name, type: tokens.type(data.type) });
      link(token, MethodSemantics.AddOn, data.adder);
      link(token, MethodSemantics.RemoveOn, data.remover);
      link(token, MethodSemantics.Fire, data.raiser);
      for (const other of data.others) link(token, MethodSemantics.Other, other);
      this.#attributes(token, data);
    }
  }

  #genericParameters(owner: Token, parameters: readonly GenericParameter[]): void {
    for (const [number, parameter] of parameters.entries()) {
      const { attributes: flags, name, constraints } = parameter;
      const token = this.#metadata.add("GenericParam", { number, flags, owner, name });
      for (const each of constraints)
        this.#metadata.add("GenericParamConstraint", { owner: token, constraint: this.#tokens.type(each) });
      if (parameter instanceof GenericTypeParameterBuilder) this.#attributes(token, parameter);
    }
  }

  /** What other tables say about a field, a parameter or a property. */
  #annotations(parent: Token, data: DeclarationData): void {
    this.#attributes(parent, data);
    if (!(data instanceof Declaration)) return;
    const { constant, constantType, marshalling } = data;
    if (marshalling !== undefined) {
      const nativeType = encodeMarshalling(marshalling, tableOf(parent) === TableId.Field, this.options.target);
      this.#metadata.add("FieldMarshal", { parent, nativeType });
    }
    if (constant === undefined) return;
    const value = writeLiteral(new ByteWriter(), constantType ?? "Object", constant).toBytes();
    this.#metadata.add("Constant", {
      type: constantType ? primitiveCodes[constantType] : ElementType.Class,
      parent,
      value,
    });
  }

  #attributes(parent: Token, { customAttributes }: Pick<DeclarationData, "customAttributes">): void {
    for (const attribute of customAttributes as readonly CustomAttributeBuilder[]) {
      const type = this.#tokens.declaration(attribute.constructorInfo);
      this.#metadata.add("CustomAttribute", { parent, type, value: attribute.encode(this.options.target) });
    }
  }
}
