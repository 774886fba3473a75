// Gives declarations to Ilex and to run-time Reflection.Emit. Either both refuse, or reflection sees the same.
import { rmSync } from "node:fs";
import { IlexError } from "ilex";
import { scratch } from "../../harness/dotnet.ts";
import { answersOf, Dice } from "../judges.ts";
import { declare } from "./declare.ts";
import { Generator } from "./generator.ts";
import { judge } from "./library.ts";

function attempt(number) {
  const declaration = { name: `Generated${number}`, ...new Generator(new Dice(number)).declaration() };
  try {
    return { declaration, bytes: Buffer.from(declare(declaration).bytes).toString("base64") };
  } catch (error) {
    if (!(error instanceof IlexError)) throw new Error(`Declaration ${number} broke Ilex.`, { cause: error });
    return { declaration, refusal: error.message };
  }
}

function faultOf({ refusal }, answer) {
  // The runtime crashes on a few of those that it should refuse.
  if (!answer.startsWith("{")) return !refusal && `.NET ${answer}`;
  const { ilex, dotnet } = JSON.parse(answer);
  if (refusal) return dotnet.seen && `Only Ilex refuses: ${refusal}`;
  if (ilex.refusal) return `It builds, but does not load: ${ilex.refusal}`;
  if (dotnet.refusal) return `Only .NET refuses: ${dotnet.refusal}`;
  const [ours, theirs] = [ilex, dotnet].map(({ seen }) => seen.split("\n"));
  const at = ours.findIndex((line, index) => line !== theirs[index]);
  return ilex.seen !== dotnet.seen && `They differ:\n${ours[at]}\n${theirs.at(at)}`;
}

/** Declarations are numbered, and a number always gives the same one. */
export function tryDeclarations(first, count) {
  const attempts = Array.from({ length: count }, (_, index) => attempt(first + index));
  const folder = scratch();
  const answers = answersOf(
    [judge],
    attempts.map((each) => JSON.stringify(each)),
    folder,
  );
  rmSync(folder, { recursive: true });
  const faults = attempts.flatMap((each, index) => {
    const fault = faultOf(each, answers[index]);
    return fault ? [`Declaration ${first + index}: ${fault}\n${JSON.stringify(each.declaration)}`] : [];
  });
  return { passed: attempts.filter(({ bytes }) => bytes).length, faults };
}
