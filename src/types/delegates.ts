import {
  MemberAttributes,
  MethodAttributes,
  MethodImplAttributes,
  ParameterAttributes,
  TypeAttributes,
} from "../spec/flags.ts";
import { getOrAdd, none } from "../support/collections.ts";
import { LookupError } from "../support/errors.ts";
import { DefinedType } from "./defined-type.ts";
import { sharedFramework } from "./framework.ts";
import { type ParameterData, synthesizedMethod } from "./member-data.ts";
import { ConstructorInfo, type Members, MethodInfo, noMembers } from "./members.ts";
import { Type } from "./type.ts";
import { frameworkType, Types } from "./well-known.ts";

const mostFuncParameters = 16;

/** The Func or Action of a signature, if there is one. */
export function standardDelegate(parameterTypes: readonly Type[], returnType: Type): Type | undefined {
  const typeArguments = returnType.isVoid ? parameterTypes : [...parameterTypes, returnType];
  if (parameterTypes.length > mostFuncParameters) return undefined;
  if (typeArguments.some((type) => type.isByRef || type.isPointer || type.isVoid)) return undefined;
  if (typeArguments.length === 0) return frameworkType("System.Action");
  const definition = sharedFramework().get(`System.${returnType.isVoid ? "Action" : "Func"}\`${typeArguments.length}`);
  return Type.from({ kind: "instance", definition, arguments: typeArguments });
}

/** How C# declares a by-ref parameter. Trees have no such thing, but C#'s natural delegate types do. */
export type Direction = "ref" | "out" | "in" | null;

const generated = new WeakMap<Type, Map<string, GeneratedDelegate>>();

/**
 * A delegate type for any signature: a Func or Action where .NET would choose one, or else a generated type.
 * An `in` after the parameters' directions makes the result a read-only reference.
 */
export function delegateTypeOf(
  parameterTypes: readonly Type[],
  returnType: Type,
  directions: readonly Direction[] = none,
): Type {
  const hasRefStruct = returnType.isByRefLike || parameterTypes.some((type) => type.isByRefLike);
  const standard = hasRefStruct ? undefined : standardDelegate(parameterTypes, returnType);
  if (standard) return standard;
  const key = Type.from({
    kind: "functionPointer",
    signature: { header: 0, genericArity: 0, returnType, parameterTypes },
  });
  // Only `in` and `out` leave a mark on the type.
  const marked = directions.some((each) => each === "in" || each === "out") ? directions : none;
  const variants = getOrAdd(generated, key, () => new Map<string, GeneratedDelegate>());
  return getOrAdd(variants, marked.join(), () => new GeneratedDelegate(parameterTypes, returnType, marked));
}

const invokeMethods = new WeakMap<Type, MethodInfo>();

export function invokeMethodOf(delegateType: Type): MethodInfo {
  return getOrAdd(invokeMethods, delegateType, findInvokeMethod);
}

function findInvokeMethod(delegateType: Type): MethodInfo {
  const invoke = delegateType.isDelegate && delegateType.declared.methods.find((method) => method.name === "Invoke");
  if (!invoke) throw new LookupError(`${delegateType} is not a delegate type.`);
  return invoke;
}

/** ECMA-335 II.14.6: what a delegate type declares. The runtime supplies the code. */
const delegateAttributes = {
  constructor:
    MemberAttributes.Public |
    MethodAttributes.HideBySig |
    MethodAttributes.SpecialName |
    MethodAttributes.RTSpecialName,
  invoke: MemberAttributes.Public | MethodAttributes.HideBySig | MethodAttributes.Virtual | MethodAttributes.NewSlot,
};

/** A delegate type of no assembly. Each assembly that uses it gets a definition of its own. */
class GeneratedDelegate extends DefinedType {
  readonly name: string;
  readonly namespace = "";
  readonly declaringType = null;
  readonly assembly = null;
  readonly attributes = TypeAttributes.Public | TypeAttributes.Sealed;
  readonly framework = sharedFramework();
  readonly isShared = false;
  readonly baseType = frameworkType("System.MulticastDelegate");
  readonly customAttributes = none;
  readonly nestedTypes = none;
  readonly genericArguments = none;
  readonly declaredInterfaces = none;
  readonly declared: Members;

  constructor(parameterTypes: readonly Type[], returnType: Type, directions: readonly Direction[]) {
    super();
    this.name = `Delegate${parameterTypes.length + 1}`;
    const { Runtime } = MethodImplAttributes;
    const create = synthesizedMethod(
      ".ctor",
      delegateAttributes.constructor,
      Types.void,
      [Types.object, Types.intPtr],
      Runtime,
    );
    const invoke = synthesizedMethod("Invoke", delegateAttributes.invoke, returnType, parameterTypes, Runtime);
    const parameters = directions.map(parameterGoing);
    const [result] = parameters.splice(parameterTypes.length);
    this.declared = {
      ...noMembers,
      constructors: [new ConstructorInfo(this, create)],
      methods: [new MethodInfo(this, { ...invoke, parameters, result })],
    };
  }

  override toString(): string {
    const { returnType, parameterTypes } = invokeMethodOf(this);
    return `delegate ${returnType}(${parameterTypes.join(", ")})`;
  }
}

function parameterGoing(direction: Direction): ParameterData {
  const readOnly = { typeName: "System.Runtime.CompilerServices.IsReadOnlyAttribute", blob: new Uint8Array() };
  const attributes = direction === "in" ? ParameterAttributes.In : direction === "out" ? ParameterAttributes.Out : 0;
  return { name: "", attributes, constant: undefined, customAttributes: direction === "in" ? [readOnly] : none };
}
