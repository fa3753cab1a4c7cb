import { stat } from 'node:fs/promises';
import type { Streams } from '../invocation.js';

/** Parsing cannot report while it runs, so work on this many bytes is announced before it starts. */
const LONG_INPUT = 2 * 2 ** 20;
const LONG_MILLISECONDS = 1000;

/** A function that names each new step on standard error, once the work on `files` has turned out to be long. */
export async function createProgress(files: readonly string[], { stderr }: Streams): Promise<(step: string) => void> {
  const sizes = await Promise.all(files.map(async (file) => (await stat(file).catch(() => undefined))?.size ?? 0));
  const isLarge = sizes.reduce((sum, size) => sum + size, 0) > LONG_INPUT;
  const start = performance.now();
  let last = '';
  return (step) => {
    const elapsed = performance.now() - start;
    if (step === last || (!isLarge && elapsed < LONG_MILLISECONDS)) return;
    stderr.write(`${(elapsed / 1000).toFixed(1)} s: ${step}\n`);
    last = step;
  };
}
