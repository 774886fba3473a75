import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { HostError } from "../errors.ts";
import { hostProgram } from "../package-files.ts";
import { installedRuntime, withoutIcu } from "../system/dotnet.ts";
import { fileError } from "../system/files.ts";
import type { ProcessOptions } from "./host-process.ts";

interface Launched {
  readonly child: ChildProcess;
  readonly channel: Socket;
}

/** A time-out that suits a call may be too short for a start on a busy machine. */
const leastTimeToStart = 15_000;
/** macOS allows a socket's path 104 bytes, and Linux 108. */
const longestSocketFolder = 80;

/**
 * Starts the host program, and waits for it to connect. .NET aborts where it finds no ICU, unless told to do without.
 */
export function launchHost(options: ProcessOptions): Promise<Launched> {
  return launch(options, {}).catch((error) => {
    if (!(error instanceof HostError && error.message.includes("find a valid ICU package"))) throw error;
    return launch(options, withoutIcu);
  });
}

async function launch({ timeout, sharesInput }: ProcessOptions, variables: NodeJS.ProcessEnv): Promise<Launched> {
  const [{ executable }, program] = [installedRuntime(), hostProgram()];
  if (!existsSync(program)) throw new HostError(`${program} is missing. Install Ilex again, or run npm run build.`);
  const folder = process.platform === "win32" ? undefined : makeSocketFolder();
  const pipeName = folder ? join(folder, "host") : `ilex-${randomUUID()}`;
  const server = createServer().listen(folder ? pipeName : `\\\\.\\pipe\\${pipeName}`);
  let [complaint, timer]: [string, NodeJS.Timeout?] = [""];
  try {
    await once(server, "listening");
    const child = spawn(executable, ["--roll-forward", "Major", program, pipeName], {
      stdio: [sharesInput ? "inherit" : "ignore", "pipe", "pipe"],
      env: { DOTNET_EnableDiagnostics: "0", ...process.env, ...variables },
    });
    const collect = (text: string) => (complaint += text);
    child.stderr.setEncoding("utf8").on("data", collect);
    const channel = await new Promise<Socket>((connect, fail) => {
      const limit = Math.max(timeout, leastTimeToStart);
      timer = setTimeout(() => {
        child.kill("SIGKILL");
        fail(new Error(`It took over ${limit} ms.`));
      }, limit);
      server.once("connection", connect);
      child.once("error", fail).once("close", (code, signal) => fail(new Error(`It ended with ${signal ?? code}.`)));
    });
    child.stderr.off("data", collect);
    return { child, channel };
  } catch (cause) {
    throw new HostError(`The .NET host did not start. ${(cause as Error).message}\n${complaint}`.trimEnd(), { cause });
  } finally {
    clearTimeout(timer);
    server.close();
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

/** A folder that only this user can enter. TMPDIR may be missing, or too long for a socket. */
function makeSocketFolder(): string {
  const parents = [resolve(tmpdir()), "/tmp"].filter((each) => Buffer.byteLength(each) <= longestSocketFolder);
  let failure: unknown;
  for (const parent of parents) {
    try {
      return mkdtempSync(join(parent, "ilex-"));
    } catch (error) {
      failure = error;
    }
  }
  throw fileError("make the host's socket, which a short TMPDIR can move, in", parents.join(" or "), failure);
}
