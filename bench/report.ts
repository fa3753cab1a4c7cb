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
  /** What is required and what is aimed for, where the measure has them. */
  readonly bars?: { readonly sense: 'at most' | 'at least'; readonly required: number; readonly target: number };
  /** The figures behind the value. */
  readonly detail: string;
  readonly points?: readonly Point[];
}

export function atMost(required: number, target: number): Row['bars'] {
  return { sense: 'at most', required, target };
}

export function atLeast(required: number, target: number): Row['bars'] {
  return { sense: 'at least', required, target };
}

export function duration(nanoseconds: number): string {
  if (nanoseconds < 1e3) return `${figure(nanoseconds)} ns`;
  if (nanoseconds < 1e6) return `${figure(nanoseconds / 1e3)} µs`;
  return nanoseconds < 1e9 ? `${figure(nanoseconds / 1e6)} ms` : `${figure(nanoseconds / 1e9)} s`;
}

export function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

export function meets({ value, bars }: Row, bar: 'required' | 'target'): boolean {
  return !bars || (bars.sense === 'at most' ? value <= bars[bar] : value >= bars[bar]);
}

export const HEADER = '| Measure | Result | Required | Target | Behind it |\n|---|---|---|---|---|';

/** As Markdown, ready for `docs/performance.md`. */
export function formatRow(row: Row): string {
  const { measure, value, unit, bars, detail } = row;
  const verdict = (bar: 'required' | 'target'): string =>
    bars
      ? `${bars.sense === 'at most' ? '≤' : '≥'} ${figure(bars[bar])}${unit}: ${meets(row, bar) ? 'met' : 'missed'}`
      : '';
  return `| ${[measure, figure(value) + unit, verdict('required'), verdict('target'), detail].join(' | ')} |`;
}
