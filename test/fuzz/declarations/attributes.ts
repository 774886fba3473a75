// Attributes for generated declarations. One that has `options` is given to Ilex as those, and to .NET as itself.

const [interop, services] = ["System.Runtime.InteropServices", "System.Runtime.CompilerServices"];
export const int = (value) => ({ type: "System.Int32", value });
const of = (type) => (value) => ({ type, value });
const [text, flag, short] = ["String", "Boolean", "Int16"].map((name) => of(`System.${name}`));
const [unmanaged, charSet] = [of(`${interop}.UnmanagedType`), of(`${interop}.CharSet`)];

export const plain = (name, given = [], named = {}) => ({ type: `${name}Attribute`, arguments: given, named });
const either = (dice, attribute, options) => (dice.oneIn(2) ? { ...attribute, options } : attribute);
const some = (dice, makers) =>
  Object.fromEntries(Object.entries(makers).flatMap(([name, make]) => (dice.oneIn(3) ? [[name, make()]] : [])));
const lowered = (named) =>
  Object.fromEntries(Object.entries(named).map(([name, { value }]) => [name[0].toLowerCase() + name.slice(1), value]));
const charSets = { 2: "ansi", 3: "unicode", 4: "auto" };

// biome-ignore format: a table
export const constants = [
  int(-5), text("é"), text(null), flag(true), short(7), of("System.Char")("c"), of("System.Double")(2.5), of("System.Single")(0.5),
  of("System.Byte")(200), of("System.Int64")(2 ** 40), of("System.UInt32")(2 ** 32 - 1), of("System.DayOfWeek")(3),
];

/** `named` is a type for it to mention. */
export const note = (dice, named) =>
  plain("Library.Note", [dice.pick(constants)], named ? { Kind: { type: "System.Type", value: named } } : {});

export function structLayout(dice, kind) {
  const named = some(dice, {
    Pack: () => int(dice.oneIn(20) ? dice.pick([3, 256]) : dice.pick([0, 1, 2, 4, 8, 16, 128])),
    Size: () => int(dice.pick([0, 1, 3, 8, 12, 17, 40])),
    CharSet: () => charSet(2 + dice.below(3)),
  });
  const value = { sequential: 0, explicit: 2, auto: 3 }[kind];
  const attribute = plain(`${interop}.StructLayout`, [{ type: `${interop}.LayoutKind`, value }], named);
  return either(dice, attribute, { ...lowered(named), layout: kind, charSet: charSets[named.CharSet?.value] });
}

export const fieldOffset = (dice, offset) => either(dice, plain(`${interop}.FieldOffset`, [int(offset)]), { offset });

/** Unmanaged types, with the settings that each has. */
// biome-ignore format: a table
const marshalled = [
  ...[2, 3, 4, 7, 9, 0x13, 0x14, 0x15, 0x1b, 0x26, 0x30].map((type) => [type, ""]),
  [0x17, "SizeConst"], [0x19, "IidParameterIndex"], [0x1c, "IidParameterIndex"], [0x1d, "SafeArraySubType"], [0x22, ""],
  [0x1e, "SizeConst"], [0x1e, "SizeConst ArraySubType"], [0x2c, "MarshalType MarshalCookie"],
  [0x2a, "SizeConst SizeParamIndex ArraySubType"], [0x2a, "SizeConst SizeParamIndex"],
];

export function marshalAs(dice) {
  const [type, usual] = dice.pick(marshalled);
  const settings = {
    SizeConst: int(dice.pick([0, 1, 5, 100, 70000])),
    SizeParamIndex: short(dice.below(3)),
    ArraySubType: unmanaged(dice.pick([2, 4, 7, 0x14])),
    SafeArraySubType: { type: `${interop}.VarEnum`, value: dice.pick([3, 8]) },
    IidParameterIndex: int(1),
    MarshalType: text("Some.Marshaler"),
    MarshalCookie: text("cookie"),
  };
  const isGiven = ([name]) => (usual.split(" ").includes(name) ? !dice.oneIn(4) : dice.oneIn(20));
  const named = Object.fromEntries(Object.entries(settings).filter(isGiven));
  return either(dice, plain(`${interop}.MarshalAs`, [unmanaged(type)], named), {
    marshalAs: { type, ...lowered(named) },
  });
}

export function dllImport(dice) {
  const truth = () => flag(dice.oneIn(2));
  const named = some(dice, {
    EntryPoint: () => text("abs"),
    CharSet: () => charSet(2 + dice.below(3)),
    CallingConvention: () => ({ type: `${interop}.CallingConvention`, value: 1 + dice.below(5) }),
    ...Object.fromEntries(
      ["SetLastError", "ExactSpelling", "PreserveSig", "BestFitMapping", "ThrowOnUnmappableChar"].map((name) => [
        name,
        truth,
      ]),
    ),
  });
  const callingConvention = ["winapi", "cdecl", "stdcall", "thiscall", "fastcall"][named.CallingConvention?.value - 1];
  const options = { ...lowered(named), library: "libc", charSet: charSets[named.CharSet?.value], callingConvention };
  return either(dice, plain(`${interop}.DllImport`, [text("libc")], named), { dllImport: options });
}

// biome-ignore format: a table
const implementations = {
  Unmanaged: 4, NoInlining: 8, ForwardRef: 16, Synchronized: 32, NoOptimization: 64, PreserveSig: 128, AggressiveInlining: 256,
  AggressiveOptimization: 512, InternalCall: 4096,
};

function methodImpl(dice) {
  const names = dice.times(2, () => dice.pick(Object.keys(implementations)));
  const value = names.reduce((all, name) => all | implementations[name], 0);
  const codeType = dice.oneIn(8) ? 1 + dice.below(3) : 0;
  const named = codeType ? { MethodCodeType: { type: `${services}.MethodCodeType`, value: codeType } } : {};
  const given = dice.oneIn(4) ? short(value) : { type: `${services}.MethodImplOptions`, value };
  const implementation = [...names, ["IL", "Native", "OPTIL", "Runtime"][codeType]];
  return either(dice, plain(`${services}.MethodImpl`, [given], named), { implementation });
}

const marker = (name, option?) => (dice) => (option ? either(dice, plain(name), { [option]: true }) : plain(name));
const specialName = marker(`${services}.SpecialName`, "specialName");
const suppress = marker("System.Security.SuppressUnmanagedCodeSecurity");
const serializable = marker("System.Serializable", "serializable");

const makers = {
  type: [
    note,
    serializable,
    serializable,
    specialName,
    suppress,
    marker(`${interop}.ComImport`, "comImport"),
    marker(`${services}.IsByRefLike`),
    (dice) => plain(`${services}.InlineArray`, [int(dice.below(4))]),
  ],
  field: [
    note,
    marshalAs,
    marshalAs,
    specialName,
    marker("System.NonSerialized", "nonSerialized"),
    marker("System.ThreadStatic"),
  ],
  method: [note, methodImpl, methodImpl, specialName, suppress, marker(`${interop}.PreserveSig`)],
  parameter: [
    note,
    marshalAs,
    marker(`${interop}.In`),
    marker(`${interop}.Out`, "out"),
    marker(`${interop}.Optional`, "optional"),
  ],
  other: [note],
  property: [note, marker(`${services}.SpecialName`)],
};

/** At times one of them belongs elsewhere. */
export function attributesFor(dice, kind, rarity = 4) {
  if (!dice.oneIn(rarity)) return [];
  if (dice.oneIn(150)) return [plain(dice.pick(["System.Serializable", "System.NonSerialized", `${interop}.In`]))];
  const chosen = [dice.pick(makers[kind]), dice.pick(makers[kind])].slice(dice.below(2)).map((make) => make(dice));
  return [...new Map(chosen.map((each) => [each.type, each])).values()];
}
