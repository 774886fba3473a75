import { compile } from "../../compiler/compile.ts";
import { installObserver, observer } from "../../compiler/unit/observer.ts";
import type { Expression } from "../../expressions/expression.ts";
import { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { present } from "../../support/errors.ts";
import { printed } from "./to-csharp.ts";

/** The lambda as C#, as the optimiser leaves it before its nested lambdas become methods. */
export function optimizedCSharp(lambda: LambdaExpression): string {
  const outer = observer;
  let body: Expression | undefined;
  installObserver({
    compileStarted() {},
    ruleFired() {},
    passEnded(pass, result) {
      // A second reduction is that of a type initializer.
      if (pass === "presize" || pass === "query-loops" || (pass === "reduce" && !body)) body = result.body;
    },
  });
  try {
    compile(lambda);
  } finally {
    installObserver(outer);
  }
  return printed(new LambdaExpression(lambda.type, present(body), lambda.parameters, null, false, false));
}
