import type { Expression } from "../../../expressions/expression.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType } from "../../../types/well-known.ts";
import { not, type Prelude, throwNew, when } from "../../trees/build.ts";
import type { Rule } from "../rules.ts";
import type { Operator } from "./query.ts";
import type { Demand } from "./routes.ts";
import type { Consumer } from "./walks.ts";

/** An operator that draws a sequence to one result. */
export interface End {
  readonly rule: Rule;
  /** Undefined for an overload that has no loop. */
  demand(operator: Operator): Demand | undefined;
  /** Whether every version of LINQ computes it alike. */
  readonly isPortable: boolean;
  /** Whether it may call the `Equals`, `GetHashCode` or `CompareTo` of the user's types. */
  comparesItems?(operator: Operator): boolean;
  sink(loop: Loop): Sink;
}

/** What an end is told of one loop. */
export interface Loop {
  readonly method: MethodInfo;
  /** Of the result. */
  readonly type: Type;
  readonly itemType: Type;
  /** Each inlines a callback, with these arguments. */
  readonly callbacks: readonly ((...args: Expression[]) => Expression)[];
  /** The other arguments, which have been evaluated. */
  readonly values: readonly Expression[];
  /** For what lasts through the walk. */
  readonly state: Prelude;
  /** How many items will come. */
  readonly count: Expression | undefined;
  /** How many will come at most. */
  readonly most: Expression | undefined;
  readonly isBackwards: boolean;
  readonly dotnetVersion: number;
}

export interface Sink {
  readonly step: Consumer;
  /** A statement that follows the last item. With no stage before the end, its enumerator is then not yet disposed. */
  readonly check?: Expression | undefined;
  readonly result: Expression;
}

export function fail(message: string): Expression {
  return throwNew(frameworkType("System.InvalidOperationException"), `Sequence contains ${message}`);
}

export const failUnless = (isSeen: Expression, message = "no elements") => when(not(isSeen), fail(message));
