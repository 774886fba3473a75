import type { OperatorType } from "../../../expressions/binary-operators.ts";
import { Expression as E } from "../../../expressions/expression.ts";
import type { UnaryType } from "../../../expressions/nodes/unary.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../../../types/assignability.ts";
import { ancestry } from "../../../types/lookup.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { bestOf, combine, compareConversions } from "../calls/betterness.ts";
import { argumentOf, priorityOf, resolveOverload } from "../calls/overloads.ts";
import { anywhere, implicitConversion } from "../conversions/conversions.ts";
import { isNative } from "../conversions/native-integers.ts";
import { extensionOperators } from "../names/extension-members.ts";
import type { Operand } from "../operand.ts";
import type { Site } from "./constants.ts";

/** One form of an operator: user-defined if it has a method, and otherwise one of C#'s own. */
export interface Signature {
  readonly operands: readonly Type[];
  readonly result: Type;
  readonly method?: MethodInfo;
  readonly isLifted?: boolean;
}

/** Unary operators end in a dot. */
// biome-ignore format: a table
const methodNames: Readonly<Record<string, string>> = {
  "+": "Addition", "-": "Subtraction", "*": "Multiply", "/": "Division", "%": "Modulus",
  "&": "BitwiseAnd", "|": "BitwiseOr", "^": "ExclusiveOr", "&&": "BitwiseAnd", "||": "BitwiseOr",
  "<<": "LeftShift", ">>": "RightShift", ">>>": "UnsignedRightShift",
  "==": "Equality", "!=": "Inequality", "<": "LessThan", ">": "GreaterThan", "<=": "LessThanOrEqual", ">=": "GreaterThanOrEqual",
  "+.": "UnaryPlus", "-.": "UnaryNegation", "!.": "LogicalNot", "~.": "OnesComplement", "++.": "Increment", "--.": "Decrement",
};

// biome-ignore format: a table
export const binaryNodeTypes: Readonly<Record<string, OperatorType>> = {
  "+": "Add", "-": "Subtract", "*": "Multiply", "/": "Divide", "%": "Modulo", "&": "And", "|": "Or", "^": "ExclusiveOr",
  "&&": "AndAlso", "||": "OrElse", "<<": "LeftShift", ">>": "RightShift", ">>>": "RightShift",
  "==": "Equal", "!=": "NotEqual", "<": "LessThan", ">": "GreaterThan", "<=": "LessThanOrEqual", ">=": "GreaterThanOrEqual",
};

// biome-ignore format: a table
export const unaryNodeTypes: Readonly<Record<string, UnaryType>> = {
  "+": "UnaryPlus", "-": "Negate", "!": "Not", "~": "OnesComplement", "++": "Increment", "--": "Decrement",
};

const keyOf = (operator: string, arity: number) => (arity === 1 ? `${operator}.` : operator);

export const methodNameOf = (operator: string, arity: number) => `op_${methodNames[keyOf(operator, arity)]}`;

export const operatorNamed = (name: string, arity: number): string | undefined =>
  Object.keys(arity === 1 ? unaryNodeTypes : binaryNodeTypes).find((each) => methodNameOf(each, arity) === name);

/** The name of the instance operator that is `+=` for `+`, or `++` for `++`. */
export const inPlaceNameOf = (operator: string, arity: number) =>
  `${methodNameOf(operator, arity).replace("Multiply", "Multiplication")}Assignment`;

export const isComparison = (operator: string) => /^([=!<>]=|[<>])$/.test(operator);

/** The form that overload resolution picks, among `extensions` if given; undefined if none fits, or none is best. */
export function resolveOperator(
  operator: string,
  operands: readonly Operand[],
  extensions?: readonly MethodInfo[],
): Signature | undefined {
  const key = keyOf(operator, operands.length);
  const applicable = (signatures: Signature[]) =>
    withLifted(signatures, operator, operands).filter((each) =>
      operands.every((operand, index) => implicitConversion(operand, present(each.operands[index]))),
    );
  const declared = byPriority(
    applicable((extensions ?? userDefined(methodNameOf(operator, operands.length), operands)).map(signatureOf)),
  );
  const builtIn = declared.length > 0 || extensions ? [] : predefined(key, operands);
  const exact = builtIn.find((each) => operands.every(({ type }, index) => type === each.operands[index]));
  return (
    exact ??
    bestOf(declared.length > 0 ? declared : applicable(builtIn), (a, b) => {
      const byOperands = combine(
        operands.map((operand, index) =>
          compareConversions(operand, present(a.operands[index]), present(b.operands[index])),
        ),
      );
      return byOperands === 0
        ? Number(!!b.isLifted) - Number(!!a.isLifted) || enumRank(b) - enumRank(a)
        : (byOperands ?? 0);
    })
  );
}

function byPriority(signatures: Signature[]): Signature[] {
  const outranks = ({ method: a }: Signature, { method: b }: Signature) =>
    a && b && a !== b && a.declaringType === b.declaringType && priorityOf(a) > priorityOf(b);
  return signatures.filter((each) => !signatures.some((other) => outranks(other, each)));
}

/** `day - 0` fits two forms of an enum's subtraction, and C# takes it as the difference of two days. */
function enumRank({ operands, result }: Signature): number {
  return withoutNullable(result).isEnum ? Number(!withoutNullable(present(operands[0])).isEnum) : -1;
}

function withLifted(signatures: Signature[], operator: string, operands: readonly Operand[]): Signature[] {
  if (operands.every(({ type }) => type?.primitive && type.isValueType) || operator === "&&" || operator === "||")
    return signatures;
  const lifts = (type: Type) => type.isValueType && !type.isNullable && !type.isByRefLike;
  const lifted = signatures
    .filter(
      (each) =>
        [...each.operands, each.result].every(lifts) && (!isComparison(operator) || each.result === Types.boolean),
    )
    .map((each) => ({
      ...each,
      operands: each.operands.map((type) => type.makeNullableType()),
      result: isComparison(operator) ? each.result : each.result.makeNullableType(),
      isLifted: true,
    }));
  return [...signatures, ...lifted];
}

function userDefined(name: string, operands: readonly Operand[]): MethodInfo[] {
  const supertypes = (type: Type) => [
    ...ancestry(withoutNullable(type)),
    ...(type.isGenericParameter ? type.getInterfaces() : []),
  ];
  const owners = new Set(operands.flatMap(({ type }) => (type ? supertypes(type) : [])));
  return [...owners]
    .filter((type) => !type.primitive && type !== Types.decimal && type.coreName !== "Delegate")
    .flatMap(({ declared }) =>
      declared.methods.filter(
        (each) =>
          each.name === name && each.isPublic && each.isStatic && each.parameterTypes.length === operands.length,
      ),
    );
}

const signatureOf = (method: MethodInfo): Signature => ({
  operands: method.parameterTypes.map(withoutByRef),
  result: method.returnType,
  method,
});

/** C# turns to extension operators where no other applies. */
export function resolveExtensionOperator(
  operator: string,
  operands: readonly Operand[],
  { binder }: Site,
): Signature | undefined {
  const values = operands.map((each) => (each.type?.isNullable ? E.default(withoutNullable(each.type)) : each));
  const closed = (method: MethodInfo) => {
    if (!method.isGenericMethodDefinition) return method;
    const args = values.map((operand) => argumentOf(operand, anywhere.span));
    const chosen = resolveOverload([method], { arguments: args, typeArguments: [] });
    return Array.isArray(chosen) ? [] : (chosen.method as MethodInfo);
  };
  const tiers = binder ? extensionOperators(methodNameOf(operator, operands.length), true, binder.imports) : [];
  return tiers.map((methods) => resolveOperator(operator, operands, methods.flatMap(closed))).find(Boolean);
}

function predefined(key: string, operands: readonly Operand[]): Signature[] {
  const { int32, uint32, int64, uint64, single, double, decimal, boolean, string, object } = Types;
  const types = [...new Set(operands.flatMap(({ type }) => (type ? withoutNullable(type) : [])))];
  const integers = [int32, uint32, int64, uint64, ...(types.some(isNative) ? [Types.intPtr, Types.uintPtr] : [])];
  const delegates = types.filter((type) => type.isDelegate);
  const numbers = [...integers, single, double, decimal];
  const enums = types.filter((type) => type.isEnum);
  const form = (result: Type, ...types: Type[]) => ({ result, operands: types });
  const closed = (types: Type[]) => types.map((type) => form(type, ...operands.map(() => type)));
  const comparing = (types: Type[]) => types.map((type) => form(boolean, type, type));
  const stepping = (make: (type: Type, integer: Type) => Signature[]) =>
    enums.flatMap((type) => make(type, present(type.enumUnderlyingType)));
  switch (key) {
    case "+":
      return [
        ...closed([...numbers, string, ...delegates]),
        form(string, string, object),
        form(string, object, string),
        ...stepping((e, i) => [form(e, e, i), form(e, i, e)]),
      ];
    case "-":
      return [
        ...closed([...numbers, ...delegates]),
        ...stepping((e, i) => [form(i, e, e), form(e, e, i), form(e, i, e)]),
      ];
    case "*":
    case "/":
    case "%":
    case "+.":
      return closed(numbers);
    case "-.":
      return types.includes(uint64) || types.includes(Types.uintPtr)
        ? []
        : closed([int32, int64, ...types.filter(isNative), single, double, decimal]);
    case "++.":
    case "--.":
      return closed([Types.sbyte, Types.byte, Types.int16, Types.uint16, Types.char, ...numbers, ...enums]);
    case "~.":
      return closed([...integers, ...enums]);
    case "&":
    case "|":
    case "^":
      return closed([...integers, boolean, ...enums]);
    case "&&":
    case "||":
    case "!.":
      return closed([boolean]);
    case "<<":
    case ">>":
    case ">>>":
      return integers.map((type) => form(type, type, int32));
    case "==":
    case "!=":
      return comparing([...numbers, boolean, string, ...enums]);
    default:
      return comparing([...numbers, ...enums]);
  }
}
