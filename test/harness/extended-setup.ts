import { packLibraries } from "./nuget.ts";

export default packLibraries;
