import { nodePlatform } from "./node/system/platform.ts";
import { installPlatform } from "./support/platform.ts";

installPlatform(nodePlatform);

export * from "./api.ts";
export { DotnetException, HostError } from "./node/errors.ts";
export type {
  CompareOptions,
  Comparison,
  ComparisonCase,
  ComparisonRow,
  Difference,
  Unjudged,
} from "./node/host/comparison.ts";
export type { BindOptions } from "./node/host/compiled-methods.ts";
export {
  type DelegateOptions,
  DotnetHost,
  type FunctionOptions,
  type HostOptions,
  type LoadOptions,
} from "./node/host/dotnet-host.ts";
export type { HostAssembly } from "./node/host/host-assembly.ts";
export type { HostFunction, MapOptions, TypedFunction, TypedOutcome } from "./node/host/host-function.ts";
export { HostObject } from "./node/host/host-objects.ts";
export type { Outcome } from "./node/host/host-outcomes.ts";
