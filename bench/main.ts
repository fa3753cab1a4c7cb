// `npm run bench [-- NAME...]` prints the figures, and fails if a required bar is clearly missed. Each `--rows TEXT`
// keeps only the rows whose title has that text. With `--write` alone, it also puts them into the docs.

import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { analysis } from './measures/analysis.js';
import { expressions, filters } from './measures/calls.js';
import { caslConditions, caslQueries } from './measures/casl.js';
import { checks, peers } from './measures/checks.js';
import { command } from './measures/command.js';
import { features } from './measures/features.js';
import { growth } from './measures/growth.js';
import { host } from './measures/host.js';
import { inspector } from './measures/inspector.js';
import { pages, scopes } from './measures/listing.js';
import { replicas } from './measures/replicas.js';
import { route } from './measures/route.js';
import { authzen, soak } from './measures/server.js';
import { store } from './measures/store.js';
import { systems } from './measures/systems.js';
import { loading, memory } from './measures/upkeep.js';
import { writePages } from './page.js';
import { formatRow, HEADER, type Row, verdictOn, type Wanted } from './report.js';
import { collectGarbage } from './timing.js';

/** Those that time a start come first, while this process is small and quick to fork and to collect. */
const MEASURES: Record<string, (wanted: Wanted) => Iterable<Row> | AsyncIterable<Row>> = {
  command,
  loading,
  host,
  analysis,
  inspector,
  store,
  checks,
  filters,
  expressions,
  features,
  growth,
  memory,
  systems,
  scopes,
  pages,
  route,
  authzen,
  soak,
  replicas,
  peers,
  conditions: caslConditions,
  queries: caslQueries,
};

const {
  values: { write, rows: texts = [] },
  positionals: asked,
} = parseArgs({
  options: { write: { type: 'boolean' }, rows: { type: 'string', multiple: true } },
  allowPositionals: true,
});
if (write && asked.length + texts.length > 0)
  throw new Error('--write needs every row, so that the page is of one run');
const unknown = asked.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) throw new Error(`unknown measure '${unknown}'; there are ${Object.keys(MEASURES).join(', ')}`);

const wanted: Wanted = (measure) => texts.every((text) => measure.toLowerCase().includes(text.toLowerCase()));
const machine = `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model}`;
const results = new Map<string, Row[]>();
console.log(`${machine}\n\n${HEADER}`);
for (const [name, measure] of Object.entries(MEASURES)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  collectGarbage();
  const rows: Row[] = [];
  for await (const row of measure(wanted)) {
    if (!wanted(row.measure)) continue;
    rows.push(row);
    console.log(formatRow(row));
    if (verdictOn(row, 'required') === 'missed') process.exitCode = 1;
  }
  results.set(name, rows);
}
if (texts.length > 0 && [...results.values()].flat().length === 0)
  throw new Error(`no row has '${texts.join("' and '")}'`);
if (write) writePages(`Measured on ${machine}.`, results);
