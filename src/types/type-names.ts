import type { MethodSignature } from "../image/signatures.ts";
import { present } from "../support/errors.ts";
import { anonymousNamesOf } from "./anonymous-types.ts";
import type { Type } from "./type.ts";

/** The name in C#'s notation, with `nameOf` naming the types that it is made of. */
export function displayName(type: Type, nameOf: (part: Type) => string = String): string {
  const { shape } = type;
  switch (shape.kind) {
    case "parameter":
      return type.name;
    case "definition":
    case "instance":
      return namedType(type, nameOf);
    case "vector":
    case "array": {
      // C# writes the outermost array's brackets first.
      let [element, brackets] = [type, ""];
      for (; element.isArray; element = present(element.elementType)) brackets += bracketsOf(element);
      return nameOf(element) + brackets;
    }
    case "byRef":
      return `${nameOf(shape.element)}&`;
    case "pointer":
      return `${nameOf(shape.element)}*`;
    case "modified":
      return `${nameOf(shape.element)} ${shape.required ? "modreq" : "modopt"}(${nameOf(shape.modifier)})`;
    case "functionPointer": {
      const { parameterTypes, returnType } = shape.signature;
      return `delegate*<${[...parameterTypes, returnType].map((part) => nameOf(part.unmodified)).join(", ")}>`;
    }
  }
}

function namedType(type: Type, nameOf: (part: Type) => string): string {
  if (type.shape.kind === "instance" && type.nullableUnderlyingType) return `${nameOf(type.nullableUnderlyingType)}?`;
  const unused = type.genericArguments.map((argument) => nameOf(argument));
  const members = anonymousNamesOf(type)?.map((member, index) => ` ${unused[index]} ${member}`);
  if (members) return `new {${members.join(",")} }`;
  const name = present(type.definition)
    .fullName.replaceAll("+", ".")
    .replace(/`(\d+)/g, (_, arity) => `<${unused.splice(0, Number(arity)).join(", ")}>`);
  return unused.length > 0 ? `${name}<${unused.join(", ")}>` : name;
}

function bracketsOf(array: Type): string {
  return array.shape.kind === "array" && array.arrayRank === 1 ? "[*]" : `[${",".repeat(array.arrayRank - 1)}]`;
}

/** The name as reflection's ToString gives it: ``System.Collections.Generic.List`1[System.Int32]``. */
export function reflectionName(type: Type, nameOf: (part: Type) => string = reflectionName): string {
  if (type.isArray) return nameOf(present(type.elementType)) + bracketsOf(type);
  if (!type.definition) return displayName(type, (part) => nameOf(part));
  const typeArguments = type.genericArguments.map((argument) => nameOf(argument));
  return type.definition.fullName + (typeArguments.length > 0 ? `[${typeArguments.join(",")}]` : "");
}

/** The name as reflection's Name gives it: ``List`1``, `Int32[,][]`. */
export function shortName(type: Type): string {
  return type.definition ? type.name : reflectionName(type, shortName);
}

/** A name that is the same in every assembly and framework: generic parameters go by position. */
export function portableName(type: Type): string {
  const { shape } = type;
  if (shape.kind === "parameter") return `${shape.ofMethod ? "!!" : "!"}${shape.position}`;
  if (shape.kind === "modified") return portableName(shape.element);
  return shape.kind === "functionPointer" ? "*" : reflectionName(type, portableName);
}

/** Tells a method or property from the others of its name and declaring type: `(!0,System.Int32)System.Void`. */
export function portableSignature(signature: MethodSignature<Type>): string {
  const arity = signature.genericArity > 0 ? `\`${signature.genericArity}` : "";
  return `${arity}(${signature.parameterTypes.map(portableName).join(",")})${portableName(signature.returnType)}`;
}
