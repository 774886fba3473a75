import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { HostError } from "../errors.ts";
import { installedSdk, sdkEnvironment } from "./dotnet.ts";
import { whileShowing } from "./progress.ts";

interface SdkCommand {
  /** What it does, such as `Restoring NodaTime`. A terminal shows this, and an error starts with it. */
  readonly activity: string;
  readonly folder: string;
  readonly args: readonly string[];
}

/** Runs the SDK as the user would, and gives what it printed. */
export function runSdk({ activity, folder, args }: SdkCommand, environment = process.env): string {
  const options = { cwd: folder, env: sdkEnvironment(environment), encoding: "utf8", maxBuffer: 1 << 28 } as const;
  const { executable } = installedSdk();
  const result = whileShowing(`${activity}...`, () => spawnSync(executable, [...args, "-maxCpuCount:1"], options));
  if (result.status === 0) return result.stdout;
  throw new HostError(`${activity} failed.\n${result.error?.message ?? causeIn(result.stdout + result.stderr)}`);
}

/** MSBuild prints each error twice, among much else, and with the path of the project. */
function causeIn(log: string): string {
  const projectPath = /^.*proj : (?=error)| \[[^\]]*proj[^\]]*\]$/g;
  const errors = log.match(/^.*\berror\b[ \w]*:.*/gm)?.map((line) => line.replace(projectPath, "").trim());
  return errors ? [...new Set(errors)].join("\n") : log.trim();
}

/** MSBuild, the compiler and the SDK each look for these in every folder above a project, and stop at the first. */
const fences = () => ({
  "global.json": JSON.stringify({ sdk: { version: installedSdk().version, rollForward: "disable" } }),
  "Directory.Build.props": "<Project />",
  "Directory.Build.targets": "<Project />",
  "Directory.Packages.props": "<Project />",
  "Directory.Build.rsp": "",
  ".editorconfig": "root = true",
});

const settings = ["-p:NuGetAudit=false", "-p:DiscoverGlobalAnalyzerConfigFiles=false", "-p:UseAppHost=false"];

/**
 * Runs the SDK on a project of Ilex's own, in or below `folder`, which nothing around it can steer. `alsoKept` names
 * variables that it needs.
 */
export function runSdkInIsolation(command: SdkCommand, alsoKept: readonly string[] = []): void {
  for (const [name, content] of Object.entries(fences())) writeFileSync(join(command.folder, name), content);
  const variables = Object.entries(process.env).filter(([name]) => !couldSteer(name) || alsoKept.includes(name));
  runSdk({ ...command, args: [...command.args, ...settings] }, Object.fromEntries(variables));
}

const systemVariable =
  /^(PATH|PATHEXT|HOME|USER|LANG|TMPDIR|TE?MP|USERPROFILE|(LOCAL)?APPDATA|Program(Files.*|Data)|System(Root|Drive)|windir|ComSpec|DOTNET_CLI_HOME)$/i;

/**
 * MSBuild takes every variable for a property, so `VERSION=latest` breaks a build. The SDK's properties have no
 * underscore inside them, while the variables of NuGet, proxies and credential providers do.
 */
function couldSteer(name: string): boolean {
  return !systemVariable.test(name) && /^(_|MSBUILD|DOTNET_|COMPlus_|CORECLR_|[^_]*$)/i.test(name);
}

/** Text that MSBuild takes literally, on its command line or in XML. */
export function escapedForMsbuild(text: string): string {
  return text.replace(/[%$@;,?*'"<>&]/g, (special) => `%${special.charCodeAt(0).toString(16)}`);
}
