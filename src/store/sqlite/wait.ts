import { setTimeout as sleep } from 'node:timers/promises';
import { LOCK_TIMEOUT } from '../database.js';
import { unavailable } from '../errors.js';

/** What an attempt returns if another connection has the lock. */
export const BUSY = Symbol('busy');

/**
 * The limit on a pause grows with the wait, in milliseconds. It stays low, because SQLite keeps no queue: rare
 * attempts never find the gaps between a busy writer's commits.
 */
const PAUSE = { first: 4, last: 40, growth: 0.1 };

/** Repeats `attempt` until it gets its lock, and leaves the event loop idle in between. `name` is for messages. */
export async function whenUnlocked<T>(
  name: string,
  attempt: () => T | typeof BUSY | Promise<T | typeof BUSY>,
): Promise<T> {
  const start = performance.now();
  do {
    const result = await attempt();
    if (result !== BUSY) return result;
    await sleep(Math.random() * Math.min(PAUSE.last, PAUSE.first + (performance.now() - start) * PAUSE.growth));
  } while (performance.now() - start < LOCK_TIMEOUT);
  throw unavailable(name, `another process has kept it locked for ${LOCK_TIMEOUT / 1000} seconds`);
}
