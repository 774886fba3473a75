import { MethodImplAttributes as Impl, MethodAttributes, SignatureHeader, TypeAttributes } from "../../spec/flags.ts";
import { EmitError } from "../../support/errors.ts";
import type { ConstructorBuilder, MethodBuilder } from "../method-builder.ts";
import type { TypeBuilder } from "../type-builder.ts";

type Method = MethodBuilder | ConstructorBuilder;

export function checkMethod(type: TypeBuilder, method: Method): void {
  const { code, attributes, implAttributes, signature } = method.data;
  const special = MethodAttributes.Virtual | MethodAttributes.Abstract | MethodAttributes.PinvokeImpl;
  // Every compiled tree passes through here.
  if (
    code &&
    !(attributes & special) &&
    !implAttributes &&
    !(signature.header & SignatureHeader.ConventionMask) &&
    !(type.attributes & TypeAttributes.Import)
  )
    return;
  const problem = bodyProblem(type, method) || modifierProblem(type, method) || implementationProblem(type, method);
  if (problem) throw new EmitError(`${method} ${problem}.`);
}

function bodyProblem(type: TypeBuilder, { data }: Method): string | false {
  if (!data.code) return data.needsBody && "has no body. Emit its IL, or make it abstract";
  if (!data.needsBody) return "is imported or supplied by the runtime, so it takes no body";
  return (type.attributes & TypeAttributes.Import) !== 0 && "cannot have a body, since its type is a COM import";
}

function modifierProblem(type: TypeBuilder, method: Method): string | false {
  if (method.isAbstract && !type.isAbstract) return `is abstract, so ${type} must be abstract too`;
  if (method.isVirtual && method.isStatic && !type.isInterface) return "is static, so it cannot be virtual";
  return method.isVarArg && isGeneric(type, method) && "is generic or in a generic type, so it cannot take varargs";
}

function implementationProblem(type: TypeBuilder, method: Method): string | false {
  const { attributes, implAttributes: flags } = method.data;
  const isImported = (attributes & MethodAttributes.PinvokeImpl) !== 0;
  const isInCom = (type.attributes & TypeAttributes.Import) !== 0;
  if (flags === 0 && !isImported && !isInCom) return false;
  const codeType = flags & Impl.CodeTypeMask;
  if (codeType === Impl.Native || codeType === Impl.OPTIL || flags & Impl.Unmanaged)
    return "is marked as native code, which an assembly of IL cannot hold";
  if (flags & Impl.Synchronized && type.isValueType) return "is a struct's, so it cannot be synchronized";
  if (isImported && !method.isStatic) return "is imported from a native library, so it must be static";
  if ((isImported || (isInCom && !type.isInterface) || flags & Impl.InternalCall) && isGeneric(type, method))
    return "is imported or an internal call, so neither it nor its type can be generic";
  const isSupplied = type.isDelegate || flags & Impl.InternalCall;
  return codeType === Impl.Runtime && !isSupplied && "is not a delegate's, so the runtime cannot supply its code";
}

function isGeneric(type: TypeBuilder, method: Method): boolean {
  return type.genericArguments.length + method.genericArguments.length > 0;
}
