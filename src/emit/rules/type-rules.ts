import { MethodImplAttributes, TypeAttributes } from "../../spec/flags.ts";
import { getOrAdd } from "../../support/collections.ts";
import { EmitError } from "../../support/errors.ts";
import { isStaticClass } from "../../types/assignability.ts";
import type { Member } from "../../types/members.ts";
import { portableSignature } from "../../types/type-names.ts";
import { Types } from "../../types/well-known.ts";
import type { TypeBuilder } from "../type-builder.ts";
import { checkFields } from "./field-rules.ts";
import { checkGenerics } from "./generic-rules.ts";
import { checkMethod } from "./method-rules.ts";
import { bindOverrides } from "./override-rules.ts";
import { isBuilder, sameSignature } from "./slots.ts";

const mostFields = 65_535;
const mostMethods = 65_525;

/** Adds what a type has implicitly, and refuses what the runtime would refuse to load. It can be repeated. */
export function completeType(type: TypeBuilder): void {
  addDefaultConstructor(type);
  const problem = kindProblem(type) || countProblem(type);
  if (problem) throw new EmitError(`${type} ${problem}.`);
  refuseDuplicates(type);
  checkGenerics(type);
  checkFields(type);
  for (const method of type.declared.constructors) checkMethod(type, method);
  for (const method of type.declared.methods) checkMethod(type, method);
  for (const each of [...type.declared.properties, ...type.declared.events]) {
    const complete =
      each.memberType === "Property" ? each.getMethod || each.setMethod : each.addMethod && each.removeMethod;
    if (!complete) throw new EmitError(`${each} lacks an accessor.`);
  }
  bindOverrides(type);
}

function addDefaultConstructor(type: TypeBuilder): void {
  const isInstantiable = !type.isInterface && !type.isValueType && !isStaticClass(type);
  if (!isInstantiable || type.declared.constructors.some((each) => !each.isStatic)) return;
  const base = type.baseType?.definition ?? null;
  if (isBuilder(base)) addDefaultConstructor(base);
  type.defineDefaultConstructor({ access: type.isAbstract ? "protected" : "public" });
}

function kindProblem(type: TypeBuilder): string | false {
  const { baseType, declared, declaringType } = type;
  if (baseType?.isSealed) return `cannot derive from ${baseType}, which is sealed`;
  if (baseType?.coreName === "Delegate" || baseType?.coreName === "Array")
    return `cannot derive from ${baseType}, which only the runtime's own types do`;
  if (type.isDelegate)
    return !isSoundDelegate(type) && "is a delegate, so it must have the form that defineDelegate gives";
  if (type.isValueType && !type.isSealed) return "is a struct or an enum, so it must be sealed";
  if (type.attributes & TypeAttributes.Import && baseType?.baseType && !type.isValueType)
    return "is a COM import, so it can have no base class";
  if (!type.isEnum) return false;
  if (declared.methods.length + declared.constructors.length > 0) return "is an enum, so it can have no methods";
  if (!type.enumUnderlyingType?.primitive) return "is an enum, so it needs the field that defineEnum gives";
  const inherited = declaringType?.genericArguments.length ?? 0;
  return (
    type.genericArguments.length > 0 &&
    type.genericArguments.length !== inherited &&
    "is an enum, so it can only repeat the generic parameters of the type around it"
  );
}

function countProblem({ declared, baseType }: TypeBuilder): string | false {
  if (declared.fields.length > mostFields) return `has more than ${mostFields} fields, which the runtime cannot load`;
  const count = declared.methods.length + declared.constructors.length;
  if (count < mostMethods / 2) return false;
  const inherited = (baseType ?? Types.object).getMethods({ nonPublic: true }).filter((each) => each.isVirtual).length;
  return (
    count + inherited > mostMethods &&
    `has more than ${mostMethods} methods with the virtual ones that it inherits, which the runtime cannot load`
  );
}

function isSoundDelegate({ isSealed, declared }: TypeBuilder): boolean {
  const isSupplied = ({ data }: { data: { implAttributes: number } }) =>
    (data.implAttributes & MethodImplAttributes.CodeTypeMask) === MethodImplAttributes.Runtime;
  const supplied = declared.methods.filter(isSupplied).map(({ name }) => name);
  return (
    isSealed &&
    declared.constructors.some(isSupplied) &&
    supplied.includes("Invoke") &&
    supplied.every((name) => /^(Begin|End)?Invoke$/.test(name))
  );
}

function refuseDuplicates({ declared }: TypeBuilder): void {
  for (const members of Object.values(declared)) {
    // Signatures are compared only if a name repeats.
    const names = new Set<string>();
    for (const { data } of members) names.add(data.name);
    if (names.size === members.length) continue;
    const seen = new Map<string, Member[]>();
    for (const member of members) {
      const key = member.name + ("signature" in member.data ? portableSignature(member.data.signature) : "");
      const alike = getOrAdd(seen, key, () => []);
      if (alike.some((other) => isTwin(member, other))) throw new EmitError(`${member} is defined twice.`);
      alike.push(member);
    }
  }
}

/** Of two whose signatures read the same. They may still differ, as in being static or in a function pointer. */
function isTwin(a: Member, b: Member): boolean {
  if (a.memberType === "Constructor" && b.memberType === "Constructor")
    return a.parameterTypes.every((type, index) => type === b.parameterTypes[index]);
  return a.memberType !== "Method" || b.memberType !== "Method" || sameSignature(a, b);
}
