import { nodePlatform } from "./node/platform.ts";
import { installPlatform } from "./support/platform.ts";

installPlatform(nodePlatform);

export * from "./api.ts";
export type { BindOptions, CompareOptions, Comparison, ComparisonCase, ComparisonRow } from "./node/comparison.ts";
export {
  type DelegateOptions,
  DotnetHost,
  type HostAssembly,
  type HostOptions,
  type LoadOptions,
} from "./node/dotnet-host.ts";
export { DotnetException, HostError } from "./node/errors.ts";
export { type HostFunction, HostObject, type Outcome } from "./node/host-objects.ts";
