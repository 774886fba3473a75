import type { PrimitiveName } from "../spec/element-types.ts";
import { makeToken, rowOf, TableId, type Token } from "../spec/tables.ts";
import { getOrAdd, lazy, none } from "../support/collections.ts";
import { DefinedType, GenericParameter } from "./defined-type.ts";
import type { Framework } from "./framework.ts";
import type { GenericContext, LoadedAssembly } from "./loaded-assembly.ts";
import { LoadedMembers, readCustomAttributes } from "./loaded-members.ts";
import type { CustomAttributeData } from "./member-data.ts";
import type { Type } from "./type.ts";

const deepestNesting = 1000;

/** A row of an assembly's TypeDef table. */
export class LoadedType extends DefinedType {
  readonly name: string;
  readonly namespace: string;
  readonly attributes: number;
  readonly framework: Framework;
  readonly isShared: boolean;
  readonly genericArguments: readonly GenericParameter[];
  readonly context: GenericContext;
  readonly declared: LoadedMembers;
  readonly #coreName: string | null;

  constructor(
    readonly assembly: LoadedAssembly,
    readonly token: Token,
  ) {
    super();
    const row = assembly.metadata.tables.TypeDef.row(token);
    this.name = row.name;
    this.namespace = row.namespace;
    this.attributes = row.flags;
    this.framework = assembly.framework;
    this.isShared = assembly.resolver === assembly.framework;
    this.#coreName = row.namespace === "System" && assembly === assembly.framework.coreLibrary ? row.name : null;
    this.genericArguments = this.genericParametersOf(token, () => this.context);
    this.context = { typeArguments: this.genericArguments, methodArguments: none };
    this.declared = new LoadedMembers(this);
  }

  override get coreName(): string | null {
    return this.#coreName;
  }

  override get isValueType(): boolean {
    return this.#isValueType();
  }

  override get primitive(): PrimitiveName | null {
    return this.#primitive();
  }

  override get isByRefLike(): boolean {
    return this.#isByRefLike();
  }

  get baseType(): Type | null {
    return this.#baseType();
  }

  get declaringType(): DefinedType | null {
    return this.#declaringType();
  }

  get declaredInterfaces(): readonly Type[] {
    return this.#interfaces();
  }

  get nestedTypes(): readonly DefinedType[] {
    return this.#nestedTypes();
  }

  get customAttributes(): readonly CustomAttributeData[] {
    return readCustomAttributes(this.assembly, this.token);
  }

  /** The generic parameters of this type or of one of its methods. */
  genericParametersOf(owner: Token, context: () => GenericContext): readonly GenericParameter[] {
    const rows = this.assembly.metadata.tables.GenericParam.where("owner", owner);
    return rows.map((row, position) => new LoadedParameter(this, row, position, owner !== this.token, context));
  }

  readonly #isValueType = lazy(() => super.isValueType);
  readonly #primitive = lazy(() => super.primitive);
  readonly #isByRefLike = lazy(() => this.isValueType && super.isByRefLike);

  readonly #directBase = lazy(() => {
    const base = this.assembly.metadata.tables.TypeDef.cell(this.token, "extends");
    return base ? this.assembly.type(base, this.context).unmodified : null;
  });

  readonly #baseType = lazy(() => {
    this.#refuseCycle("derives from", (type) => type.#directBase()?.definition);
    return this.#directBase();
  });

  readonly #enclosing = lazy((): LoadedType | null => {
    const table = this.assembly.metadata.tables.NestedClass;
    const [row] = table.where("nested", this.token);
    return row ? this.assembly.typeDefinition(table.cell(row, "enclosing")) : null;
  });

  readonly #declaringType = lazy(() => {
    this.#refuseCycle("is nested in", (type) => type.#enclosing());
    return this.#enclosing();
  });

  readonly #interfaces = lazy(() => {
    const table = this.assembly.metadata.tables.InterfaceImpl;
    return table
      .where("type", this.token)
      .map((row) => this.assembly.type(table.cell(row, "interface"), this.context).unmodified);
  });

  readonly #nestedTypes = lazy(() => {
    const rows = nestedRows(this.assembly).get(rowOf(this.token)) ?? [];
    return rows.map((row) => this.assembly.typeDefinition(makeToken(TableId.TypeDef, row)));
  });

  #refuseCycle(relation: string, next: (type: LoadedType) => DefinedType | null | undefined): void {
    let depth = 0;
    for (let type = next(this); type instanceof LoadedType; type = next(type)) {
      if (++depth > deepestNesting) this.assembly.fail(`the type ${this.name} ${relation} itself`);
    }
  }
}

const nestingByAssembly = new WeakMap<LoadedAssembly, Map<number, number[]>>();

/** The NestedClass table is sorted by the inner type, so looking by the outer one needs an index. */
function nestedRows(assembly: LoadedAssembly): Map<number, number[]> {
  return getOrAdd(nestingByAssembly, assembly, () => {
    const table = assembly.metadata.tables.NestedClass;
    const index = new Map<number, number[]>();
    for (const { nested, enclosing } of table.tokens().map((token) => table.row(token))) {
      getOrAdd(index, rowOf(enclosing), () => []).push(rowOf(nested));
    }
    return index;
  });
}

class LoadedParameter extends GenericParameter {
  readonly name: string;
  readonly attributes: number;
  readonly #constraints: () => Type[];

  constructor(owner: LoadedType, token: Token, position: number, ofMethod: boolean, context: () => GenericContext) {
    super(owner, position, ofMethod);
    const { GenericParam, GenericParamConstraint: table } = owner.assembly.metadata.tables;
    this.name = GenericParam.cell(token, "name");
    this.attributes = GenericParam.cell(token, "flags");
    this.#constraints = lazy(() =>
      table
        .where("owner", token)
        .map((row) => owner.assembly.type(table.cell(row, "constraint"), context()).unmodified),
    );
  }

  get constraints(): readonly Type[] {
    return this.#constraints();
  }
}
