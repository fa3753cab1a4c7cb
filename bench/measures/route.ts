import type { Size } from '../estate.js';
import type { Request } from '../load-generator.js';
import { atLeast, figure, type Row, type Wanted } from '../report.js';
import type { Framework } from '../route-server.js';
import { raceServers } from '../server-race.js';
import { worldOf } from '../worlds.js';

interface Comparison {
  readonly framework: Framework;
  readonly baseline: string;
  /** Percentages of the baseline's throughput. */
  readonly required: number;
  readonly target: number;
}

const EMPTY_MIDDLEWARE = 'the same route with a middleware that does nothing';
const COMPARISONS: readonly Comparison[] = [
  { framework: 'Fastify', baseline: 'the same route bare', required: 90, target: 97 },
  { framework: 'Express', baseline: EMPTY_MIDDLEWARE, required: 90, target: 97 },
  { framework: 'Hono', baseline: EMPTY_MIDDLEWARE, required: 85, target: 95 },
];

/** The small estate shows what the guard costs. The medium one adds a check whose every read misses the cache. */
export async function* route(wanted: Wanted): AsyncIterable<Row> {
  for (const comparison of COMPARISONS) {
    for (const size of ['small', 'medium'] as const) {
      const measure = `A guarded ${comparison.framework} route's throughput, against ${comparison.baseline} (${size})`;
      if (wanted(measure)) yield await compare(comparison, size, measure);
    }
  }
}

/** The server has one core and the load generator the other. Each request is allowed, so both servers reply alike. */
async function compare({ framework, required, target }: Comparison, size: Size, measure: string): Promise<Row> {
  const { engine, queries } = worldOf(size);
  const requests = queries
    .filter(({ subject, path }) => engine.can(subject, path, 'VM.Audit'))
    .map(({ subject, path }): Request => ({ path: `${path}/status`, headers: { From: subject } }));

  const { time } = await raceServers(['bench/route-server.ts', framework, size], ['bare', 'guarded'], requests);
  return {
    measure,
    ...(await time.ratio('bare', 'guarded', atLeast(required, target), '%')),
    detail: `${figure(1e9 / time.of('guarded'))} requests a second against ${figure(1e9 / time.of('bare'))}`,
  };
}
