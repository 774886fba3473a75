import { type BinaryType, isOperator, symbolOf } from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { present } from "../../support/errors.ts";
import { enumMembersOf } from "../../types/enums.ts";
import { Types } from "../../types/well-known.ts";
import { at, type Code, castTo, Level, primary } from "./code.ts";
import { commaList } from "./layout.ts";
import { infix } from "./operators.ts";
import type { Writer, Writing } from "./writer.ts";

/** A call site that C# would make for the same operation on `dynamic` values. */
interface Operation {
  /** For each argument, whether it is bound by its type at run time. */
  readonly isDynamic: readonly boolean[];
  write(first: Code, others: readonly Code[], writer: Writer): Code;
}

const valueIn = (node: Expression | undefined) => (node?.kind === "constant" ? node.value : undefined);

/** The names of the members that make up an enum constant, None aside. */
function namesIn(node: Expression | undefined, isFlags = true): string[] {
  const value = valueIn(node);
  if (!node || typeof value !== "number") return ["Unknown"];
  const has = (bits: number) => (isFlags ? bits !== 0 && (value & bits) === bits : bits === value);
  return enumMembersOf(node.type).flatMap(({ field, bits }) => (has(Number(bits)) ? field.name : []));
}

/** Undefined if the binder is not C#'s, or does something that has no short form. */
export function operationOf({ binder, arguments: args, type }: NodeOfKind<"dynamic">): Operation | undefined {
  if (binder.kind !== "methodCall" || String(binder.method.declaringType) !== "Microsoft.CSharp.RuntimeBinder.Binder")
    return undefined;
  const [flags, subject, typeArguments] = binder.arguments;
  const [factory, options, name] = [binder.method.name, namesIn(flags).join(), valueIn(subject)];
  if (factory === "Convert" && options === "ConvertExplicit" && name === type && args[0]?.type === Types.object)
    return { isDynamic: [true], write: (first, _, writer) => writer.cast(first, type) };
  const isDynamic = dynamicArguments(binder.arguments.at(-1), args);
  if (options !== "" || type !== Types.object || !isDynamic?.includes(true)) return undefined;

  const [nodeType = ""] = factory === "BinaryOperation" ? namesIn(subject, false) : [];
  const list = (codes: readonly Code[]) => commaList(codes.map((each) => at(Level.shift, each)));
  const follow = (suffix: (others: readonly Code[]) => string): Operation => ({
    isDynamic,
    write: (first, others, writer) => writer.cast(primary(at(Level.primary, first) + suffix(others)), type),
  });
  if (isOperator(nodeType) && !/Checked|Power|AndAlso|OrElse/.test(nodeType)) {
    const symbol = symbolOf(nodeType as BinaryType);
    return { isDynamic, write: (first, [second], writer) => writer.cast(infix(symbol, first, present(second)), type) };
  }
  if (!isDynamic[0]) return undefined;
  if (factory === "GetIndex") return follow((others) => `[${list(others)}]`);
  if (factory === "Invoke") return follow((others) => `(${list(others)})`);
  if (typeof name !== "string" || !/^\p{Lu}[\p{L}\p{Nd}_]*$/u.test(name)) return undefined;
  if (factory === "GetMember") return follow(() => `.${name}`);
  return factory === "InvokeMember" && valueIn(typeArguments) === null
    ? follow((others) => `.${name}(${list(others)})`)
    : undefined;
}

function dynamicArguments(infos: Expression | undefined, args: readonly Expression[]): boolean[] | undefined {
  if (infos?.kind !== "newArray" || infos.expressions.length !== args.length) return undefined;
  const flags = infos.expressions.map((info) =>
    namesIn(info.kind === "methodCall" ? info.arguments[0] : undefined).join(),
  );
  const asCSharpHasIt = ({ kind }: Expression) =>
    kind === "constant" ? "UseCompileTimeType,Constant" : "UseCompileTimeType";
  const fits = flags.every((each, index) => each === "" || each === asCSharpHasIt(present(args[index])));
  return fits ? flags.map((each) => each === "") : undefined;
}

export function* dynamicCode(node: NodeOfKind<"dynamic">, writer: Writer): Writing<Code> {
  const { isDynamic, write } = present(operationOf(node));
  const codes = yield* writer.operands(node.arguments);
  const [first, ...others] = codes.map((code, index) => (isDynamic[index] ? castTo("dynamic", code) : code));
  return { ...write(present(first), others, writer), isStable: false };
}
