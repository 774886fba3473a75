// npm run fuzz:parsers -- [inputs] [parser...]: hands damaged input to each parser.
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { mutate, parserNames } = await import("./mutation.ts");

const [count = 100_000, ...chosen] = process.argv.slice(2);
for (const name of chosen.length > 0 ? chosen : parserNames) {
  const { faults, ...tally } = mutate(name, 0, Number(count));
  for (const fault of new Map(faults.map((each) => [String(each.error).split("\n")[1], each])).values())
    console.log(fault);
  console.log(name, { ...tally, faults: faults.length });
  if (faults.length > 0) process.exitCode = 1;
}
