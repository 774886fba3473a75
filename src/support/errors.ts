/** The base of every error that Ilex throws on purpose. */
export class IlexError extends Error {
  /** That of the error's class, which survives a bundler's renaming. */
  override name = "IlexError";
  /** If it stopped a function's `map`: the index of the row. */
  declare readonly row?: number;
}

/** A type, member or assembly was not found, or the request fits more than one. */
export class LookupError extends IlexError {
  override name = "LookupError";
}

/** An assembly or a tree's JSON is damaged, or is not what it was given as. */
export class FormatError extends IlexError {
  override name = "FormatError";
}

/** A DLL holds native code, or only a part of an assembly. Folders of assemblies can have such files among them. */
export class NotAnAssemblyError extends FormatError {}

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

/** What Expression.Compile throws for the same fault. */
export type RefusalType =
  "InvalidOperationException" | "ArgumentException" | "InvalidProgramException" | "NotSupportedException";

/** A tree is well typed but cannot be compiled. */
export class CompileError extends IlexError {
  override name = "CompileError";
  /** @internal */
  readonly exceptionType: RefusalType;

  constructor(
    reason: string,
    /** The way from the lambda to the node at fault, such as `Square.body.left`. */
    readonly path: string,
    exceptionType: RefusalType = "InvalidOperationException",
  ) {
    super(`Cannot compile ${path}: ${reason}`);
    this.exceptionType = exceptionType;
  }
}

/** Narrows a value that Ilex's own invariants say is present. */
export function present<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error("Ilex broke one of its own invariants. Please report it.");
  return value;
}
