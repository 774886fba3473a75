import { CompileError, IlexError, LookupError, present } from "../support/errors.ts";
import { suggestionIn } from "../support/near-matches.ts";
import { installPlatform } from "../support/platform.ts";
import { SourceError } from "../syntax/source.ts";
import { type Channel, Program } from "./program.ts";
import { platformOf } from "./program-platform.ts";
import { ProgramTypes } from "./program-types.ts";
import { answer, type Request } from "./requests.ts";

/** Answers a .NET program until it closes its end. host/Ilex/Engines/CompilerService.cs is the other side. */
export function serve(channel: Channel): void {
  const program = new Program(channel);
  installPlatform(platformOf(program, JSON.parse(present(channel.receiveText()))));
  let types = new ProgramTypes(program);

  const resultOf = (request: Request) => {
    if (types.isOverfull) types = new ProgramTypes(program);
    const { mayBeStale } = types;
    try {
      return answer(request, types);
    } catch (error) {
      // A member of an emitted type is left out until the types in its signature have been created.
      if (!(mayBeStale && error instanceof Error && error.cause instanceof LookupError)) throw error;
      types = new ProgramTypes(program);
      return answer(request, types);
    }
  };

  for (let text = channel.receiveText(); text; text = channel.receiveText()) {
    try {
      channel.send(JSON.stringify({ result: resultOf(JSON.parse(text)) }));
    } catch (error) {
      // After any other error the compiler's state is in doubt, so it stops, and the program starts another.
      if (!(error instanceof IlexError)) throw error;
      channel.send(JSON.stringify(refusalOf(error)));
    }
  }
}

function refusalOf(error: IlexError): object {
  const [first] = error instanceof SourceError ? error.diagnostics : [];
  return {
    // A message can quote text that JSON readers refuse.
    error: error.message.toWellFormed(),
    type: error instanceof CompileError ? error.exceptionType : undefined,
    at: first && { ...first, message: first.message.toWellFormed(), suggestion: suggestionIn(first.message) },
  };
}
