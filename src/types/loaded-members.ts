import { type Literal, readLiteral } from "../image/literals.ts";
import { type MethodSignature, mapSignature, readMethodSignature, readType } from "../image/signatures.ts";
import { type PrimitiveName, primitivesByCode } from "../spec/element-types.ts";
import { MethodSemantics } from "../spec/flags.ts";
import { TableId, type Token, tableOf } from "../spec/tables.ts";
import { getOrAdd, lazy } from "../support/collections.ts";
import type { GenericParameter } from "./defined-type.ts";
import type { GenericContext, LoadedAssembly } from "./loaded-assembly.ts";
import type { LoadedType } from "./loaded-type.ts";
import type {
  CustomAttributeData,
  EventData,
  FieldData,
  MethodData,
  ParameterData,
  PropertyData,
} from "./member-data.ts";
import { ConstructorInfo, EventInfo, FieldInfo, type Members, MethodInfo, PropertyInfo } from "./members.ts";
import type { Type } from "./type.ts";

/** The members of a loaded type. Listing them reads names and flags; a signature is decoded when it is used. */
export class LoadedMembers implements Members {
  readonly #owner: LoadedType;
  readonly #byToken = new Map<Token, FieldInfo | MethodInfo | ConstructorInfo>();
  #fields: FieldInfo[] | undefined;
  #methods: MethodInfo[] | undefined;
  #constructors: ConstructorInfo[] | undefined;
  #properties: PropertyInfo[] | undefined;
  #events: EventInfo[] | undefined;

  constructor(owner: LoadedType) {
    this.#owner = owner;
  }

  get fields(): readonly FieldInfo[] {
    const { TypeDef, Field } = this.#owner.assembly.metadata.tables;
    this.#fields ??= TypeDef.list(this.#owner.token, "fields", Field).map((token) => this.field(token));
    return this.#fields;
  }

  get methods(): readonly MethodInfo[] {
    this.#methods ??= this.allMethods.filter((method) => method instanceof MethodInfo);
    return this.#methods;
  }

  get constructors(): readonly ConstructorInfo[] {
    this.#constructors ??= this.allMethods.filter((method) => method instanceof ConstructorInfo);
    return this.#constructors;
  }

  /** Methods and constructors, in the order of their rows. */
  get allMethods(): (MethodInfo | ConstructorInfo)[] {
    const { TypeDef, MethodDef } = this.#owner.assembly.metadata.tables;
    return TypeDef.list(this.#owner.token, "methods", MethodDef).map((token) => this.method(token));
  }

  get properties(): readonly PropertyInfo[] {
    const { PropertyMap, Property } = this.#owner.assembly.metadata.tables;
    this.#properties ??= PropertyMap.where("parent", this.#owner.token)
      .flatMap((map) => PropertyMap.list(map, "properties", Property))
      .map((token) => new PropertyInfo(this.#owner, new LoadedProperty(this.#owner, "Property", token)));
    return this.#properties;
  }

  get events(): readonly EventInfo[] {
    const { EventMap, Event } = this.#owner.assembly.metadata.tables;
    this.#events ??= EventMap.where("parent", this.#owner.token)
      .flatMap((map) => EventMap.list(map, "events", Event))
      .map((token) => new EventInfo(this.#owner, new LoadedEvent(this.#owner, "Event", token)));
    return this.#events;
  }

  field(token: Token): FieldInfo {
    const create = () => new FieldInfo(this.#owner, new LoadedField(this.#owner, "Field", token));
    return getOrAdd(this.#byToken, token, create) as FieldInfo;
  }

  method(token: Token): MethodInfo | ConstructorInfo {
    return getOrAdd(this.#byToken, token, () => {
      const data = new LoadedMethod(this.#owner, "MethodDef", token);
      const isConstructor = data.name === ".ctor" || data.name === ".cctor";
      return new (isConstructor ? ConstructorInfo : MethodInfo)(this.#owner, data);
    }) as MethodInfo | ConstructorInfo;
  }
}

class LoadedDeclaration implements ParameterData {
  readonly name: string;
  readonly attributes: number;
  readonly assembly: LoadedAssembly;

  constructor(
    readonly owner: LoadedType,
    table: "Field" | "MethodDef" | "Param" | "Property" | "Event",
    readonly token: Token,
  ) {
    this.assembly = owner.assembly;
    // These tables all have a name and flags, so one's type serves for all.
    const rows = this.assembly.metadata.tables[table as "Field"];
    this.name = rows.cell(token, "name");
    this.attributes = rows.cell(token, "flags");
  }

  get customAttributes(): readonly CustomAttributeData[] {
    return readCustomAttributes(this.assembly, this.token);
  }

  get constant(): Literal | undefined {
    const table = this.assembly.metadata.tables.Constant;
    const [row] = table.where("parent", this.token);
    return row && readLiteral(this.assembly.blobReader(table.cell(row, "value")), table.cell(row, "type"));
  }

  get constantType(): PrimitiveName | undefined {
    const table = this.assembly.metadata.tables.Constant;
    const [row] = table.where("parent", this.token);
    return row ? primitivesByCode.get(table.cell(row, "type")) : undefined;
  }

  protected decodeSignature(blob: Uint8Array, context: GenericContext): MethodSignature<Type> {
    const signature = readMethodSignature(this.assembly.blobReader(blob));
    return mapSignature(signature, (type) => this.assembly.decode(type, context));
  }

  protected accessor(semantics: number): MethodInfo | null {
    const table = this.assembly.metadata.tables.MethodSemantics;
    const row = table.where("association", this.token).find((each) => table.cell(each, "semantics") === semantics);
    const method = row && this.owner.declared.method(table.cell(row, "method"));
    return method instanceof MethodInfo ? method : null;
  }
}

class LoadedField extends LoadedDeclaration implements FieldData {
  get offset(): number | undefined {
    const table = this.assembly.metadata.tables.FieldLayout;
    const [row] = table.where("field", this.token);
    return row && table.cell(row, "offset");
  }

  get type(): Type {
    const blob = this.assembly.blobReader(this.assembly.metadata.tables.Field.cell(this.token, "signature"));
    return this.assembly.decode(readType(blob.skip(1)), this.owner.context);
  }
}

export class LoadedMethod extends LoadedDeclaration implements MethodData {
  #genericParameters: readonly GenericParameter[] | undefined;
  #signature: MethodSignature<Type> | undefined;
  #parameters: ParameterData[] | undefined;

  get implAttributes(): number {
    return this.assembly.metadata.tables.MethodDef.cell(this.token, "implFlags");
  }

  get context(): GenericContext {
    return { typeArguments: this.owner.genericArguments, methodArguments: this.genericParameters };
  }

  get genericParameters(): readonly GenericParameter[] {
    this.#genericParameters ??= this.owner.genericParametersOf(this.token, () => this.context);
    return this.#genericParameters;
  }

  get signature(): MethodSignature<Type> {
    this.#signature ??= this.decodeSignature(
      this.assembly.metadata.tables.MethodDef.cell(this.token, "signature"),
      this.context,
    );
    return this.#signature;
  }

  get result(): ParameterData | undefined {
    const { MethodDef, Param } = this.assembly.metadata.tables;
    const [first] = MethodDef.list(this.token, "parameters", Param);
    return first && Param.cell(first, "sequence") === 0 ? new LoadedDeclaration(this.owner, "Param", first) : undefined;
  }

  get parameters(): readonly (ParameterData | undefined)[] {
    if (!this.#parameters) {
      const { MethodDef, Param } = this.assembly.metadata.tables;
      this.#parameters = [];
      for (const token of MethodDef.list(this.token, "parameters", Param)) {
        const sequence = Param.cell(token, "sequence");
        if (sequence > 0) this.#parameters[sequence - 1] = new LoadedDeclaration(this.owner, "Param", token);
      }
    }
    return this.#parameters;
  }
}

class LoadedProperty extends LoadedDeclaration implements PropertyData {
  readonly getter = this.accessor(MethodSemantics.Getter);
  readonly setter = this.accessor(MethodSemantics.Setter);
  readonly #signature = lazy(() =>
    this.decodeSignature(this.assembly.metadata.tables.Property.cell(this.token, "signature"), this.owner.context),
  );

  get signature(): MethodSignature<Type> {
    return this.#signature();
  }
}

class LoadedEvent extends LoadedDeclaration implements EventData {
  readonly adder = this.accessor(MethodSemantics.AddOn);
  readonly remover = this.accessor(MethodSemantics.RemoveOn);

  get type(): Type {
    return this.assembly.type(this.assembly.metadata.tables.Event.cell(this.token, "type"), this.owner.context);
  }
}

export function readCustomAttributes(assembly: LoadedAssembly, parent: Token): CustomAttributeData[] {
  const { CustomAttribute, MemberRef, TypeDef } = assembly.metadata.tables;
  return CustomAttribute.where("parent", parent).map((token) => {
    const { type: method, value } = CustomAttribute.row(token);
    const type =
      tableOf(method) === TableId.MemberRef ? MemberRef.cell(method, "parent") : TypeDef.ownerOf("methods", method);
    return { typeName: tableOf(type) === TableId.TypeSpec ? "" : assembly.nameOf(type), blob: value };
  });
}
