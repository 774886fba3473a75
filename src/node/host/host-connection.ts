import { HostError } from "../errors.ts";
import { HostProcess, type ProcessOptions } from "./host-process.ts";
import { HostSession, type Loadable } from "./host-session.ts";

/** Runs jobs against the host one at a time, in a new process if the last has died. */
export class HostConnection {
  readonly loadables = new WeakMap<object, Loadable>();
  /** What the user has loaded by name, which a new process must be given again. */
  readonly loaded = new Set<Loadable>();
  #session: HostSession | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(
    readonly options: ProcessOptions,
    readonly folders: readonly string[],
  ) {}

  run<Result>(job: (session: HostSession) => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(async () => job(await this.#liveSession()));
    this.#queue = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#session?.process.close();
    // A job may have been starting a process.
    await this.#queue;
    await this.#session?.process.close();
  }

  async #liveSession(): Promise<HostSession> {
    if (this.#isClosed) throw new HostError("The .NET host was closed. Start another with DotnetHost.start().");
    if (!this.#session?.process.isAlive) {
      this.#session = new HostSession(await HostProcess.start(this.options), this.loadables);
      await this.#session.send("folders", { folders: this.folders });
      for (const assembly of this.loaded) await this.#session.name(assembly);
    }
    return this.#session;
  }
}
