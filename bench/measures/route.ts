import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Size } from '../estate.js';
import { loadTest, type Request } from '../load-generator.js';
import { atLeast, figure, type Row } from '../report.js';
import { median } from '../timing.js';
import { worldOf } from '../worlds.js';

/** Many short turns, so that both servers meet the same noise. */
const ROUNDS = 201;
const WARM_UP_ROUNDS = 20;
const REQUESTS_A_ROUND = 2000;

/** The small estate shows what the plugin costs. The medium one adds a check whose every read misses the cache. */
export async function* route(): AsyncIterable<Row> {
  yield { ...(await compare('small')), bars: atLeast(90, 97) };
  yield await compare('medium');
}

/** The server has one core and the load generator the other. Each request is allowed, so both servers reply alike. */
async function compare(size: Size): Promise<Row> {
  const { engine, queries } = worldOf(size);
  const requests = queries
    .filter(({ subject, path }) => engine.can(subject, path, 'VM.Audit'))
    .map(({ subject, path }): Request => ({ path: `${path}/status`, from: subject }));

  const server = fork('bench/route-server.ts', [size]);
  try {
    const [urls] = (await once(server, 'message')) as [Record<'bare' | 'guarded', string>];
    const rates = { bare: [] as number[], guarded: [] as number[] };
    for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
      const start = (round * REQUESTS_A_ROUND) % (requests.length - REQUESTS_A_ROUND);
      for (const name of round % 2 ? (['bare', 'guarded'] as const) : (['guarded', 'bare'] as const)) {
        const rate = await loadTest(urls[name], requests.slice(start, start + REQUESTS_A_ROUND));
        if (round >= WARM_UP_ROUNDS) rates[name].push(rate);
      }
    }
    const [bare, guarded] = [median(rates.bare), median(rates.guarded)];
    return {
      measure: `A guarded Fastify route's throughput, against the same route bare (${size})`,
      value: (100 * guarded) / bare,
      unit: '%',
      detail: `${figure(guarded)} requests a second against ${figure(bare)}`,
    };
  } finally {
    server.kill();
  }
}
