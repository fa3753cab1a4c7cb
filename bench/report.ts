/** One line of the benchmark's table. */
export interface Row {
  readonly measure: string;
  readonly value: number;
  readonly unit: '×' | ' bytes' | '%';
  /** The first bar and the target, where the measure has them. */
  readonly bars?: { readonly sense: 'at most' | 'at least'; readonly first: number; readonly target: number };
  /** The figures behind the value. */
  readonly detail: string;
}

export function atMost(first: number, target: number): Row['bars'] {
  return { sense: 'at most', first, target };
}

export function atLeast(first: number, target: number): Row['bars'] {
  return { sense: 'at least', first, target };
}

export function duration(nanoseconds: number): string {
  if (nanoseconds < 1e3) return `${figure(nanoseconds)} ns`;
  return nanoseconds < 1e6 ? `${figure(nanoseconds / 1e3)} µs` : `${figure(nanoseconds / 1e6)} ms`;
}

export function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

export function meets({ value, bars }: Row, bar: 'first' | 'target'): boolean {
  return !bars || (bars.sense === 'at most' ? value <= bars[bar] : value >= bars[bar]);
}

export const HEADER = '| Measure | Result | First landing | Target | Behind it |\n|---|---|---|---|---|';

/** As Markdown, ready for `docs/performance.md`. */
export function formatRow(row: Row): string {
  const { measure, value, unit, bars, detail } = row;
  const verdict = (bar: 'first' | 'target'): string =>
    bars
      ? `${bars.sense === 'at most' ? '≤' : '≥'} ${figure(bars[bar])}${unit}: ${meets(row, bar) ? 'met' : 'missed'}`
      : '';
  return `| ${[measure, figure(value) + unit, verdict('first'), verdict('target'), detail].join(' | ')} |`;
}
