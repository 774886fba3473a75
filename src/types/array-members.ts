import { MemberAttributes } from "../spec/flags.ts";
import { present } from "../support/errors.ts";
import { synthesizedMethod } from "./member-data.ts";
import { ConstructorInfo, type Members, MethodInfo, noMembers } from "./members.ts";
import type { Type } from "./type.ts";

/** ECMA-335 II.14.2: the methods that the runtime gives each array type. */
export function arrayMembers(array: Type): Members {
  const element = present(array.elementType);
  const nothing = array.framework.get("System.Void");
  const indexes = new Array<Type>(array.arrayRank).fill(array.framework.get("System.Int32"));
  const declare = (name: string, returnType: Type, parameterTypes: Type[]) =>
    synthesizedMethod(name, MemberAttributes.Public, returnType, parameterTypes);
  const constructors = [new ConstructorInfo(array, declare(".ctor", nothing, indexes))];
  if (array.shape.kind === "array") {
    constructors.push(new ConstructorInfo(array, declare(".ctor", nothing, [...indexes, ...indexes])));
  }
  return {
    ...noMembers,
    constructors,
    methods: [
      new MethodInfo(array, declare("Get", element, indexes)),
      new MethodInfo(array, declare("Set", nothing, [...indexes, element])),
      new MethodInfo(array, declare("Address", element.makeByRefType(), indexes)),
    ],
  };
}
