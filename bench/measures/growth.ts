// How each cost grows from the small estate to the large one, which has a thousand times its entries.

import { type Change, Engine, type ProxmoxPrivilege, proxmox } from 'permtree';
import { permtree } from '../baselines/permtree.js';
import { type Contender, race } from '../race.js';
import { atMost, type Bars, duration, type Row } from '../report.js';
import { type World, worldOf } from '../worlds.js';

export async function* growth(): AsyncIterable<Row> {
  yield overSizes('`can`', (world) => {
    const ours = permtree(world);
    return { operations: world.queries.length, run: () => ours.answer(world.queries) };
  });
  yield overSizes('One grant or revoke', grantsAndRevokes, 9, atMost(10, 5));
  yield overSizes('`whoCan`', (world) => asking(world, ({ path, privilege }) => world.engine.whoCan(path, privilege)));
  yield overSizes(
    '`effectivePermissions`',
    (world) => asking(world, ({ subject }) => world.engine.effectivePermissions(subject)),
    3,
  );
  yield overSizes('`new Engine`', ({ config }) => ({ operations: 1, run: () => new Engine(proxmox, config) }), 3);
}

async function overSizes(
  what: string,
  contenderOn: (world: World) => Contender,
  rounds?: number,
  bars?: Bars,
): Promise<Row> {
  const time = await race(
    {
      small: contenderOn(worldOf('small')),
      medium: contenderOn(worldOf('medium')),
      large: contenderOn(worldOf('large')),
    },
    rounds,
  );
  return {
    measure: `${what}, time on large over small`,
    isAside: !bars,
    ...(await time.ratio('large', 'small', bars)),
    detail: `small ${duration(time.of('small'))}, medium ${duration(time.of('medium'))}, large ${duration(time.of('large'))}`,
  };
}

/** For a question that reads the whole estate: the start of the stream, and less of it the larger the estate is. */
function asking({ queries, vms }: World, ask: (query: World['queries'][number]) => unknown): Contender {
  const asked = queries.slice(0, Math.max(3, 100_000 / vms.length));
  return { operations: asked.length, run: () => asked.map(ask) };
}

/** Grants a role that the estates do not use, and revokes it a hundred changes later, each in a batch of its own. */
function grantsAndRevokes({ engine, queries }: World): Contender {
  const entries = queries.slice(0, 20_000).map(({ subject, path }) => ({ path, subject, role: 'PVESysAdmin' }));
  const batches: Change<ProxmoxPrivilege>[][] = [];
  for (let start = 0; start < entries.length; start += 100) {
    for (const op of ['grant', 'revoke'] as const) {
      for (const entry of entries.slice(start, start + 100)) batches.push([{ op, ...entry }]);
    }
  }
  return { operations: batches.length, run: () => batches.map((batch) => engine.apply(batch)) };
}
