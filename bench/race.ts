// Contenders take turns, round after round, and a ratio that lies too near its required bar gets more rounds.

import { type Bars, type Result, verdictOn } from './report.js';
import { ratioOf } from './spread.js';
import { median } from './timing.js';

/** Something to time. `run` does `operations` operations, and returns a value that depends on all of them. */
export interface Contender {
  readonly operations: number;
  /** A promise is awaited. */
  readonly run: () => unknown;
  /** Called before each run, and not timed. */
  readonly prepare?: () => void;
}

/** Takes one turn, and gives its nanoseconds per operation. Warm-up rounds have negative numbers. */
export type Lane = (round: number) => number | Promise<number>;

const WARM_UP_ROUNDS = 2;
/** An unclear ratio gets up to this many times its first rounds, and none starts after this long. */
export const REPEATS = { times: 16, milliseconds: 120_000 } as const;

/** Every round that the lanes have run. None is ever dropped, so a repeat cannot pick a lucky run. */
export class Race<Name extends string> {
  readonly #lanes: { readonly name: string; readonly turn: Lane; readonly samples: number[] }[];
  readonly #batch: number;
  #round: number;

  private constructor(lanes: Record<Name, Lane>, rounds: number, warmUp: number) {
    this.#lanes = Object.entries<Lane>(lanes).map(([name, turn]) => ({ name, turn, samples: [] }));
    this.#batch = rounds;
    this.#round = -warmUp;
  }

  /** Warms the lanes up, and runs their first `rounds`. */
  static async run<Name extends string>(
    lanes: Record<Name, Lane>,
    rounds: number,
    warmUp: number,
  ): Promise<Race<Name>> {
    const race = new Race(lanes, rounds, warmUp);
    while (race.#round < rounds) await race.#runRound();
    return race;
  }

  /** The median nanoseconds per operation, over the rounds so far. */
  of(name: Name): number {
    return median(this.#samplesOf(name));
  }

  /** The time of `over` divided by that of `under`, after as many further rounds as the required bar calls for. */
  async ratio(over: Name, under: Name, bars?: Bars, unit: '×' | '%' = '×'): Promise<Result> {
    const deadline = performance.now() + REPEATS.milliseconds;
    const mayRepeat = (): boolean => this.#round < REPEATS.times * this.#batch && performance.now() < deadline;
    for (;;) {
      const result = { ...ratioOf(this.#samplesOf(over), this.#samplesOf(under), unit === '%' ? 100 : 1), unit, bars };
      if (verdictOn(result, 'required') !== 'unclear' || !mayRepeat()) return result;
      // The rounds double, since each look at the result is another chance for noise to seem clear.
      for (let left = this.#round; left > 0 && mayRepeat(); left--) await this.#runRound();
    }
  }

  /** Each round starts with the next lane, so that a noisy moment or a warm cache favours none. */
  async #runRound(): Promise<void> {
    for (const { turn, samples } of this.#lanes) {
      const nanoseconds = await turn(this.#round);
      if (this.#round >= 0) samples.push(nanoseconds);
    }
    this.#lanes.push(...this.#lanes.splice(0, 1));
    this.#round++;
  }

  #samplesOf(name: Name): readonly number[] {
    return this.#lanes.find((lane) => lane.name === name)?.samples ?? [];
  }
}

/** Times the contenders by this process's clock. */
export function race<Name extends string>(contenders: Record<Name, Contender>, rounds = 9): Promise<Race<Name>> {
  const lanes = Object.entries<Contender>(contenders).map(([name, contender]) => [name, () => timeTurn(contender)]);
  return Race.run(Object.fromEntries(lanes) as Record<Name, Lane>, rounds, WARM_UP_ROUNDS);
}

async function timeTurn({ prepare, run, operations }: Contender): Promise<number> {
  prepare?.();
  const start = performance.now();
  const result = run();
  if (result instanceof Promise) await result;
  return ((performance.now() - start) * 1e6) / operations;
}
