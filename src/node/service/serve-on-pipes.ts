import { serve } from "../../service/serve.ts";
import { IlexError } from "../../support/errors.ts";
import { PipeChannel, protocol } from "./pipe-channel.ts";

/** Serves the .NET program that started this process, which says what protocol it speaks. */
export function serveOnPipes(wanted: string | undefined): void {
  if (wanted !== protocol)
    throw new IlexError(
      "This ilex command and the .NET library Ilex are of different versions. Use the same for both.",
    );
  serve(new PipeChannel());
}
