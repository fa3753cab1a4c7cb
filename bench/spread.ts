// The median of the rounds' ratios, and how far chance could have moved it.

import { Random } from './random.js';
import { median, quantile } from './timing.js';

export interface Estimate {
  readonly value: number;
  /** The 95% confidence interval. Unlike the quartiles of the rounds, it narrows as rounds are added. */
  readonly spread: readonly [low: number, high: number];
  readonly rounds: number;
}

const RESAMPLES = 1000;

/**
 * `over[n]` and `under[n]` are of the same round. A shared machine halves its speed for seconds at a time, which a round's
 * ratio cancels. Of two separate medians, one could lie in a slow spell and the other in a fast one.
 */
export function ratioOf(over: readonly number[], under: readonly number[], scale = 1): Estimate {
  const ratios = over.map((time, round) => (scale * time) / (under[round] as number));
  const random = new Random(0x5eed);
  const medians = Array.from({ length: RESAMPLES }, () => median(ratios.map(() => random.pick(ratios))));
  const value = median(ratios);
  const [low, high] = [quantile(medians, 0.025), quantile(medians, 0.975)];
  return { value, spread: [Math.min(low, value), Math.max(high, value)], rounds: over.length };
}
