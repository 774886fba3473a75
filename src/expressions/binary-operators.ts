/** Which operands a built-in operator takes: see type-rules.ts. */
type OperatorFamily = "arithmetic" | "power" | "bitwise" | "shift" | "equality" | "ordering" | "logical";

interface Operator {
  readonly family: OperatorFamily;
  readonly symbol: string;
  /** The name of a user-defined operator's method. */
  readonly method: string;
}

// biome-ignore format: a table
export const binaryOperators = {
  Add: { family: "arithmetic", symbol: "+", method: "op_Addition" },
  AddChecked: { family: "arithmetic", symbol: "+", method: "op_Addition" },
  Subtract: { family: "arithmetic", symbol: "-", method: "op_Subtraction" },
  SubtractChecked: { family: "arithmetic", symbol: "-", method: "op_Subtraction" },
  Multiply: { family: "arithmetic", symbol: "*", method: "op_Multiply" },
  MultiplyChecked: { family: "arithmetic", symbol: "*", method: "op_Multiply" },
  Divide: { family: "arithmetic", symbol: "/", method: "op_Division" },
  Modulo: { family: "arithmetic", symbol: "%", method: "op_Modulus" },
  Power: { family: "power", symbol: "**", method: "op_Exponent" },
  And: { family: "bitwise", symbol: "&", method: "op_BitwiseAnd" },
  Or: { family: "bitwise", symbol: "|", method: "op_BitwiseOr" },
  ExclusiveOr: { family: "bitwise", symbol: "^", method: "op_ExclusiveOr" },
  LeftShift: { family: "shift", symbol: "<<", method: "op_LeftShift" },
  RightShift: { family: "shift", symbol: ">>", method: "op_RightShift" },
  Equal: { family: "equality", symbol: "==", method: "op_Equality" },
  NotEqual: { family: "equality", symbol: "!=", method: "op_Inequality" },
  LessThan: { family: "ordering", symbol: "<", method: "op_LessThan" },
  LessThanOrEqual: { family: "ordering", symbol: "<=", method: "op_LessThanOrEqual" },
  GreaterThan: { family: "ordering", symbol: ">", method: "op_GreaterThan" },
  GreaterThanOrEqual: { family: "ordering", symbol: ">=", method: "op_GreaterThanOrEqual" },
  AndAlso: { family: "logical", symbol: "&&", method: "op_BitwiseAnd" },
  OrElse: { family: "logical", symbol: "||", method: "op_BitwiseOr" },
} as const satisfies Record<string, Operator>;

export type OperatorType = keyof typeof binaryOperators;

/** The operator that each compound assignment applies. */
export const compoundAssignments = {
  AddAssign: "Add",
  AddAssignChecked: "AddChecked",
  SubtractAssign: "Subtract",
  SubtractAssignChecked: "SubtractChecked",
  MultiplyAssign: "Multiply",
  MultiplyAssignChecked: "MultiplyChecked",
  DivideAssign: "Divide",
  ModuloAssign: "Modulo",
  PowerAssign: "Power",
  AndAssign: "And",
  OrAssign: "Or",
  ExclusiveOrAssign: "ExclusiveOr",
  LeftShiftAssign: "LeftShift",
  RightShiftAssign: "RightShift",
} as const satisfies Record<string, OperatorType>;

export type CompoundAssignmentType = keyof typeof compoundAssignments;

const otherSymbols = { Assign: "=", Coalesce: "??", ArrayIndex: "[]" } as const;

export type BinaryType = OperatorType | CompoundAssignmentType | keyof typeof otherSymbols;

export const binaryTypes = Object.keys({ ...binaryOperators, ...compoundAssignments, ...otherSymbols }) as BinaryType[];

const compoundAssignmentTypes = new Set(Object.keys(compoundAssignments));
const operatorTypes = new Set(Object.keys(binaryOperators));

export function isOperator(nodeType: string): nodeType is OperatorType {
  return operatorTypes.has(nodeType);
}

export function isCompoundAssignment(nodeType: string): nodeType is CompoundAssignmentType {
  return compoundAssignmentTypes.has(nodeType);
}

export function symbolOf(nodeType: BinaryType): string {
  if (isOperator(nodeType)) return binaryOperators[nodeType].symbol;
  return isCompoundAssignment(nodeType) ? `${symbolOf(compoundAssignments[nodeType])}=` : otherSymbols[nodeType];
}
