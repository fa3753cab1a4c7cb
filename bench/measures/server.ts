// The server under load, with token authentication on. It has one core, and the load generator the other.

import { type ChildProcess, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { proxmox } from 'permtree';
import { openStore } from 'permtree/store';
import { scratchSqlite } from '../databases.js';
import { generateEstate, type Size } from '../estate.js';
import { bytesOf, Client, type Request } from '../load-generator.js';
import { atLeast, atMost, duration, figure, type Row } from '../report.js';
import { type Program, raceServers, whileServing } from '../server-race.js';
import { ratioOf } from '../spread.js';
import { median } from '../timing.js';

const SOAK = { rounds: 60, warmUp: 10, requests: 10_000, writeEvery: 100 };

interface Site {
  readonly program: Program;
  readonly evaluations: readonly Request[];
}

export async function* authzen(): AsyncIterable<Row> {
  for (const size of ['small', 'medium'] as const) yield* await withSite(size, (site) => compare(size, site));
}

async function compare(size: Size, { program, evaluations }: Site): Promise<Row[]> {
  const { time, tails } = await raceServers(program, ['bare', 'permtree'], evaluations);
  return [
    {
      measure: `AuthZEN throughput, against a bare Fastify route with the same body (${size})`,
      ...(await time.ratio('bare', 'permtree', atLeast(70, 70), '%')),
      detail: `${figure(1e9 / time.of('permtree'))} requests a second against ${figure(1e9 / time.of('bare'))}`,
    },
    {
      measure: `AuthZEN p99 latency in the median round, over that route's (${size})`,
      isAside: true,
      ...ratioOf(tails.permtree, tails.bare),
      unit: '×',
      detail: `${duration(median(tails.permtree))} against ${duration(median(tails.bare))}`,
    },
  ];
}

/** Any reply but a 200 ends the benchmark. */
export async function* soak(): AsyncIterable<Row> {
  const [before, after] = await withSite('small', ({ program, evaluations }) =>
    whileServing(program, (urls: Record<'permtree', string>, child) =>
      memoryUnderLoad(urls.permtree, child, evaluations),
    ),
  );
  const requests = (SOAK.rounds - SOAK.warmUp) * SOAK.requests;
  const megabytes = (kind: 'heapUsed' | 'rss'): string =>
    `${figure(before[kind] / 1e6)} to ${figure(after[kind] / 1e6)} MB`;
  yield {
    measure: `The server's heap after ${figure(requests)} requests, one in ${SOAK.writeEvery} a write, over before`,
    value: after.heapUsed / before.heapUsed,
    unit: '×',
    bars: atMost(1.1, 1.1),
    detail: `heap ${megabytes('heapUsed')}, resident ${megabytes('rss')}; no error`,
  };
}

/** The server's memory after the warm-up, and at the end. */
async function memoryUnderLoad(
  url: string,
  child: ChildProcess,
  evaluations: readonly Request[],
): Promise<[NodeJS.MemoryUsage, NodeJS.MemoryUsage]> {
  const samples: NodeJS.MemoryUsage[] = [];
  for (let round = 1; round <= SOAK.rounds; round++) {
    const client = await Client.open(url);
    await client.send(mixed(evaluations, round).map(bytesOf));
    client.close();
    if (round !== SOAK.warmUp && round !== SOAK.rounds) continue;
    child.send('memory');
    samples.push((await once(child, 'message'))[0]);
  }
  return samples as [NodeJS.MemoryUsage, NodeJS.MemoryUsage];
}

/** Each even round revokes what the round before it granted, on VMs that no earlier round has named. */
function mixed(evaluations: readonly Request[], round: number): Request[] {
  const start = (round * SOAK.requests) % evaluations.length;
  return evaluations.slice(start, start + SOAK.requests).map((evaluation, at): Request => {
    const { headers } = evaluation;
    const path = `/vms/${Math.ceil(round / 2) * 100_000 + at}`;
    const body = { path, users: 'user1@pve', roles: 'PVEAuditor', delete: round % 2 === 0 };
    if (at % SOAK.writeEvery === 0) return { method: 'PUT', path: '/api2/json/access/acl', headers, body };
    return at % 10 === 0
      ? { path: `/api2/json/access/permissions?userid=user1@pve&path=${path}`, headers }
      : evaluation;
  });
}

/** The caller is a separated token that administers the cluster, and asks about others. */
async function withSite<T>(size: Size, use: (site: Site) => Promise<T>): Promise<T> {
  const { config, queries } = generateEstate(size);
  const scratch = scratchSqlite();
  const location = await scratch.place(size);
  const store = await openStore(location);
  await store.replace({ model: proxmox, config });
  await store.close();
  const permtree = (line: string): string =>
    execFileSync(process.execPath, ['dist/cli/main.cjs', '--store', location, ...line.split(' ')], {
      encoding: 'utf8',
    });
  permtree('user add app@pve');
  const { value } = JSON.parse(permtree('user token add app@pve pdp --output-format json'));
  permtree('acl modify / --users app@pve --tokens app@pve!pdp --roles Administrator');

  const headers = { Authorization: `PVEAPIToken=app@pve!pdp=${value}` };
  const evaluations = queries.map(({ subject, path, privilege }): Request => {
    const resource = { type: 'vms', id: path.slice('/vms/'.length) };
    const body = { subject: { type: 'user', id: subject }, action: { name: privilege }, resource };
    return { method: 'POST', path: '/access/v1/evaluation', headers, body };
  });
  try {
    return await use({ program: ['bench/decision-server.ts', location], evaluations });
  } finally {
    scratch.remove();
  }
}
