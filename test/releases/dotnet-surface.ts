import { TypeUniverse } from "ilex";

/** What C# can use of an assembly, in the form of docs/api.txt. */
export function dotnetSurface(path) {
  const [assembly] = new TypeUniverse({ references: [path] }).references.listed;
  const withNested = (type) => (type.isVisible ? [type, ...type.nestedTypes.flatMap(withNested)] : []);
  const types = [...assembly.typeNames].sort().flatMap((name) => withNested(assembly.findDefinedType(name)));
  return types.map(declarationOf).join("");
}

function declarationOf(type) {
  const bases = [];
  for (let base = type.baseType; base; base = base.baseType) bases.push(base);
  const { fields, constructors, methods } = type.declared;
  const lines = [
    ...[...bases, ...type.getInterfaces()].map((each) => `is ${each}`),
    ...(type.isSealed ? [] : ["derivable"]),
    ...fields.filter(({ isPublic }) => isPublic).map((each) => `${prefixOf(each)}${each.name}: ${each.fieldType}`),
    // Properties and events are listed as their accessors.
    ...[...constructors, ...methods].filter(({ isPublic }) => isPublic).map(signatureOf),
  ];
  return `${type.isInterface ? "interface" : "class"} ${type} {\n${lines
    .sort()
    .map((line) => `    ${line};\n`)
    .join("")}}\n`;
}

const prefixOf = ({ isStatic }) => (isStatic ? "static " : "");

function signatureOf(method) {
  const parameters = method
    .getParameters()
    .map(
      ({ name, isOptional, isOut, parameterType }) =>
        `${name}${isOptional ? "?" : ""}: ${isOut ? "out " : ""}${parameterType}`,
    );
  const typeParameters = method.genericArguments.length > 0 ? `<${method.genericArguments.join(", ")}>` : "";
  return `${prefixOf(method)}${method.name}${typeParameters}(${parameters.join(", ")}): ${method.returnType}`;
}
