// npm run fuzz:text -- [texts] [first seed]: has the C# compiler judge generated text.
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { differences, isRejected, judgeTexts } = await import("./csharp-judge.ts");
const { generatedConstructs, generatedMatches, generatedTexts } = await import("./generator.ts");

const [count = 50_000, firstSeed = 1] = process.argv.slice(2).map(Number);
for (let [done, seed] = [0, firstSeed]; done < count; seed++) {
  const verdicts = judgeTexts([
    ...generatedConstructs(seed, 1000),
    ...generatedMatches(seed, 3500),
    ...generatedTexts(seed, 1000),
  ]);
  const faults = differences(verdicts);
  for (const fault of faults) console.log(fault);
  const accepted = verdicts.filter(({ ilex }) => !isRejected(ilex)).length;
  console.log(JSON.stringify({ seed, texts: verdicts.length, accepted, faults: faults.length }));
  if (faults.length > 0) process.exitCode = 1;
  done += verdicts.length;
}
