// The service in an engine inside the program. host/Ilex.V8/V8Engine.cs is the other side.
import "./text-coding.ts";
import { serve } from "./serve.ts";

/** Each argument is a function of the program's. */
function serveHost(
  send: (text: string) => void,
  /** Waits for a message, and gives its length in bytes: -1 once the program has gone. */
  wait: () => number,
  text: () => string,
  copyTo: (bytes: Uint8Array) => void,
): void {
  serve({
    send,
    receiveText: () => (wait() < 0 ? undefined : text()),
    receiveBytes() {
      const length = wait();
      if (length < 0) return undefined;
      const bytes = new Uint8Array(length);
      copyTo(bytes);
      return bytes;
    },
  });
}

Object.assign(globalThis, { serveHost });
