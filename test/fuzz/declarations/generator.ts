// Declarations of a few types, as JSON. Most are sound, and the rest break one or two of the runtime's rules.
import { attributesFor, constants, dllImport, fieldOffset, int, note, plain, structLayout } from "./attributes.ts";
import { accessLevels, libraryType } from "./library.ts";

const names = (prefix, text) => text.split(" ").map((name) => `${prefix}.${name}`);
const scalars = names("System", "Int32 Byte Int64 Int16 Boolean Char Double IntPtr DayOfWeek String Object");
const structs = [...names("Library", "Odd Mixed Placed"), ...names("System", "Guid Decimal DateTime")];
const rarities = names("Library", "Internal InternalStruct Open+Inner Sealed");
const generics = names("Library", "Box`1 Box`1 ISource`1 ISink`1");
const demanding = ["Library.Needs`1", ...names("System", "Nullable`1 Span`1")];
const bases = names("Library", "Open Open Narrow Narrow Abstract`1 Half Secretive Disposer Sequential Holding");
const oddBases = [
  ...names("Library", "Sealed Internal Needs`1 IPlain Odd"),
  ...names("System", "Array Delegate MulticastDelegate"),
];
const contracts = names(
  "Library",
  "IPlain IPlain ISupplies IRivals IWithdraws IStatic IGuarded IGeneric`1 ISource`1 ISink`1 IInternal",
);
const kinds = ["class", "class", "class", "class", "struct", "struct", "struct", "interface", "interface", "enum"];
const kindBases = { struct: "System.ValueType", enum: "System.Enum" };

const key = (json) => JSON.stringify(json);
const unique = (items) => [...new Map(items.map((each) => [key(each), each])).values()];

/** Puts type arguments into any part of a declaration. */
const closed = (json, given) =>
  JSON.parse(key(json), (_, part) =>
    part?.typeParameter === undefined ? part : (given?.[part.typeParameter] ?? part),
  );

export class Generator {
  types = [];
  #names = 0;
  #methodGenerics = [];

  constructor(readonly dice) {}

  declaration() {
    const { dice } = this;
    if (dice.oneIn(5)) for (const isLast of [false, false, true]) this.#layoutType(isLast);
    else if (dice.below(5) === 0) this.#lineage();
    else for (let count = dice.pick([1, 1, 2, 2, 3]); count > 0; count--) this.#type();
    const notes = () => (dice.oneIn(6) ? [note(dice, { own: 0 })] : []);
    return { skipVisibility: dice.oneIn(2), types: this.types, attributes: notes(), module: { attributes: notes() } };
  }

  get #self() {
    return this.types.at(-1);
  }

  #access(rarity = 2, levels = accessLevels) {
    return this.dice.oneIn(rarity) ? this.dice.pick(levels) : "public";
  }

  #definitionOf(type) {
    const name = type.generic ?? type;
    return typeof name === "string" ? libraryType(name) : this.types[name.own];
  }

  #instance(definition, depth = 1) {
    const { kind, generics: parameters } = this.#definitionOf(definition);
    const { length } = parameters;
    // The runtime never ends loading a struct that has a larger instance of itself in a static field.
    if (length > 0 && kind === "struct" && definition.own === this.types.length - 1)
      return { generic: definition, of: parameters.map((_, index) => ({ typeParameter: index })) };
    return length === 0 ? definition : { generic: definition, of: Array.from({ length }, () => this.#anyType(depth)) };
  }

  /** One of the earlier types, if there is one of this kind. */
  #earlier(kind) {
    const own = this.types.slice(0, -1).flatMap((type, index) => (type.kind === kind ? [{ own: index }] : []));
    return own.length > 0 && !this.dice.oneIn(4) ? this.dice.pick(own) : undefined;
  }

  #anyType(depth = 0) {
    const { dice } = this;
    const parameters = [
      ...this.#self.generics.map((_, index) => ({ typeParameter: index })),
      ...this.#methodGenerics.map((_, index) => ({ methodParameter: index })),
    ];
    if (parameters.length > 0 && dice.oneIn(3)) return dice.pick(parameters);
    if (depth > 2 || dice.oneIn(2)) return dice.pick(scalars);
    if (dice.oneIn(25)) return dice.pick(rarities);
    return dice.pick([
      () => dice.pick(structs),
      () => dice.pick(structs),
      () => this.#instance(dice.oneIn(2) ? { own: dice.below(this.types.length) } : "Library.Open", depth + 1),
      () => this.#instance(this.#earlier("struct") ?? "Library.Box`1", depth + 1),
      () => this.#instance(dice.pick(dice.oneIn(5) ? demanding : generics), depth + 1),
      () => ({ array: this.#anyType(depth + 1) }),
      () => (depth > 0 ? "System.String" : { [dice.oneIn(6) ? "byRef" : "pointer"]: dice.pick(scalars) }),
    ])();
  }

  #generics(prefix, allowsVariance) {
    const { dice } = this;
    return Array.from({ length: dice.oneIn(4) ? 1 + dice.below(2) : 0 }, (_, index) => ({
      name: prefix + index,
      options: {
        ...(dice.oneIn(3) && {
          [dice.pick(["referenceType", "valueType", "defaultConstructor", "allowsRefStruct"])]: true,
        }),
        ...(dice.oneIn(allowsVariance ? 2 : 200) && { variance: dice.pick(["in", "out"]) }),
      },
      interfaces: [],
      attributes: attributesFor(dice, "other", 10),
    }));
  }

  #constrain(parameters) {
    const { dice } = this;
    for (const each of parameters) {
      if (dice.oneIn(6))
        each.base = this.#instance(this.#earlier("class") ?? dice.pick([...bases, ...scalars, ...rarities]));
      if (dice.oneIn(6)) each.interfaces = [this.#instance(dice.pick(contracts))];
    }
  }

  #type() {
    const { dice, types } = this;
    const kind = dice.pick(kinds);
    const outer = types.length > 0 && dice.oneIn(4) ? dice.below(types.length) : undefined;
    const access = this.#access(2, outer === undefined ? ["internal"] : accessLevels.slice(1));
    const modifiers = kind === "class" ? { abstract: dice.oneIn(3), sealed: dice.oneIn(8) } : {};
    const type = {
      name: `${outer === undefined && dice.oneIn(2) ? "Space." : ""}T${types.length}`,
      kind,
      outer,
      options: { access, ...modifiers, beforeFieldInit: dice.oneIn(8) },
      generics: kind === "enum" && !dice.oneIn(10) ? [] : this.#generics("P", kind === "interface"),
      base: kindBases[kind],
      underlying: kind === "enum" ? dice.pick(scalars.slice(0, 4)) : undefined,
      attributes: attributesFor(dice, "type", 5),
      constructor: null,
      methods: [],
    };
    types.push(type);
    this.#methodGenerics = [];
    this.#constrain(type.generics);
    const layout =
      dice.oneIn({ struct: 2, class: 5 }[kind] ?? 30) && dice.pick(["sequential", "explicit", "explicit", "auto"]);
    if (layout) type.attributes.push(structLayout(dice, layout));
    if (layout === "explicit" && !dice.oneIn(10)) type.generics = [];
    this.#supertypes(type, layout);
    type.fields = dice.times(layout ? 4 : 2, () => this.#field(layout === "explicit"));
    // The constructor that is added may be unable to reach its base's, which .NET finds only when it is called.
    if (
      kind === "class" &&
      (modifiers.abstract || type.generics.length > 0 || typeof type.base === "object" || !dice.oneIn(4))
    )
      type.constructor = { options: { access: this.#access(4) } };
    if (kind !== "enum" || dice.oneIn(10)) this.#methods(type);
    const getters = type.methods.filter(
      (each) => each.parameters.length + each.generics.length === 0 && each.returns !== "System.Void",
    );
    type.properties = getters.slice(0, dice.oneIn(3) ? 1 : 0).map((getter) => {
      // Ilex marks accessors itself.
      getter.options.specialName = true;
      return { name: `P${getter.name}`, getter: getter.name, attributes: attributesFor(dice, "property") };
    });
  }

  /** The last of these lays the others over each other. */
  #layoutType(isLast) {
    const { dice } = this;
    const kind = isLast && dice.oneIn(4) ? "class" : "struct";
    const layout = isLast ? "explicit" : dice.pick(["sequential", "sequential", "explicit", "auto"]);
    const own = this.#ownStructs();
    // Whether an object can follow a field tells the field's size, and whether it can lie in it tells its content.
    const fields = isLast
      ? [
          [dice.pick([...own, this.#held()]), dice.pick([0, 0, 0, 1, 4, 7, 8])],
          [dice.pick(["System.String", "System.Object", this.#held()]), 8 * dice.below(6)],
        ]
      : dice.times(3, (index) => [this.#held(), 32 * index]);
    const base = kind === "class" ? dice.pick([undefined, ...bases.slice(-2)]) : kindBases.struct;
    this.#typeOfFields(kind, base, layout, fields);
  }

  /** Classes that derive from one another. Where the last can have an object tells the size of the others. */
  #lineage() {
    const { dice, types } = this;
    if (dice.oneIn(2)) this.#layoutType(false);
    let base = dice.pick([undefined, undefined, undefined, ...bases.slice(-2)]);
    for (let count = 1 + dice.below(3); count > 0; count--) {
      const fields = dice.times(3, (index) => [
        dice.oneIn(3) ? this.#held() : dice.pick(scalars),
        32 * index + dice.pick([0, 0, dice.below(8)]),
      ]);
      this.#typeOfFields("class", base, dice.pick(["sequential", "sequential", "explicit"]), fields);
      base = { own: types.length - 1 };
    }
    this.#typeOfFields("class", base, "explicit", [["System.String", dice.pick([0, 4, dice.below(8)])]]);
  }

  #ownStructs() {
    return this.types.flatMap(({ kind }, own) => (kind === "struct" ? [{ own }] : []));
  }

  #held() {
    const { dice } = this;
    const own = this.#ownStructs();
    const wrapped = {
      generic: dice.pick(["Library.Box`1", "System.Nullable`1"]),
      of: [dice.pick([...structs, ...own])],
    };
    return dice.pick([...scalars, ...structs, ...own, ...own, ...own, wrapped]);
  }

  #typeOfFields(kind, base, layout, placed) {
    const { dice, types } = this;
    const fields = placed.map(([type, offset]) => ({
      name: `F${++this.#names}`,
      type,
      options: { access: "public" },
      attributes: layout === "explicit" ? [fieldOffset(dice, offset)] : [],
    }));
    const nothing = { generics: [], interfaces: [], methods: [], properties: [], constructor: null };
    const attributes = [structLayout(dice, layout)];
    types.push({ name: `T${types.length}`, kind, options: { access: "public" }, base, attributes, fields, ...nothing });
  }

  #supertypes(type, layout) {
    const { dice } = this;
    if (type.kind === "class" && !dice.oneIn(3)) {
      // A generic class whose base lacks its layout loads, though none of its instances does.
      const mayErr = !layout || (type.generics.length === 0 && dice.oneIn(2));
      const others = !mayErr ? bases.slice(-2) : dice.oneIn(25) ? oddBases : bases;
      type.base = this.#instance((mayErr && this.#earlier("class")) || dice.pick(others));
    }
    const count = dice.pick(type.kind === "enum" ? [0, 0, 0, 0, 0, 1] : [0, 0, 0, 1, 1, 2]);
    const named = Array.from({ length: count }, () =>
      this.#instance(this.#earlier("interface") ?? dice.pick(contracts)),
    );
    // As C# does, Ilex lists what they inherit too.
    type.interfaces = unique(named.flatMap((each) => this.#withSupertypes(each)));
  }

  #withSupertypes(type) {
    const { base, interfaces } = this.#definitionOf(type);
    const direct = closed([base ?? [], interfaces].flat(), type.of);
    return [type, ...direct.flatMap((each) => this.#withSupertypes(each))];
  }

  #field(isExplicit) {
    const { dice } = this;
    const { kind } = this.#self;
    const name = `F${++this.#names}`;
    const isStatic = kind === "interface" || kind === "enum" ? !dice.oneIn(50) : dice.oneIn(5);
    const options = { access: this.#access(), static: isStatic, readonly: dice.oneIn(6) };
    if (isStatic && dice.oneIn(8)) return { name, options, data: [1, ...dice.times(9, () => dice.below(256))] };
    const attributes = attributesFor(dice, "field");
    if (isStatic && dice.oneIn(3)) {
      const constant = dice.pick(constants);
      const type = dice.oneIn(4) && constant.type !== "System.DayOfWeek" ? "System.Object" : constant.type;
      return { name, type, options: { ...options, readonly: false }, constant, attributes };
    }
    // An offset on a static field, in an explicit layout, can crash the runtime.
    if (isExplicit ? !isStatic && !dice.oneIn(30) : dice.oneIn(30))
      attributes.push(fieldOffset(dice, dice.oneIn(5) ? dice.below(20) : 8 * dice.below(5)));
    const modifiers = dice.oneIn(15) ? ["System.Runtime.CompilerServices.IsVolatile"] : undefined;
    return { name, type: this.#anyType(), options, attributes, modifiers };
  }

  #methods(type) {
    const { dice } = this;
    const own = type.options;
    const supertypes = unique(
      [type.base ?? (type.kind === "class" ? "System.Object" : []), type.interfaces]
        .flat()
        .flatMap((each) => this.#withSupertypes(each)),
    );
    const methods = dice.times(2, () => this.#newMethod());
    for (const owner of supertypes) {
      const { kind, methods: inherited } = this.#definitionOf(owner);
      for (const original of closed(inherited, owner.of)) {
        const { abstract, virtual } = original.options;
        const isNeeded = abstract && type.kind !== "interface";
        if (isNeeded ? !dice.oneIn(own.abstract ? 2 : 20) : dice.oneIn(virtual ? 5 : 20))
          methods.push(this.#override(owner, original, kind === "interface"));
      }
    }
    type.methods = [...new Map(methods.map((each) => [each.name, each])).values()];
  }

  /** Ilex makes a method virtual if it implements another, and ties a static one to its contract. So those are explicit. */
  #override(owner, original, isContract) {
    const { dice } = this;
    const { kind, options: own } = this.#self;
    const isStatic = original.options.static;
    // The runtime at times misses that an explicit override names a method that is not virtual.
    const isExplicit =
      (dice.oneIn(3) && original.options.virtual) || (isContract && (isStatic || kind === "interface"));
    const isVirtual =
      !isStatic && (isExplicit || original.name.startsWith("I") || original.name === "Dispose" || !dice.oneIn(12));
    const abstract = isVirtual && (own.abstract || kind === "interface") && dice.oneIn(6);
    const options = {
      access: dice.oneIn(7) ? dice.pick(accessLevels) : isExplicit && isContract ? "private" : original.options.access,
      static: isStatic,
      virtual: isVirtual,
      newSlot: isVirtual && (isExplicit || isContract ? !dice.oneIn(5) : dice.oneIn(10)),
      abstract,
      final: isVirtual && !abstract && (kind === "interface" ? !dice.oneIn(10) : dice.oneIn(6)),
    };
    const isNarrowed = ["System.Object", "System.IComparable"].includes(original.returns) && dice.oneIn(2);
    const returns = isNarrowed
      ? dice.pick(["System.String", "System.String", "System.IComparable", "System.Int32", "System.Object"])
      : original.returns;
    const changed = (each) =>
      dice.pick([
        { options: {}, base: undefined, interfaces: [] },
        { options: { defaultConstructor: true } },
        { interfaces: ["Library.IPlain"] },
        { options: { ...each.options, allowsRefStruct: true } },
      ]);
    return {
      name: isExplicit && (isStatic || kind === "interface" || dice.oneIn(2)) ? `X${++this.#names}` : original.name,
      options,
      generics: original.generics.map((each) => ({ ...each, ...(dice.oneIn(4) && changed(each)) })),
      returns,
      parameters: original.parameters.map(({ type }) => ({ type })),
      overrides: isExplicit ? [{ owner, name: original.name }] : [],
      hasBody: !abstract,
      // Ilex adds this itself, as C# does.
      attributes:
        isExplicit && returns !== original.returns
          ? [plain("System.Runtime.CompilerServices.PreserveBaseOverrides")]
          : [],
    };
  }

  #newMethod() {
    const { dice } = this;
    const { kind, options: own } = this.#self;
    const isContract = kind === "interface";
    const isImported = dice.oneIn(this.#self.generics.length > 0 ? 60 : 10);
    const isStatic = isImported || dice.oneIn(4);
    const virtual = isContract ? !isImported && !dice.oneIn(4) : dice.oneIn(isStatic ? 30 : 2);
    // Reflection.Emit cannot give a static virtual method a body, though the runtime loads one.
    const abstract = virtual && (isStatic || dice.oneIn(isContract || own.abstract ? 2 : 30));
    const generics = isImported && !dice.oneIn(10) ? [] : this.#generics("M", false);
    this.#methodGenerics = generics;
    this.#constrain(generics);
    const attributes = isImported ? [dllImport(dice)] : attributesFor(dice, "method");
    const flags = attributes.find(({ type }) => /MethodImpl/.test(type));
    const isSupplied = flags && (flags.arguments[0].value >= 4096 || flags.named.MethodCodeType !== undefined);
    const method = {
      name: `${isContract ? "I" : "M"}${++this.#names}`,
      options: {
        access: this.#access(isContract ? 8 : 2),
        static: isStatic,
        virtual,
        abstract,
        newSlot: virtual && !isStatic && !dice.oneIn(5),
        final: virtual && !abstract && dice.oneIn(8),
        checkAccessOnOverride: virtual && dice.oneIn(4),
      },
      generics,
      returns: dice.pick(["System.Void", "System.Object", this.#anyType()]),
      result: dice.oneIn(8) ? { attributes: attributesFor(dice, "parameter", 1) } : null,
      parameters: dice.times(2, (index) => this.#parameter(index)),
      overrides: [],
      hasBody: !abstract && !isImported && !isSupplied,
      attributes,
    };
    this.#methodGenerics = [];
    return method;
  }

  #parameter(index) {
    const { dice } = this;
    const parameter = { name: `p${index}`, type: this.#anyType(), attributes: attributesFor(dice, "parameter") };
    if (!dice.oneIn(4)) return parameter;
    const constant = dice.pick(constants);
    return dice.pick([
      { ...parameter, constant: { type: "System.Object", value: null } },
      { ...parameter, constant, type: constant.type },
      { ...parameter, constant: dice.pick(constants.slice(0, -1)), type: "System.Object" },
      { ...parameter, constant: int(4), type: { generic: "System.Nullable`1", of: ["System.Int32"] } },
    ]);
  }
}
