import type { Size } from '../estate.js';
import type { Request } from '../load-generator.js';
import { atLeast, figure, type Row, type Wanted } from '../report.js';
import { raceServers } from '../server-race.js';
import { worldOf } from '../worlds.js';

/** The small estate shows what the plugin costs. The medium one adds a check whose every read misses the cache. */
export async function* route(wanted: Wanted): AsyncIterable<Row> {
  for (const size of ['small', 'medium'] as const) {
    const measure = `A guarded Fastify route's throughput, against the same route bare (${size})`;
    if (wanted(measure)) yield await compare(size, measure);
  }
}

/** The server has one core and the load generator the other. Each request is allowed, so both servers reply alike. */
async function compare(size: Size, measure: string): Promise<Row> {
  const { engine, queries } = worldOf(size);
  const requests = queries
    .filter(({ subject, path }) => engine.can(subject, path, 'VM.Audit'))
    .map(({ subject, path }): Request => ({ path: `${path}/status`, headers: { From: subject } }));

  const { time } = await raceServers(['bench/route-server.ts', size], ['bare', 'guarded'], requests);
  return {
    measure,
    ...(await time.ratio('bare', 'guarded', atLeast(90, 97), '%')),
    detail: `${figure(1e9 / time.of('guarded'))} requests a second against ${figure(1e9 / time.of('bare'))}`,
  };
}
