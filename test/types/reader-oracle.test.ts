// Every declaration of the framework, as Ilex reads it and as System.Reflection.Metadata does.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import "ilex";
import { expect, test } from "vitest";
import { assembliesIn } from "../../src/node/system/files.ts";
import { Framework } from "../../src/types/framework.ts";
import { dllsIn, judge, referencePack, runtimeFolder, scratch } from "../harness/dotnet.ts";

function nameOf(type) {
  const { shape } = type;
  switch (shape.kind) {
    case "parameter":
      return `${shape.ofMethod ? "!!" : "!"}${shape.position}`;
    case "array":
      return `${nameOf(shape.element)}[${shape.rank}]`;
    case "vector":
    case "byRef":
    case "pointer":
      return nameOf(shape.element) + { vector: "[]", byRef: "&", pointer: "*" }[shape.kind];
    case "modified":
      return `${nameOf(shape.element)} ${shape.required ? "modreq" : "modopt"}(${nameOf(shape.modifier)})`;
    case "functionPointer":
      return `fn ${signatureOf(shape.signature)}`;
    default:
      if (type.definition.isMissing) throw new Error(`${type.definition.fullName} was not resolved.`);
      return (
        type.definition.fullName + (type.genericArguments.length > 0 ? `<${type.genericArguments.map(nameOf)}>` : "")
      );
  }
}

const signatureOf = ({ header, parameterTypes, returnType }) =>
  `${header}(${parameterTypes.map(nameOf)})${nameOf(returnType)}`;
const genericsOf = (parameters) =>
  parameters.map((each) => `${each.name}/${each.attributes}:${each.constraints.map(nameOf).join("&")}`).join(" ");

function constantOf({ constant }, type) {
  if (typeof constant === "string")
    return constant
      .split("")
      .map((unit) => unit.charCodeAt(0))
      .join(".");
  return constant === undefined
    ? ""
    : constant !== null && /^(Single|Double)&?$/.test(type)
      ? "real"
      : String(constant);
}

function* declarations(assembly) {
  for (const type of assembly.types) {
    const { baseType, declaredInterfaces, declared } = type;
    yield `type ${type.fullName} ${type.attributes} <${genericsOf(type.genericArguments)}> : ${baseType ? nameOf(baseType) : ""} + ${declaredInterfaces.map(nameOf).join(" ")}`;
    for (const { name, data } of declared.fields)
      yield `field ${name} ${data.attributes} ${nameOf(data.type)} = ${constantOf(data, data.type.name)}`;
    for (const { name, data } of declared.allMethods) {
      const parameters = data.parameters.flatMap(
        (each, index) => `${each.name}=${constantOf(each, data.signature.parameterTypes[index].name)}`,
      );
      yield `method ${name} ${data.attributes} <${genericsOf(data.genericParameters)}> ${signatureOf(data.signature)} ${parameters}`;
    }
    for (const { name, data } of declared.properties)
      yield `property ${name} ${signatureOf(data.signature)} ${data.getter ? "get" : ""}/${data.setter ? "set" : ""}`;
    for (const { name, data } of declared.events) yield `event ${name} ${nameOf(data.type)}`;
  }
}

test.each([
  ["reference pack", referencePack],
  ["shared runtime", runtimeFolder],
])("every type and member of the %s reads as System.Reflection.Metadata reads it", (_, folder) => {
  const output = scratch();
  judge("declarations", output, ...dllsIn(folder));
  let lineCount = 0;
  for (const assembly of new Framework(assembliesIn(folder)).assemblies) {
    const expected = readFileSync(join(output, `${assembly.name}.dll.txt`), "utf8")
      .split(/\r?\n/)
      .slice(0, -1);
    const actual = [...declarations(assembly)];
    const differing = expected.findIndex((line, index) => line !== actual[index]);
    expect(actual[differing], assembly.name).toBe(expected[differing]);
    expect(actual.length).toBe(expected.length);
    lineCount += actual.length;
  }
  expect(lineCount).toBeGreaterThan(50_000);
});
