// Puts a run's figures into docs/performance.md, each table between two comments.

import { readFileSync, writeFileSync } from 'node:fs';
import { chartOf } from './chart.js';
import { formatRow, HEADER, type Row } from './report.js';

const [PAGE, CHART] = ['docs/performance.md', 'docs/performance.svg'];

/** The rows of each measure, by its name. A comment lists the measures whose rows follow it. */
export function writePage(machine: string, results: ReadonlyMap<string, readonly Row[]>): void {
  const page = readFileSync(PAGE, 'utf8').replace(/<!-- bench: (.+) -->[\s\S]*?<!-- end -->/g, (_, names: string) => {
    const rows = names
      .split(' ')
      .flatMap((name) => results.get(name) ?? [])
      .filter((row) => !row.isAside);
    const text = names === 'machine' ? machine : [HEADER, ...rows.map(formatRow)].join('\n');
    return `<!-- bench: ${names} -->\n\n${text}\n\n<!-- end -->`;
  });
  writeFileSync(PAGE, page);
  writeFileSync(CHART, chartOf([...results.values()].flat().flatMap((row) => row.points ?? [])));
}
