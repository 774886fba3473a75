import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import { valueFromJson } from "../../expressions/json/value-json.ts";
import { ValueError } from "../../support/errors.ts";
import { DotnetException, type ExceptionJson, HostError } from "../errors.ts";
import { type LaunchOptions, launchHost } from "./host-launch.ts";

export type OutputStream = "stdout" | "stderr";

export interface ProcessOptions extends LaunchOptions {
  readonly onOutput: (text: string, stream: OutputStream) => void;
}

type Message =
  | { result: unknown }
  | { failure: ExceptionJson }
  | { refusal: ExceptionJson }
  | { output: unknown; stream: OutputStream };

const mostOutput = 16 << 20;
const keptErrorText = 600;

/** One run of the host program, which answers one request at a time. It keeps Node alive only while it has one. */
export class HostProcess {
  readonly #exited: Promise<unknown>;
  #pending: { resolve(result: unknown): void; reject(error: Error): void } | undefined;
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
    createInterface({ input: channel })
      .on("line", (line) => this.#receive(JSON.parse(line)))
      .on("error", () => {});
    for (const stream of ["stdout", "stderr"] as const)
      child[stream]?.setEncoding("utf8").on("data", (text) => this.#rawOutput(text, stream));
    this.#exited = once(child, "close").then(([code, signal]) => {
      const cause = this.#errorText.startsWith("Stack overflow")
        ? "the stack overflowed"
        : signal
          ? `it got ${signal}`
          : `it exited with code ${code}`;
      this.#die(`The .NET host stopped: ${cause}.\n${this.#errorText}`.trimEnd());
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

  async request(message: object): Promise<unknown> {
    if (this.#death) throw this.#death;
    const { timeout } = this.options;
    const line = `${JSON.stringify(message)}\n`;
    const timer = setTimeout(
      () =>
        this.#die(`The call took over ${timeout} ms, so the .NET host was stopped. The timeout option allows longer.`),
      timeout,
    );
    this.#outputSize = 0;
    this.#errorText = "";
    try {
      return await new Promise((resolve, reject) => {
        this.#pending = { resolve, reject };
        this.channel.write(line);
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

  #receive(message: Message): void {
    if ("output" in message) this.#output(String(valueFromJson(message.output, {})), message.stream);
    else if ("result" in message) this.#pending?.resolve(message.result);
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

  #die(reason: string): void {
    this.#death ??= new HostError(reason);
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
