import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { HostError } from "../errors.ts";
import { cacheName, inWorkspace, remembered } from "../system/cache.ts";
import { readBytes } from "../system/files.ts";
import { escapedForMsbuild, runSdk } from "../system/sdk-commands.ts";
import { isProject, stampOf, wasEditedSince, watchedFiles } from "./project-inputs.ts";

interface Build {
  readonly assembly: string;
  /** What MSBuild read, for this project and for those that it refers to. */
  readonly inputs: readonly string[];
  /** Null if an input changed during the build. */
  readonly stamp: string | null;
}

/** The assembly that a reference means. A project is built, unless nothing has changed since it last was. */
export function assemblyOf(reference: string): string {
  if (!isProject(reference)) return reference;
  // This reports a missing file better than MSBuild does.
  readBytes(reference);
  const project = resolve(reference);
  const isCurrent = ({ assembly, inputs, stamp }: Build) => stamp === stampOf([assembly, ...watchedFiles(inputs)]);
  return remembered(cacheName("project", project), isCurrent, () => build(project)).assembly;
}

/** Every project of a build runs this. The one that was asked for ends last. */
const reportingTargets = `<Project>
  <Target Name="ReportToIlex" AfterTargets="Build">
    <ItemGroup>
      <IlexInput Include="$(MSBuildProjectFullPath);@(Compile);@(EmbeddedResource);@(AdditionalFiles)" />
      <IlexInput Include="@(Content);@(ReferencePath);@(Analyzer);@(EditorConfigFiles)" />
    </ItemGroup>
    <WriteLinesToFile File="$(MSBuildThisFileDirectory)inputs" Lines="@(IlexInput->'%(FullPath)')" />
    <WriteLinesToFile File="$(MSBuildThisFileDirectory)assembly" Lines="$(TargetPath)" Overwrite="true" />
  </Target>
</Project>`;

/** The project is the user's, so their global.json, Directory.Build.props and environment all apply. */
function build(project: string): Build {
  const startedAt = Date.now();
  const run = (verb: string, ...args: string[]) =>
    runSdk({
      activity: `Building ${basename(project)}`,
      folder: dirname(project),
      args: [verb, basename(project), "-p:Configuration=Release", ...args],
    });
  const framework = bestFramework(run("msbuild", "-getProperty:TargetFrameworks").trim().split(";"));
  return inWorkspace((workspace) => {
    const targets = join(workspace, "report.targets");
    writeFileSync(targets, reportingTargets);
    const hook = `-p:CustomAfterMicrosoftCommonTargets=${escapedForMsbuild(targets)}`;
    run("build", hook, ...(framework ? ["--framework", framework] : []));
    const linesOf = (name: string) => readFileSync(join(workspace, name), "utf8").trim().split(/\r?\n/);
    const [assembly] = linesOf("assembly");
    if (!assembly) throw new HostError(`${project} builds no assembly.`);
    const inputs = [...new Set(linesOf("inputs"))];
    const watched = watchedFiles(inputs);
    return { assembly, inputs, stamp: wasEditedSince(startedAt, watched) ? null : stampOf([assembly, ...watched]) };
  });
}

/** In order of how well the host can run them. */
const frameworkFamilies = [/^net(10|[5-9])\.0$/, /^netcoreapp/, /^netstandard/, /^net\d+\.\d+$/, /./];

function bestFramework(frameworks: readonly string[]): string | undefined {
  const newestFirst = frameworks.map((each) => each.trim()).sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  return frameworkFamilies.flatMap((family) => newestFirst.filter((each) => family.test(each)))[0];
}
