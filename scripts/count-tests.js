// Prints the totals of some vitest JSON reports. A file that failed before running any test counts as one failure.
import { readFileSync } from "node:fs";

const files = process.argv.slice(2).flatMap((path) => JSON.parse(readFileSync(path, "utf8")).testResults);
const tests = files.flatMap((file) => (file.assertionResults.length > 0 ? file.assertionResults : [file]));
const passed = tests.filter(({ status }) => status === "passed").length;
console.log(`${passed} passed, ${tests.length - passed} failed`);
process.exitCode = passed > 0 && passed === tests.length ? 0 : 1;
