import type { Expression } from "../../expressions/expression.ts";
import type { Type } from "../../types/type.ts";
import type { Rule } from "../optimize/rules.ts";

/** The body of a method, as a pass leaves it. */
export interface PassResult {
  readonly body: Expression;
  readonly returnType: Type;
}

/** Watches every compile in the process. Tests install one, and so does the printer of optimised trees. */
export interface Observer {
  compileStarted(name: string): void;
  ruleFired(rule: Rule): void;
  passEnded(pass: string, result: PassResult): void;
}

export let observer: Observer | undefined;

export function installObserver(given: Observer | undefined): void {
  observer = given;
}
