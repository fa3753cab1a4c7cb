// What it costs to commit to a store, and to open one.

import { type Change, type Config, Engine, proxmox } from 'permtree';
import { openStore, type Store } from 'permtree/store';
import { onEachDatabase, type Scratch } from '../databases.js';
import { generateEstate } from '../estate.js';
import { type Contender, race } from '../race.js';
import { atMost, duration, type Row } from '../report.js';

const COMMIT_ROUNDS = 101;
const OPEN_ROUNDS = { small: 15, large: 3 };

const EVERYDAY = 'a grant or revoke';
/** Each is repeated, and leaves the config as it found it. */
const COMMITS: Record<string, Change[][]> = {
  [EVERYDAY]: (['grant', 'revoke'] as const).map((op) => [
    { op, path: '/vms/100', subject: 'user1@pve', role: 'PVESysAdmin' },
  ]),
  'a new or deleted user, role and pool': [
    [
      { op: 'addUser', id: 'guest@pve' },
      { op: 'addRole', id: 'Guest', privileges: ['VM.Audit'] },
      { op: 'addPool', id: 'guests' },
      { op: 'grant', path: '/pool/guests', subject: 'guest@pve', role: 'Guest' },
    ],
    [
      { op: 'removeRole', id: 'Guest' },
      { op: 'removePool', id: 'guests' },
      { op: 'removeUser', id: 'guest@pve' },
    ],
  ],
};

export async function* store(): AsyncIterable<Row> {
  const configs = { small: generateEstate('small').config, large: generateEstate('large').config };
  yield* onEachDatabase((scratch) => measure(scratch, configs));
}

async function* measure(scratch: Scratch, configs: Record<'small' | 'large', Partial<Config>>): AsyncIterable<Row> {
  const places = { small: await scratch.place('small'), large: await scratch.place('large') };
  const [small, large] = [await filled(places.small, configs.small), await filled(places.large, configs.large)];
  for (const [what, batches] of Object.entries(COMMITS)) {
    const time = await race({ small: committing(small, batches), large: committing(large, batches) }, COMMIT_ROUNDS);
    yield {
      measure: `Committing ${what}, time on large over small (${scratch.name})`,
      isAside: what !== EVERYDAY,
      ...(await time.ratio('large', 'small', atMost(3, 3))),
      detail: `${duration(time.of('large'))} against ${duration(time.of('small'))}`,
    };
  }
  await Promise.all([small.close(), large.close()]);
  for (const size of ['small', 'large'] as const) {
    const row = await opening(places[size], configs[size], OPEN_ROUNDS[size]);
    yield {
      ...row,
      measure: `Opening a ${size} store, time over \`new Engine\` (${scratch.name})`,
      isAside: size === 'small',
    };
  }
}

async function filled(location: string, config: Partial<Config>): Promise<Store> {
  const opened = await openStore(location);
  await opened.replace({ model: proxmox, config });
  return opened;
}

function committing(opened: Store, batches: readonly Change[][]): Contender {
  const run = async (): Promise<void> => {
    for (const batch of batches) await opened.commit(batch);
  };
  return { operations: batches.length, run };
}

async function opening(location: string, config: Partial<Config>, rounds: number): Promise<Omit<Row, 'measure'>> {
  const time = await race(
    {
      open: { operations: 1, run: async () => (await openStore(location)).close() },
      build: { operations: 1, run: () => new Engine(proxmox, config) },
    },
    rounds,
  );
  return {
    ...(await time.ratio('open', 'build')),
    detail: `${duration(time.of('open'))} against ${duration(time.of('build'))}`,
  };
}
