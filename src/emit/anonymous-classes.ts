import { sha256 } from "@noble/hashes/sha2";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils";
import { OpCodes } from "../spec/opcodes.ts";
import { installAnonymousClasses } from "../types/anonymous-types.ts";
import type { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import { AssemblyBuilder } from "./assembly-builder.ts";
import { frameworkAttribute } from "./custom-attribute-builder.ts";
import type { ILGenerator } from "./il-generator.ts";
import type { FieldBuilder } from "./member-builders.ts";
import type { TypeBuilder } from "./type-builder.ts";

// The classes behind anonymous types. host/Ilex/Trees/AnonymousTypes.cs makes the same ones for a .NET program.

installAnonymousClasses(defineClass);

function defineClass(names: readonly string[]): TypeBuilder {
  const hash = bytesToHex(sha256(utf8ToBytes(JSON.stringify(names)))).slice(0, 16);
  const arity = names.length > 0 ? `\`${names.length}` : "";
  const type = new AssemblyBuilder("Anonymous").defineType(`<>f__AnonymousType${hash}${arity}`, { sealed: true });
  type.setCustomAttribute(frameworkAttribute("System.Runtime.CompilerServices.CompilerGeneratedAttribute"));
  const members = type.defineGenericParameters(names.map((_, index) => `T${index}`)).map((parameter, index) => {
    const name = String(names[index]);
    return { name, field: type.defineField(`<${name}>i__Field`, parameter, { access: "private", readonly: true }) };
  });
  defineConstructor(type, members);
  for (const { name, field } of members) {
    const getter = type.defineMethod(`get_${name}`, {}, field.fieldType);
    load(getter.getILGenerator(), field).emit(OpCodes.Ret);
    type.defineProperty(name, field.fieldType).setGetMethod(getter);
  }
  const overriding = (name: string, ...types: Type[]) =>
    type.defineOverride(Types.object.getMethod(name, types)).getILGenerator();
  writeEquals(overriding("Equals", Types.object), type, members);
  writeGetHashCode(overriding("GetHashCode"), members);
  writeToString(overriding("ToString"), members);
  // Its code names no assembly of its own, so any can take it, complete as it is.
  return Object.assign(type.createType(), { assembly: null, createType: () => type });
}

type Members = readonly { readonly name: string; readonly field: FieldBuilder }[];

const load = (il: ILGenerator, field: FieldBuilder) => il.emit(OpCodes.Ldarg_0).emit(OpCodes.Ldfld, field);

function defineConstructor(type: TypeBuilder, members: Members): void {
  const parameters = members.map(({ name, field }) => ({ name, type: field.fieldType }));
  const il = type.defineConstructor({}, parameters).getILGenerator();
  il.emit(OpCodes.Ldarg_0).emit(OpCodes.Call, Types.object.getConstructor([]));
  for (const [index, { field }] of members.entries())
    il.emit(OpCodes.Ldarg_0)
      .emit(OpCodes.Ldarg, index + 1)
      .emit(OpCodes.Stfld, field);
  il.emit(OpCodes.Ret);
}

/** Leaves a field's default comparer and its value, and returns the comparer's type. */
function loadWithComparer(il: ILGenerator, field: FieldBuilder): Type {
  const comparer = frameworkType("System.Collections.Generic.EqualityComparer`1").makeGenericType(field.fieldType);
  load(il.emit(OpCodes.Call, comparer.getMethod("get_Default")), field);
  return comparer;
}

function writeEquals(il: ILGenerator, type: Type, members: Members): void {
  const [other, differs] = [il.declareLocal(type), il.defineLabel()];
  il.emit(OpCodes.Ldarg_1).emit(OpCodes.Isinst, type).emit(OpCodes.Stloc, other);
  il.emit(OpCodes.Ldloc, other).emit(OpCodes.Brfalse, differs);
  for (const { field } of members) {
    const equals = loadWithComparer(il, field).getMethod("Equals", [field.fieldType, field.fieldType]);
    il.emit(OpCodes.Ldloc, other).emit(OpCodes.Ldfld, field).emit(OpCodes.Callvirt, equals);
    il.emit(OpCodes.Brfalse, differs);
  }
  il.emit(OpCodes.Ldc_I4_1).emit(OpCodes.Ret).markLabel(differs).emit(OpCodes.Ldc_I4_0).emit(OpCodes.Ret);
}

function writeGetHashCode(il: ILGenerator, members: Members): void {
  const largeOddFactor = 1_000_003;
  il.emit(OpCodes.Ldc_I4, members.length);
  for (const { field } of members) {
    il.emit(OpCodes.Ldc_I4, largeOddFactor).emit(OpCodes.Mul);
    const hash = loadWithComparer(il, field).getMethod("GetHashCode", [field.fieldType]);
    il.emit(OpCodes.Callvirt, hash).emit(OpCodes.Add);
  }
  il.emit(OpCodes.Ret);
}

/** `{ Id = 1, Name = Ivy }` */
function writeToString(il: ILGenerator, members: Members): void {
  const concat = Types.string.getMethod("Concat", [Types.object, Types.object, Types.object]);
  il.emit(OpCodes.Ldstr, "{");
  for (const [index, { name, field }] of members.entries()) {
    load(il.emit(OpCodes.Ldstr, `${index > 0 ? "," : ""} ${name} = `), field);
    il.emit(OpCodes.Box, field.fieldType).emit(OpCodes.Call, concat);
  }
  il.emit(OpCodes.Ldstr, " }").emit(OpCodes.Call, Types.string.getMethod("Concat", [Types.string, Types.string]));
  il.emit(OpCodes.Ret);
}
