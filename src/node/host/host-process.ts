import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { valueFromJson } from "../../expressions/json/value-json.ts";
import { ValueError } from "../../support/errors.ts";
import { DotnetException, type ExceptionJson, HostError } from "../errors.ts";
import { type Frame, FrameReader, frameOf } from "./host-frames.ts";
import { launchHost } from "./host-launch.ts";

export type OutputStream = "stdout" | "stderr";

export interface ProcessOptions {
  /** In milliseconds. */
  readonly timeout: number;
  /** Whether .NET code can read this process's standard input. */
  readonly sharesInput: boolean;
  readonly onOutput: (text: string, stream: OutputStream) => void;
}

type Message =
  | { result: unknown }
  | { part: unknown }
  | { failure: ExceptionJson }
  | { refusal: ExceptionJson }
  | { output: unknown; stream: OutputStream };

interface Pending {
  resolve(reply: Frame<unknown>): void;
  reject(error: Error): void;
  onPart(part: Frame<unknown>): void;
}

/** The process ended by itself, and so may have done more than it had reported. */
export class HostCrash extends HostError {}

const mostOutput = 16 << 20;
const keptErrorText = 600;

/** One run of the host program, which answers one request at a time. It keeps Node alive only while it has one. */
export class HostProcess {
  readonly #exited: Promise<unknown>;
  #pending: Pending | undefined;
  #death: HostError | undefined;
  #outputSize = 0;
  #errorText = "";

  private constructor(
    private readonly child: ChildProcess,
    private readonly channel: Socket,
    readonly options: ProcessOptions,
  ) {
    // The channel breaks only when the process ends, and that is reported instead.
    channel.on("error", () => {});
    const frames = new FrameReader<Message>();
    channel.on("data", (chunk) => {
      for (const frame of frames.push(chunk)) this.#receive(frame);
    });
    for (const stream of ["stdout", "stderr"] as const)
      child[stream]?.setEncoding("utf8").on("data", (text) => this.#rawOutput(text, stream));
    this.#exited = once(child, "close").then(([code, signal]) => {
      const cause = this.#errorText.startsWith("Stack overflow")
        ? "the stack overflowed"
        : signal
          ? `it got ${signal}`
          : `it exited with code ${code}`;
      this.#die(`The .NET host stopped: ${cause}.\n${this.#errorText}`.trimEnd(), HostCrash);
    });
    this.#keepNodeAlive(false);
  }

  static async start(options: ProcessOptions): Promise<HostProcess> {
    const { child, channel } = await launchHost(options);
    return new HostProcess(child, channel, options);
  }

  get isAlive(): boolean {
    return !this.#death;
  }

  /** The limits on time and output start afresh with each part of the answer. */
  async request(message: object, takePart?: Pending["onPart"]): Promise<Frame<unknown>> {
    if (this.#death) throw this.#death;
    const { timeout } = this.options;
    const frame = frameOf(message);
    const timer = setTimeout(
      () =>
        this.#die(`The call took over ${timeout} ms, so the .NET host was stopped. The timeout option allows longer.`),
      timeout,
    );
    this.#outputSize = 0;
    this.#errorText = "";
    try {
      return await new Promise((resolve, reject) => {
        const onPart = (part: Frame<unknown>) => {
          timer.refresh();
          this.#outputSize = 0;
          takePart?.(part);
        };
        this.#pending = { resolve, reject, onPart };
        this.channel.cork();
        for (const bytes of frame) this.channel.write(bytes);
        this.channel.uncork();
      });
    } finally {
      clearTimeout(timer);
      this.#pending = undefined;
    }
  }

  async close(): Promise<void> {
    this.#keepNodeAlive(true);
    this.#die("The .NET host was closed.");
    await this.#exited;
  }

  #receive({ message, attached }: Frame<Message>): void {
    if ("output" in message) this.#output(String(valueFromJson(message.output, {})), message.stream);
    else if ("result" in message) this.#pending?.resolve({ message: message.result, attached });
    else if ("part" in message) this.#pending?.onPart({ message: message.part, attached });
    else if ("refusal" in message) {
      const { message: text, inner } = message.refusal;
      this.#pending?.reject(new ValueError(text, inner ? { cause: new DotnetException(inner) } : {}));
    } else
      this.#pending?.reject(
        new HostError(`The .NET host failed: ${message.failure.message}`, {
          cause: new DotnetException(message.failure),
        }),
      );
  }

  /** The runtime reports a crash on the real standard error, at great length, so only the start of that is kept. */
  #rawOutput(text: string, stream: OutputStream): void {
    if (stream === "stderr") this.#errorText = (this.#errorText + text).slice(0, keptErrorText);
    if (
      stream === "stdout" ||
      !/^(Stack overflow|Unhandled exception|Process terminated|Fatal error)/.test(this.#errorText)
    )
      this.#output(text, stream);
  }

  #output(text: string, stream: OutputStream): void {
    this.#outputSize += text.length;
    if (this.#outputSize > mostOutput)
      this.#die(`The call printed over ${mostOutput >> 20} MB, so the .NET host was stopped.`);
    else this.options.onOutput(text, stream);
  }

  #die(reason: string, Failure = HostError): void {
    this.#death ??= new Failure(reason);
    this.child.kill("SIGKILL");
    this.channel.destroy();
    this.#pending?.reject(this.#death);
  }

  /** During a request, its timer does this. */
  #keepNodeAlive(keep: boolean): void {
    for (const handle of [this.child, this.channel, this.child.stdout as Socket, this.child.stderr as Socket])
      handle[keep ? "ref" : "unref"]();
  }
}
