import type { MethodDraft } from "../../emit/method-builder.ts";
import type { Expression } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import type { Type } from "../../types/type.ts";
import type { HelperClass } from "./helper-class.ts";

/** The body of one method, still a tree. */
export interface MethodTree {
  readonly draft: MethodDraft;
  /** The class that the method is in, unless it is the one that the user asked for. */
  readonly helper: HelperClass | null;
  /** One for each argument, `this` included. */
  readonly parameters: readonly ParameterExpression[];
  readonly body: Expression;
  readonly returnType: Type;
  readonly tailCall: boolean;
}
