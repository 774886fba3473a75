// Has the verifier check every method that the compiler makes in a test, however the test came by it.
import { AssemblyBuilder } from "ilex";
import { MethodBody } from "../../src/cil/method-body.ts";
import { methodsOf } from "../../src/emit/definitions.ts";
import { verifyMethod } from "../../src/verify/verify-method.ts";

const { build } = AssemblyBuilder.prototype;

AssemblyBuilder.prototype.build = function () {
  const built = build.call(this);
  // The verifier's own tests give their broken bodies to an assembly of this name.
  if (this.name === "Broken") return built;
  for (const method of built.build.definitions.types.flatMap(methodsOf))
    if (method.data.code instanceof MethodBody) verifyMethod(method, method.data.code);
  return built;
};
