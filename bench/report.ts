import type { Size } from './estate.js';

/** The time of one check, for the chart. */
export interface Point {
  readonly size: Size;
  readonly of: string;
  readonly nanoseconds: number;
}

/** One line of the benchmark's table. */
export interface Row {
  readonly measure: string;
  readonly value: number;
  readonly unit: '×' | ' bytes' | '%';
  /** The first bar and the target, where the measure has them. */
  readonly bars?: { readonly sense: 'at most' | 'at least'; readonly first: number; readonly target: number };
  /** The figures behind the value. */
  readonly detail: string;
  readonly points?: readonly Point[];
}

export function atMost(first: number, target: number): Row['bars'] {
  return { sense: 'at most', first, target };
}

export function atLeast(first: number, target: number): Row['bars'] {
  return { sense: 'at least', first, target };
}

export function duration(nanoseconds: number): string {
  if (nanoseconds < 1e3) return `${figure(nanoseconds)} ns`;
  if (nanoseconds < 1e6) return `${figure(nanoseconds / 1e3)} µs`;
  return nanoseconds < 1e9 ? `${figure(nanoseconds / 1e6)} ms` : `${figure(nanoseconds / 1e9)} s`;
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
