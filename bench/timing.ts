/** Something to time. `run` does `operations` operations, and returns a value that depends on all of them. */
export interface Contender {
  readonly operations: number;
  readonly run: () => unknown;
  /** Called before each run, and not timed. */
  readonly prepare?: () => void;
}

const WARM_UP_ROUNDS = 2;

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function quantile(values: readonly number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(values.length * share)] ?? Number.NaN;
}

/**
 * The median nanoseconds per operation of each contender. They take turns, and each round starts with the next of
 * them, so that a noisy moment or a warm cache favours none.
 */
export function race<Name extends string>(contenders: Record<Name, Contender>, rounds = 9): Record<Name, number> {
  const turns = timeTurns(contenders, rounds);
  for (let turn = turns.next(); ; turn = turns.next()) {
    if (turn.done) return turn.value;
    turn.value.run();
  }
}

/** `race`, for contenders whose `run` returns a promise. */
export async function raceAsync<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds: number,
): Promise<Record<Name, number>> {
  const turns = timeTurns(contenders, rounds);
  for (let turn = turns.next(); ; turn = turns.next()) {
    if (turn.done) return turn.value;
    await turn.value.run();
  }
}

/** Yields each contender whose turn it is, and times it until it is resumed. */
function* timeTurns<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds: number,
): Generator<Contender, Record<Name, number>> {
  const lanes = Object.entries<Contender>(contenders).map(([name, contender]) => ({
    name,
    contender,
    samples: [] as number[],
  }));
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    for (const { contender, samples } of lanes) {
      contender.prepare?.();
      const start = performance.now();
      yield contender;
      if (round >= 0) samples.push(((performance.now() - start) * 1e6) / contender.operations);
    }
    lanes.push(...lanes.splice(0, 1));
  }
  return Object.fromEntries(lanes.map(({ name, samples }) => [name, median(samples)])) as Record<Name, number>;
}

export function collectGarbage(): void {
  if (!globalThis.gc) throw new Error('run with --expose-gc, as `npm run bench` does');
  globalThis.gc();
}
