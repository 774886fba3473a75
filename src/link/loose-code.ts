import { bytesToHex } from "@noble/hashes/utils";
import { encodeBody, type TokenSource } from "../cil/encoder.ts";
import { CallSite, type LocalVariable } from "../cil/instruction.ts";
import { variableListName } from "../compiler/reduce/variable-list.ts";
import type { AssemblyBuilder } from "../emit/assembly-builder.ts";
import type { ConstructorBuilder, MethodBuilder } from "../emit/method-builder.ts";
import { isHiddenData } from "../emit/static-data.ts";
import type { TypeBuilder } from "../emit/type-builder.ts";
import type { Json } from "../expressions/json/json.ts";
import { memberToJson, type Naming, typeToJson } from "../expressions/json/references.ts";
import { valueToJson } from "../expressions/json/value-json.ts";
import { makeToken, TableId, type Token, userStringTable } from "../spec/tables.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { getOrAdd } from "../support/collections.ts";
import { present } from "../support/errors.ts";
import type { FieldInfo, Member, MethodBase } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import { withArrayStores } from "./array-stores.ts";

// Loose code is what the compiler made, without an assembly around it: a .NET process copies it into a module that
// many trees share, or into DynamicMethods. host/Ilex/Loading/LooseCode.cs is the other side.

/**
 * The classes of an assembly that `compileMethods` filled, and what their code refers to. `naming` names what the
 * process has. The code's own classes go by their positions, in an assembly with no name.
 */
export function looseCodeOf(assembly: AssemblyBuilder, roots: readonly MethodBuilder[], naming: Naming): Json {
  const { types } = assembly;
  const classes = types.filter((type) => !isHiddenData(type));
  const operands = new Operands(classes, naming);
  const hasData = classes.length < types.length;
  return {
    classes: classes.map((type) => classToJson(type, operands, hasData)),
    roots: roots.map((method) => operands.member(method)),
    operands: operands.rows,
  };
}

/**
 * Apart from the list of variables, which the loader has a class for, only state machines are more than fields and
 * methods.
 */
function classToJson(type: TypeBuilder, operands: Operands, hasData: boolean): Json {
  const { name, declared, isAbstract, isValueType, declaredInterfaces, overrides } = type;
  if (name === variableListName) return { isVariableList: true };
  const methods = [...declared.constructors.filter(({ isStatic }) => isStatic), ...declared.methods];
  return {
    name,
    isStatic: isAbstract,
    ...(overrides.length > 0 && {
      isStruct: isValueType,
      interfaces: declaredInterfaces.map((each) => operands.type(each)),
      overrides: overrides.map(({ body, declaration }) => [operands.member(body), operands.member(declaration)]),
    }),
    fields: declared.fields.map(({ name, fieldType, data }) => ({
      name,
      flags: data.attributes,
      type: operands.type(fieldType),
    })),
    methods: methods.map((method) => methodToJson(method, operands, hasData)),
  };
}

function methodToJson(method: MethodBuilder | ConstructorBuilder, operands: Operands, hasData: boolean): Json {
  const body = new ByteWriter();
  const verified = present(method.declaringType.assembly.verifiedBodyOf(method));
  encodeBody(body, hasData ? withArrayStores(verified) : verified, operands);
  return {
    name: method.name,
    flags: method.data.attributes,
    implFlags: method.data.implAttributes,
    returns: operands.type(method.returnType),
    parameters: method.parameterTypes.map((type) => operands.type(type)),
    body: bytesToHex(body.toBytes()),
  };
}

/** One list stands in for all of an assembly's tables. The row of a token is its place in the list. */
class Operands implements TokenSource {
  readonly rows: Json[] = [];
  readonly #tokens = new Map<unknown, Token>();
  readonly #naming: Naming;

  constructor(classes: readonly Type[], outer: Naming) {
    const positions = new Map(classes.map((type, index) => [type, String(index)]));
    this.#naming = {
      nameOf(definition) {
        const position = positions.get(definition);
        return position === undefined ? outer.nameOf(definition) : { name: position, assembly: "" };
      },
      signatureOf: (member) => (positions.has(member.declaringType) ? undefined : outer.signatureOf(member)),
    };
  }

  string(text: string): Token {
    return getOrAdd(this.#tokens, text, () => this.#add(userStringTable, { text: valueToJson(text) }));
  }

  type(type: Type): Token {
    return getOrAdd(this.#tokens, type, () => {
      // Reflection cannot make the type of a function pointer, which IL takes for a native integer.
      const made = type.shape.kind === "functionPointer" ? Types.intPtr : type;
      return this.#add(TableId.TypeRef, { type: typeToJson(made, this.#naming) });
    });
  }

  openType(type: Type): Token {
    return this.type(type);
  }

  member(used: FieldInfo | MethodBase | CallSite): Token {
    const member = (used instanceof CallSite ? present(used.method) : used) as Member;
    return getOrAdd(this.#tokens, member, () =>
      this.#add(TableId.MemberRef, { member: memberToJson(member, this.#naming) }),
    );
  }

  locals(locals: readonly LocalVariable[]): Token {
    return this.#add(TableId.StandAloneSig, { locals: locals.map(({ localType }) => this.type(localType)) });
  }

  #add(table: number, row: Json): Token {
    return makeToken(table, this.rows.push(row));
  }
}
