// `npm run bench [-- NAME...]` prints the table of docs/performance.md, and fails if a first-landing bar is missed.

import { cpus } from 'node:os';
import { analysis } from './measures/analysis.js';
import { expressions, filters } from './measures/calls.js';
import { checks, peers } from './measures/checks.js';
import { command } from './measures/command.js';
import { inspector } from './measures/inspector.js';
import { replicas } from './measures/replicas.js';
import { route } from './measures/route.js';
import { authzen, soak } from './measures/server.js';
import { store } from './measures/store.js';
import { changes, loading, memory } from './measures/upkeep.js';
import { formatRow, HEADER, meets, type Row } from './report.js';
import { collectGarbage } from './timing.js';

/** Those that time a start come first, while this process is small and quick to fork and to collect. */
const MEASURES: Record<string, () => Iterable<Row> | AsyncIterable<Row>> = {
  command,
  loading,
  analysis,
  inspector,
  store,
  checks,
  filters,
  expressions,
  changes,
  memory,
  route,
  authzen,
  soak,
  replicas,
  peers,
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) throw new Error(`unknown measure '${unknown}'; there are ${Object.keys(MEASURES).join(', ')}`);

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model}\n\n${HEADER}`);
for (const [name, measure] of Object.entries(MEASURES)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  collectGarbage();
  for await (const row of measure()) {
    console.log(formatRow(row));
    if (!meets(row, 'first')) process.exitCode = 1;
  }
}
