import { IlexError } from "../support/errors.ts";

/** .NET is missing, or the host process could not be built, crashed, timed out or could not do what was asked. */
export class HostError extends IlexError {
  override name = "HostError";
}

export interface ExceptionJson {
  readonly type: string;
  readonly message: string;
  readonly stack: string;
  readonly inner: ExceptionJson | null;
}

/** An exception that .NET code threw. Its `cause` is the inner exception. */
export class DotnetException extends IlexError {
  override name = "DotnetException";
  /** The full name of the exception's class. */
  readonly type: string;
  /** The stack trace in .NET alone. `stack` has JavaScript's after it. */
  readonly dotnetStack: string;

  /** @internal */
  constructor({ type, message, stack, inner }: ExceptionJson) {
    super(message, inner ? { cause: new DotnetException(inner) } : {});
    this.type = type;
    this.dotnetStack = stack;
    const ownFrames = this.stack?.split("\n").filter((line) => line.startsWith("    at ")) ?? [];
    this.stack = [`${type}: ${message}`, stack, ...ownFrames].join("\n");
  }

  override toString(): string {
    return `${this.type}: ${this.message}`;
  }
}
