export type Measurement = () => number | Promise<number>;

export function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function mean(samples: readonly number[]): number {
  return samples.reduce((sum, each) => sum + each) / samples.length;
}

/** The mean, without the highest and lowest tenths. */
export function typical(samples: readonly number[]): number {
  const cut = Math.floor(samples.length / 10);
  return mean(samples.toSorted((a, b) => a - b).slice(cut, samples.length - cut));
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

/** Two means, after a warm-up of half as many rounds. No round is dropped, since the slow ones pay for garbage collection. */
export async function race(first: Measurement, second: Measurement, rounds: number): Promise<[number, number]> {
  await takeTurns([first, second], rounds / 2);
  return (await takeTurns([first, second], rounds)).map(mean) as [number, number];
}
