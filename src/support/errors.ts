/** The base of every error that Ilex throws on purpose. */
export class IlexError extends Error {
  override name = "IlexError";
}

/** A type, member or assembly was not found, or the request fits more than one. */
export class LookupError extends IlexError {
  override name = "LookupError";
}

/** An assembly or a tree's JSON is damaged, or is not what it was given as. */
export class FormatError extends IlexError {
  override name = "FormatError";
}

/** An `Expression` factory refused its arguments. */
export class ExpressionError extends IlexError {
  override name = "ExpressionError";
}

/** A JavaScript value does not fit the .NET type that it was given for. */
export class ValueError extends IlexError {
  override name = "ValueError";
}

/** A definition or a method body cannot be written to an assembly. */
export class EmitError extends IlexError {
  override name = "EmitError";
}

/** A tree is well typed but cannot be compiled. */
export class CompileError extends IlexError {
  override name = "CompileError";

  constructor(
    reason: string,
    /** The way from the lambda to the node at fault, such as `Square.body.left`. */
    readonly path: string,
  ) {
    super(`Cannot compile ${path}: ${reason}`);
  }
}

/** Narrows a value that Ilex's own invariants say is present. */
export function present<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error("Ilex broke one of its own invariants. Please report it.");
  return value;
}
