// The types of Library.cs and of the framework, in the form that generated types have.
import { TypeUniverse } from "ilex";
import { judgeIn } from "../judges.ts";

export const judge = judgeIn("declarations", "Declarations");
const universe = new TypeUniverse({ references: [judge] });

export const findType = (fullName) => universe.find(fullName);

function referenceTo(type) {
  const { shape } = type;
  if (shape.kind === "parameter") return { [shape.ofMethod ? "methodParameter" : "typeParameter"]: shape.position };
  if (shape.kind === "instance") return { generic: shape.definition.fullName, of: shape.arguments.map(referenceTo) };
  return type.fullName;
}

// biome-ignore format: a table
export const accessLevels = ["private scope", "private", "private protected", "internal", "protected", "protected internal", "public"];

const genericOf = ({ name, attributes, constraints }) => ({
  name,
  options: { referenceType: (attributes & 4) !== 0, valueType: (attributes & 8) !== 0 },
  base: constraints.filter((each) => !each.isInterface).map(referenceTo)[0],
  interfaces: constraints.filter((each) => each.isInterface).map(referenceTo),
});

const methodOf = (method) => ({
  name: method.name,
  options: {
    access: accessLevels[method.access],
    static: method.isStatic,
    abstract: method.isAbstract,
    virtual: method.isVirtual,
  },
  generics: method.genericArguments.map(genericOf),
  returns: referenceTo(method.returnType),
  parameters: method.parameterTypes.map((type) => ({ type: referenceTo(type) })),
});

export function libraryType(fullName) {
  const type = findType(fullName);
  const isOverridable = ({ name }) => fullName !== "System.Object" || name === "ToString";
  const hasMethods = !/^System\.(?!Object|IDisposable)/.test(fullName);
  return {
    kind: type.isInterface ? "interface" : type.isValueType ? "struct" : "class",
    generics: type.genericArguments.map(genericOf),
    base: type.baseType && referenceTo(type.baseType),
    interfaces: type.declaredInterfaces.map(referenceTo),
    methods: hasMethods
      ? type.declared.methods.filter((each) => isOverridable(each) && !each.name.includes(".")).map(methodOf)
      : [],
  };
}
