// Serves an estate as `permtree serve` does, beside a bare route that takes the same body, on two loopback ports.
// `server-race.ts` starts and stops it, and `measures/server.ts` asks it for its memory.

import Fastify from 'fastify';
import { buildServer } from 'permtree/server';
import { openStore } from 'permtree/store';
import { collectGarbage } from './timing.js';

const LOOPBACK = { host: '127.0.0.1', port: 0 };

// The lines are made as `serve` makes them, and then dropped.
const logger = { level: 'info', stream: { write: (): void => {} } };
const server = await buildServer({ store: await openStore(process.argv[2] as string), logger });
const bare = Fastify().post('/access/v1/evaluation', () => ({ decision: true }));

process.on('disconnect', () => process.exit());
process.on('message', () => {
  collectGarbage();
  process.send?.(process.memoryUsage());
});
process.send?.({ bare: await bare.listen(LOOPBACK), permtree: await server.listen(LOOPBACK) });
