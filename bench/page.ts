// Puts a run's figures into the docs, each table between two comments.

import { readFileSync, writeFileSync } from 'node:fs';
import { chartOf } from './chart.js';
import { SIZES, type Size } from './estate.js';
import { figure, type Point, type Row } from './report.js';

/** The rows of each measure, by its name. */
type Results = ReadonlyMap<string, readonly Row[]>;

const TITLE = /^(.*?)(?: \(([^()]+)\))?$/;

export function writePages(machine: string, results: Results): void {
  const rowsOf = (names: string): Row[] => names.split(' ').flatMap((name) => results.get(name) ?? []);
  const points = [...results.values()].flat().flatMap((row) => row.points ?? []);
  fill('README.md', () => headlineOf(results, points));
  fill('docs/performance.md', (names) => (names === 'machine' ? machine : tableOf(rowsOf(names))));
  writeFileSync('docs/performance.svg', chartOf(points));
}

/** A comment lists the measures whose rows follow it. */
function fill(page: string, textFor: (names: string) => string): void {
  const text = readFileSync(page, 'utf8').replace(
    /<!-- bench: (.+) -->[\s\S]*?<!-- end -->/g,
    (_, names: string) => `<!-- bench: ${names} -->\n\n${textFor(names)}\n\n<!-- end -->`,
  );
  writeFileSync(page, text);
}

/** Rows whose titles differ only in the brackets at their end share a line. */
export function tableOf(rows: readonly Row[]): string {
  const byTitle = new Map<string, Row[]>();
  for (const row of rows.filter(({ isAside }) => !isAside)) {
    const [, title = ''] = TITLE.exec(row.measure) ?? [];
    byTitle.set(title, [...(byTitle.get(title) ?? []), row]);
  }
  const lines = Array.from(byTitle, ([title, alike]) => cellsOf(title, alike));
  return markdown(['Measure', 'Result', 'Spread'], lines);
}

function cellsOf(title: string, rows: readonly Row[]): string[] {
  const each = (textOf: (row: Row) => string | undefined): string =>
    rows.flatMap((row) => textOf(row) ?? []).join(' / ');
  const variants = each(({ measure }) => TITLE.exec(measure)?.[2]);
  const agreements = each(({ agrees }) => (agrees === undefined ? undefined : `${figure(agrees)}%`));
  return [
    variants ? `${title} (${variants})` : title,
    each(({ value, unit }) => figure(value) + unit) + (agreements && `; agrees on ${agreements}`),
    each(
      ({ value, spread }) => spread && `±${Math.ceil((100 * Math.max(value - spread[0], spread[1] - value)) / value)}%`,
    ),
  ];
}

function headlineOf(results: Results, points: readonly Point[]): string {
  const lines = (Object.keys(SIZES) as Size[]).map((size) => {
    const times = ['permtree', 'permtree, realistic'].map((of) => {
      const point = points.find((each) => each.size === size && each.of === of);
      return point ? `${(point.nanoseconds / 1000).toFixed(2)} µs` : '';
    });
    const leads = ['peers', 'conditions'].map((name) => {
      const row = results.get(name)?.find(({ measure }) => measure.includes('CASL') && measure.endsWith(`(${size})`));
      return row ? `${Math.round(row.value)}×` : '';
    });
    return [SIZES[size].entries.toLocaleString('en'), ...times, ...leads];
  });
  return markdown(
    ['Entries', 'One bare check', 'One realistic check', 'Speed over CASL, bare', 'With the three policies'],
    lines,
  );
}

function markdown(header: readonly string[], lines: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [line(header), `${'|---'.repeat(header.length)}|`, ...lines.map(line)].join('\n');
}
