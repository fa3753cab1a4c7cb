// A ratio of medians, and how far chance could have moved it.

import { Random } from './random.js';
import { median, quantile } from './timing.js';

export interface Estimate {
  readonly value: number;
  /** The 95% confidence interval. Unlike the quartiles of the rounds, it narrows as rounds are added. */
  readonly spread: readonly [low: number, high: number];
  readonly rounds: number;
}

const RESAMPLES = 1000;

/** `over[n]` and `under[n]` are of the same round, and are resampled together, since they met the same noise. */
export function ratioOf(over: readonly number[], under: readonly number[], scale = 1): Estimate {
  const random = new Random(0x5eed);
  const ratios = Array.from({ length: RESAMPLES }, (): number => {
    const drawn = over.map(() => random.below(over.length));
    const middle = (samples: readonly number[]): number => median(drawn.map((round) => samples[round] as number));
    return (scale * middle(over)) / middle(under);
  });
  const value = (scale * median(over)) / median(under);
  const [low, high] = [quantile(ratios, 0.025), quantile(ratios, 0.975)];
  return { value, spread: [Math.min(low, value), Math.max(high, value)], rounds: over.length };
}
