// npm run fuzz:pauses -- [texts] [first seed]: has the C# compiler judge generated async functions and iterators.
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { differences, isRejected, judgeTexts } = await import("./csharp-judge.ts");
const { generatedPauses } = await import("./generator.ts");

const [count = 20_000, firstSeed = 1] = process.argv.slice(2).map(Number);
for (let [done, seed] = [0, firstSeed]; done < count; seed++) {
  const verdicts = judgeTexts(generatedPauses(seed, Math.min(1000, count - done)));
  const faults = differences(verdicts);
  for (const fault of faults) console.log(fault);
  const accepted = verdicts.filter(({ ilex }) => !isRejected(ilex)).length;
  console.log(JSON.stringify({ seed, texts: verdicts.length, accepted, faults: faults.length }));
  if (faults.length > 0) process.exitCode = 1;
  done += verdicts.length;
}
