// How long a commit takes to show in another process, and whether that one answers while it loads.
// Both read the machine's one monotonic clock.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { proxmox } from 'permtree';
import { openStore } from 'permtree/store';
import { onEachDatabase, type Scratch } from '../databases.js';
import { generateEstate } from '../estate.js';
import type { Report } from '../replica.js';
import { duration, type Row } from '../report.js';
import { ratioOf } from '../spread.js';
import { median, quantile } from '../timing.js';
import { worldOf } from '../worlds.js';

const COMMITS = 300;
const RELOADS = 3;

export async function* replicas(): AsyncIterable<Row> {
  yield* onEachDatabase(following);
  yield* onEachDatabase(reloading);
}

async function* following(scratch: Scratch): AsyncIterable<Row> {
  const location = await scratch.place('medium');
  const store = await openStore(location);
  await store.replace({ model: proxmox, config: generateEstate('medium').config });
  const replica = fork('bench/replica.ts', [location]);
  try {
    await once(replica, 'message');
    const [commits, delays]: [number[], number[]] = [[], []];
    for (let count = 0; count < COMMITS; count++) {
      // The replica must be idle, so that it learns of the commit by being told.
      await sleep(10);
      const seen = once(replica, 'message');
      const start = process.hrtime.bigint();
      await store.commit([
        { op: count % 2 ? 'revoke' : 'grant', path: '/vms', subject: 'user1@pve', role: 'NoAccess' },
      ]);
      commits.push(Number(process.hrtime.bigint() - start));
      delays.push(Number(BigInt(((await seen) as [Report])[0].seenAt) - start));
    }
    yield {
      measure: `From the start of a commit to its effect in another process, over the commit (${scratch.name})`,
      ...ratioOf(delays, commits),
      unit: '×',
      detail: `${duration(median(delays))} against ${duration(median(commits))}; p99 ${duration(quantile(delays, 0.99))}`,
    };
  } finally {
    replica.kill();
    await store.close();
  }
}

/** The whole config is replaced, so the replica must load it anew. */
async function* reloading(scratch: Scratch): AsyncIterable<Row> {
  const location = await scratch.place('large');
  const [store, contents] = [await openStore(location), { model: proxmox, config: worldOf('large').config }];
  const replica = fork('bench/replica.ts', [location, 'pauses']);
  try {
    await once(replica, 'message');
    const [pauses, loads]: [number[], number[]] = [[], []];
    for (let count = 0; count < RELOADS; count++) {
      const seen = once(replica, 'message');
      await store.replace(contents);
      const start = process.hrtime.bigint();
      const [{ seenAt, longestPause }] = (await seen) as [Report];
      pauses.push(longestPause);
      loads.push(Number(BigInt(seenAt) - start));
    }
    yield {
      measure: `A replica's longest pause while it reloads a large store, against the whole reload (${scratch.name})`,
      ...ratioOf(pauses, loads, 100),
      unit: '%',
      detail: `${duration(median(pauses))} against ${duration(median(loads))}`,
    };
  } finally {
    replica.kill();
    await store.close();
  }
}
