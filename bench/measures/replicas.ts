// How long a commit takes to show in another process. Both read the machine's one monotonic clock.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { proxmox } from 'permtree';
import { openStore } from 'permtree/store';
import { onEachDatabase, type Scratch } from '../databases.js';
import { generateEstate } from '../estate.js';
import { duration, type Row } from '../report.js';
import { ratioOf } from '../spread.js';
import { median, quantile } from '../timing.js';

const COMMITS = 300;

export function replicas(): AsyncIterable<Row> {
  return onEachDatabase(measure);
}

async function* measure(scratch: Scratch): AsyncIterable<Row> {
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
      delays.push(Number(BigInt((await seen)[0]) - start));
    }
    yield {
      measure: `From the start of a commit to its effect in another process, over the commit (${scratch.name}, medium)`,
      ...ratioOf(delays, commits),
      unit: '×',
      detail: `${duration(median(delays))} against ${duration(median(commits))}; p99 ${duration(quantile(delays, 0.99))}`,
    };
  } finally {
    replica.kill();
    await store.close();
  }
}
