export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function quantile(values: readonly number[], share: number): number {
  return Float64Array.from(values).sort()[Math.floor(values.length * share)] ?? Number.NaN;
}

export function collectGarbage(): void {
  if (!globalThis.gc) throw new Error('run with --expose-gc, as `npm run bench` does');
  globalThis.gc();
}
