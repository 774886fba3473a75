export type Measurement = () => number | Promise<number>;

export function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The mean, without the highest and lowest tenths. */
export function typical(samples: readonly number[]): number {
  const cut = Math.floor(samples.length / 10);
  const middle = samples.toSorted((a, b) => a - b).slice(cut, samples.length - cut);
  return middle.reduce((sum, each) => sum + each) / middle.length;
}

/**
 * The samples of each measurement. A shared core changes speed from one second to the next, so the measurements take
 * short turns, and every change falls on all alike.
 */
export async function takeTurns(measurements: readonly Measurement[], rounds: number): Promise<number[][]> {
  const samples = measurements.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measurements.entries()) samples[index]?.push(await measure());
  }
  return samples;
}

/** The typical figure of each of two measurements, after a warm-up of half as many rounds. */
export async function race(first: Measurement, second: Measurement, rounds: number): Promise<[number, number]> {
  await takeTurns([first, second], rounds / 2);
  return (await takeTurns([first, second], rounds)).map(typical) as [number, number];
}
