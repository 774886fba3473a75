import { type CompiledMethod, compile } from "../../compiler/compile.ts";
import type { Expression } from "../../expressions/expression.ts";
import type { JsonObject } from "../../expressions/json/json.ts";
import { toDocument } from "../../expressions/json/tree-json.ts";
import { valueFromJson } from "../../expressions/json/value-json.ts";
import { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { ReferenceAssignExpression, ReferenceExpression } from "../../expressions/nodes/references.ts";
import { fold, reducedChildrenOf } from "../../expressions/traversal.ts";
import { IlexError, present, ValueError } from "../../support/errors.ts";
import { type BindOptions, calleeOf, compiledAddress } from "./compiled-methods.ts";
import { argumentPackerOf, subjectsOf } from "./host-calls.ts";
import type { HostConnection } from "./host-connection.ts";
import { type Outcome, type OutcomesJson, outcomeIn } from "./host-outcomes.ts";
import type { HostSession } from "./host-session.ts";
import { Parcel } from "./parcel.ts";

/** What the two sides of a comparison are. */
export interface CompareOptions extends BindOptions {
  /** The method to run as Ilex's side, instead of compiling the lambda afresh. */
  readonly method?: CompiledMethod;
  /** Compare with .NET's interpreter instead of with Expression.Compile. */
  readonly interpret?: boolean;
}

/** One lambda for `compareAll`. */
export interface ComparisonCase extends CompareOptions {
  /** The tree that both sides compile. */
  readonly lambda: LambdaExpression;
  /** The arguments of each call. Without any, there is one call with none. */
  readonly rows?: readonly (readonly unknown[])[];
}

/** A place where the two sides of a comparison differ. */
export interface Difference {
  /** As `result.Lines[2].price`. It starts at `result`, `exception`, `arguments[n]` or `slots.name`. */
  readonly path: string;
  /** What Ilex's side has there, as text. */
  readonly ilex: string;
  /** What .NET's side has there, as text. */
  readonly dotnet: string;
}

/** A place where it cannot be told whether the two sides are equal. */
export interface Unjudged {
  /** In the form of a `Difference`'s. */
  readonly path: string;
  /** What is there, such as `a delegate`. */
  readonly reason: string;
}

/** One call, as Ilex's code and .NET's made it. */
export interface ComparisonRow {
  /** As they were given. Each outcome has them as its call left them. */
  readonly arguments: readonly unknown[];
  /** Whether both gave the same value or the same type of exception, and left the arguments and slots alike. */
  readonly agrees: boolean;
  /** What the code that Ilex compiled did. */
  readonly ilex: Outcome;
  /** What Expression.Compile's code did, or the interpreter with `interpret`. */
  readonly dotnet: Outcome;
  /** The first difference, if there is one. */
  readonly difference?: Difference;
  /** Present if no difference was found, but there could be one. The row then does not agree. */
  readonly unjudged?: Unjudged;
}

interface RowJson {
  readonly ilex: OutcomesJson;
  readonly dotnet: OutcomesJson;
  readonly difference: JsonObject | null;
  readonly unjudged: JsonObject | null;
}

/** The result of `compare`. It agrees if every row does. */
export interface Comparison {
  /** False if any row differs, or could not be judged. */
  readonly agrees: boolean;
  /** One for each call, in order. */
  readonly rows: readonly ComparisonRow[];
}

/** The host's timeout applies to each request, so a batch is sent in parts. */
const casesInRequest = 50;

/** The tree's JSON, once the host has all that it mentions. */
export async function providedDocument(tree: Parameters<typeof toDocument>[0], session: HostSession): Promise<object> {
  const mentioned = new Set<unknown>();
  fold(tree, refuseIfOnlyIlexs, reducedChildrenOf);
  fold(
    tree,
    (node) =>
      void mentioned
        .add(node.type)
        .add(Reflect.get(node, node.kind === "constant" ? "typedValue" : node.kind === "member" ? "member" : "method")),
    reducedChildrenOf,
  );
  await session.provide([...mentioned]);
  return toDocument(tree);
}

export async function compareAll(cases: readonly ComparisonCase[], connection: HostConnection): Promise<Comparison[]> {
  const fresh = cases.filter(({ method }) => !method);
  const compiled =
    fresh.length > 0
      ? compile(new Map(fresh.map(({ lambda }, index) => [`Lambda${index}`, lambda]))).methods.toReversed()
      : [];
  const prepared = cases.map((each) => {
    const method = each.method ?? present(compiled.pop());
    const rows = each.rows?.length ? each.rows : [[]];
    if (!rows.every(Array.isArray)) throw new ValueError("Each row must be an array of arguments, as in [[1], [2]].");
    const subjects = subjectsOf(calleeOf(method));
    const pack = argumentPackerOf(calleeOf(method), subjects);
    const parcels = rows.map((row) => {
      const parcel = new Parcel();
      return { parcel, packed: pack(row, parcel) };
    });
    return { ...each, method, rows, subjects, parcels };
  });

  const comparisons: Comparison[] = [];
  for (let start = 0; start < prepared.length; start += casesInRequest) {
    const part = prepared.slice(start, start + casesInRequest);
    await connection.run(async (session) => {
      const requests: object[] = [];
      for (const { lambda, method, slots, subjects, parcels, interpret } of part) {
        const [address, tree] = [
          await compiledAddress(method, slots, connection, session),
          await providedDocument(lambda, session),
        ];
        const rows: object[] = [];
        for (const { parcel, packed } of parcels) rows.push(await parcel.encode(packed, session));
        requests.push({ ...address, subjects, tree, rows, interpret });
      }
      const { message: replies, attached } = await session.exchange<RowJson[][]>("compare", { cases: requests });
      for (const [index, { lambda, rows: given }] of part.entries()) {
        const source = { returnType: lambda.returnType, connection, session };
        const outcome = (message: OutcomesJson) => outcomeIn({ message, attached }, source);
        const rows = present(replies[index]).map(({ ilex, dotnet, difference, unjudged }, row) => ({
          arguments: present(given[row]),
          agrees: !difference && !unjudged,
          ilex: outcome(ilex),
          dotnet: outcome(dotnet),
          ...(difference && { difference: valueFromJson({ $object: difference }, {}) as Difference }),
          ...(unjudged && { unjudged: valueFromJson({ $object: unjudged }, {}) as Unjudged }),
        }));
        comparisons.push({ agrees: rows.every((row) => row.agrees), rows });
      }
    });
  }
  return comparisons;
}

function refuseIfOnlyIlexs(node: Expression): void {
  const isReference = node instanceof ReferenceExpression || node instanceof ReferenceAssignExpression;
  const what = node instanceof CoroutineExpression ? "awaits or yields" : isReference && "makes references";
  if (what)
    throw new IlexError(`Expression.Compile cannot take a tree that ${what}, so there is nothing to compare it with.`);
}
