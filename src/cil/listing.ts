import type { MethodSignature } from "../image/signatures.ts";
import { SignatureHeader, unmanagedConventionOf } from "../spec/flags.ts";
import { printable, quoted, realText } from "../support/text.ts";
import { FieldInfo, MethodBase } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import type { CallSite, Instruction } from "./instruction.ts";
import type { ExceptionHandler, MethodBody } from "./method-body.ts";

/** What goes before a line, which is an instruction's unless it is a directive. */
type Margin = (instruction?: Instruction) => string;

export function methodListing(method: MethodBase, body: MethodBody, marginOf?: Margin): string {
  return [printable(`.method ${methodText(method)}`), ...listBody(body, marginOf).map((line) => `  ${line}`)].join(
    "\n",
  );
}

export function listBody(body: MethodBody, marginOf: Margin = () => ""): string[] {
  return [
    `${marginOf()}.maxstack ${body.maxStack}`,
    ...body.locals.map(
      (local) => `${marginOf()}.local ${local.localIndex}: ${local.localType}${local.isPinned ? " pinned" : ""}`,
    ),
    ...body.instructions.map((instruction) => marginOf(instruction) + instruction),
    ...body.handlers.map((handler) => marginOf() + handlerText(handler)),
  ].map(printable);
}

function handlerText({
  kind,
  tryStart,
  tryEnd,
  handlerStart,
  handlerEnd,
  filterStart,
  catchType,
}: ExceptionHandler): string {
  const selector = [kind, catchType ?? filterStart].filter((part) => part !== null).join(" ");
  return `.try ${tryStart} to ${tryEnd} ${selector} handler ${handlerStart} to ${handlerEnd}`;
}

export function operandText({ opcode, operand }: Instruction): string {
  if (operand === undefined) return "";
  if (typeof operand === "string") return quoted(operand);
  if (opcode.operand === "float32" || opcode.operand === "float64")
    return realText(Number(operand), opcode.operand === "float32");
  if (Array.isArray(operand)) return `(${operand.join(", ")})`;
  if (operand instanceof FieldInfo) return `${operand.fieldType} ${operand.declaringType}::${operand.name}`;
  if (operand instanceof MethodBase) return methodText(operand);
  if (typeof operand !== "object" || !("signature" in operand)) return String(operand);
  const { method, signature }: CallSite = operand;
  return method ? methodText(method, signature) : signatureText(signature, "");
}

function methodText(method: MethodBase, signature = method.signature): string {
  const typeArguments = method.genericArguments.length > 0 ? `<${method.genericArguments.join(", ")}>` : "";
  return signatureText(signature, ` ${method.declaringType}::${method.name}${typeArguments}`);
}

function signatureText(
  { header, returnType, parameterTypes, fixedCount }: MethodSignature<Type>,
  name: string,
): string {
  const parameters = parameterTypes.map((type, index) => (index === fixedCount ? `..., ${type}` : type));
  const convention = unmanagedConventionOf(header);
  const prefix = `${header & SignatureHeader.HasThis ? "instance " : ""}${convention ? `${convention} ` : ""}`;
  return `${prefix}${returnType}${name}(${parameters.join(", ")})`;
}
