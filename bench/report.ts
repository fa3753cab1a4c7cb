import type { Size } from './estate.js';
import type { Estimate } from './spread.js';

/** The time of one check, for the chart. */
export interface Point {
  readonly size: Size;
  readonly of: string;
  readonly nanoseconds: number;
}

/** What is required and what is aimed for. */
export interface Bars {
  readonly sense: 'at most' | 'at least';
  readonly required: number;
  readonly target: number;
}

/** A figure. A single reading, as of memory, has no spread and no rounds. */
export interface Result extends Partial<Estimate> {
  readonly value: number;
  readonly unit: '×' | ' bytes' | '%';
  readonly bars?: Bars;
}

/** One line of the benchmark's table. */
export interface Row extends Result {
  readonly measure: string;
  /** The figures behind the value. */
  readonly detail: string;
  /** For a peer: on how many percent of the questions it answers as we do. */
  readonly agrees?: number;
  /** Printed, but left off the page. */
  readonly isAside?: boolean;
  readonly points?: readonly Point[];
}

/** Whether the row of that title is asked for. */
export type Wanted = (measure: string) => boolean;

export function atMost(required: number, target: number): Bars {
  return { sense: 'at most', required, target };
}

export function atLeast(required: number, target: number): Bars {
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

export function allowed(answers: Uint8Array): string {
  return `${figure((100 * answers.filter(Boolean).length) / answers.length)}% allowed`;
}

/** A bar is met or missed only if the whole spread lies on one side of it. */
export function verdictOn({ value, spread, bars }: Result, bar: 'required' | 'target'): 'met' | 'missed' | 'unclear' {
  if (!bars) return 'met';
  const meets = (end: number): boolean => (bars.sense === 'at most' ? end <= bars[bar] : end >= bars[bar]);
  const ends = spread ?? [value];
  return ends.every(meets) ? 'met' : ends.some(meets) ? 'unclear' : 'missed';
}

export const HEADER = '| Measure | Result | Spread | Required | Target | Behind it |\n|---|---|---|---|---|---|';

function barOf({ bars, unit }: Result, bar: 'required' | 'target'): string {
  return bars ? `${bars.sense === 'at most' ? '≤' : '≥'} ${figure(bars[bar])}${unit}` : '';
}

/** As a line of Markdown. */
export function formatRow(row: Row): string {
  const { measure, value, spread, rounds, unit, bars, detail, agrees } = row;
  const verdict = (bar: 'required' | 'target'): string => (bars ? `${barOf(row, bar)}: ${verdictOn(row, bar)}` : '');
  const range = spread ? `${spread.map(figure).join(' to ')} in ${rounds} rounds` : '';
  const behind = agrees === undefined ? detail : `${detail}; agrees on ${figure(agrees)}%`;
  return `| ${[measure, figure(value) + unit, range, verdict('required'), verdict('target'), behind].join(' | ')} |`;
}
