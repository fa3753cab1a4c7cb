// What the analyses cost on the medium estate, against loading it.

import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Change, Engine, formatUserCfg, parseUserCfg, proxmox, proxmox8 } from 'permtree';
import { diff, explain, lint } from 'permtree/analysis';
import { type Estate, generateEstate } from '../estate.js';
import { type Race, race } from '../race.js';
import { atMost, type Bars, duration, figure, type Row } from '../report.js';

const LOG_LINES = { short: 100_000, long: 1_000_000 };

export async function* analysis(): AsyncIterable<Row> {
  const estate = generateEstate('medium');
  const userCfg = formatUserCfg(estate.config);
  const load = (): Engine => new Engine(proxmox, parseUserCfg(userCfg).config);
  const [engine, edited, old] = [load(), load(), new Engine<string>(proxmox8, estate.config)];
  edited.apply(editsOf(estate));

  const once = (run: () => unknown): { operations: number; run: () => unknown } => ({ operations: 1, run });
  const time = await race(
    {
      load: once(load),
      lint: once(() => lint(engine, { userCfg })),
      diff: once(() => diff(engine, edited)),
      explain: once(() => explain(engine, 'user1@pve', '/vms/100', 'Sys.Modify')),
    },
    5,
  );
  yield overLoading('`lint`', time, 'lint', atMost(10, 10));
  yield overLoading('`diff` after 300 edits', time, 'diff', atMost(10, 10));
  yield overLoading('`explain` with its fix', time, 'explain');
  const upgrade = await race({ load: once(load), diff: once(() => diff(old, engine)) }, 3);
  yield overLoading('`diff` from PVE 8 to 9', upgrade, 'diff', atMost(10, 10));
  yield leastPrivilege();
}

async function overLoading<Name extends string>(
  what: string,
  times: Race<Name | 'load'>,
  name: Name,
  bars?: Bars,
): Promise<Row> {
  return {
    measure: `${what}, time over loading (medium)`,
    isAside: !bars,
    ...(await times.ratio(name, 'load', bars)),
    detail: `${duration(times.of(name))} against ${duration(times.of('load'))}`,
  };
}

/** A hundred revokes, grants and memberships each; the last few reach further. */
function editsOf({ config: { entries, users, groups } }: Estate): Change[] {
  const spread = <T>(items: readonly T[]): T[] =>
    items.filter((_, at) => at % Math.floor(items.length / 100) === 7).slice(0, 99);
  return [
    ...spread(entries).map((entry) => ({ ...entry, op: 'revoke' }) as const),
    ...spread(entries).map(
      ({ path }, at) => ({ op: 'grant', path, subject: `@${groups[at]?.id}`, role: 'PVEAdmin' }) as const,
    ),
    ...spread(users).map(({ id }, at) => ({ op: 'addMember', group: groups[500 + at]?.id ?? '', member: id }) as const),
    { op: 'grant', path: '/', subject: `@${groups[900]?.id}`, role: 'PVEAuditor' },
    { op: 'removeGroup', id: groups[901]?.id ?? '' },
    { op: 'updateUser', id: 'user2@pve', enabled: false },
  ];
}

/** The whole command, on logs about 500 guests in which every third URL is new. */
function leastPrivilege(): Row {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-bench-'));
  try {
    const [short, long] = Object.values(LOG_LINES).map((lines) => runOnLog(join(folder, `${lines}.log`), lines)) as [
      Run,
      Run,
    ];
    return {
      measure: "`least-privilege`'s peak memory, on a million log lines over a tenth of them",
      isAside: true,
      value: long.bytes / short.bytes,
      unit: '×',
      detail: `${figure(long.bytes / 1e6)} MB in ${duration(long.time)}, against ${figure(short.bytes / 1e6)} MB in ${duration(short.time)}`,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

type Run = { readonly time: number; readonly bytes: number };

function runOnLog(file: string, lines: number): Run {
  for (let start = 0; start < lines; start += 10_000) {
    appendFileSync(file, Array.from({ length: 10_000 }, (_, at) => logLine(start + at)).join(''));
  }
  const report = "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
  const args = ['--import', report, 'dist/cli/main.cjs', '--config', 'examples/user.cfg', 'least-privilege', file];
  const start = performance.now();
  const { stderr, status } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { time: (performance.now() - start) * 1e6, bytes: Number(stderr) * 1024 };
}

function logLine(at: number): string {
  const vm = `/nodes/n${at % 5}/qemu/${100 + (at % 500)}`;
  const call = [
    `GET /api2/json${vm}/status/current`,
    `POST /api2/json${vm}/status/start`,
    `GET /api2/json/nodes/n1/tasks/UPID:n1:${at}:/status`,
  ][at % 3];
  return `::ffff:192.0.2.10 - app@pve!ci [10/09/2026:11:18:47 -0700] "${call} HTTP/1.1" 200 1087\n`;
}
