// Follows a store, and reports each new revision. `measures/replicas.ts` starts and stops it.

import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { openStore } from 'permtree/store';

/** In nanoseconds. */
export interface Report {
  /** When the revision showed, by the machine's monotonic clock. */
  readonly seenAt: string;
  /** The longest that the process could have answered nothing since its last report, if it is told to watch that. */
  readonly longestPause: number;
}

const [location, watchesPauses] = process.argv.slice(2);
const store = await openStore(location as string);
const pauses = monitorEventLoopDelay({ resolution: 1 });
if (watchesPauses) pauses.enable();
process.on('disconnect', () => process.exit());
for (;;) {
  const seenAt = `${process.hrtime.bigint()}`;
  // The last pause is recorded only once it is over.
  if (watchesPauses) await sleep(10);
  process.send?.({ seenAt, longestPause: pauses.max } satisfies Report);
  pauses.reset();
  await store.waitFor(store.revision + 1, { timeout: 120_000 });
}
