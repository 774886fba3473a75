// npm run fuzz:text -- [texts] [first seed]: has the C# compiler judge generated text.
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { differences, isRejected, judgeTexts } = await import("./csharp-judge.ts");
const { generatedConstructs, generatedTexts } = await import("./generator.ts");

const [count = 50_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const batch = 2500;
for (let [done, seed] = [0, firstSeed]; done < count; seed++) {
  const verdicts = judgeTexts([...generatedConstructs(seed, batch * 0.8), ...generatedTexts(seed, batch * 0.2)]);
  const faults = differences(verdicts);
  for (const fault of faults) console.log(fault);
  const accepted = verdicts.filter(({ ilex }) => !isRejected(ilex)).length;
  console.log(JSON.stringify({ seed, texts: verdicts.length, accepted, faults: faults.length }));
  if (faults.length > 0) process.exitCode = 1;
  done += verdicts.length;
}
