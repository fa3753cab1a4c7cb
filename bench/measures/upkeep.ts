// What it costs to load a config, to change it, and to hold it.

import { type Change, Engine, formatUserCfg, type ProxmoxPrivilege, parseUserCfg, proxmox } from 'permtree';
import { stateOf } from '../../dist/engine.js';
import { generateEstate, SIZES } from '../estate.js';
import { atMost, duration, figure, type Row } from '../report.js';
import { type Contender, collectGarbage, race } from '../timing.js';
import { type World, worldOf } from '../worlds.js';

export function* loading(): Iterable<Row> {
  const text = formatUserCfg(generateEstate('medium').config);
  const time = race({
    load: {
      operations: 1,
      run: () => new Engine(proxmox, parseUserCfg(text).config).can('user1@pve', '/vms/100', 'VM.Audit'),
    },
    split: { operations: 1, run: () => text.split('\n').map((line) => line.split(':')) },
  });
  yield {
    measure: 'Text to first answer, time over splitting the text (medium)',
    value: time.load / time.split,
    unit: '×',
    bars: atMost(8, 4),
    detail: `${duration(time.load)} against ${duration(time.split)}`,
  };
}

export function* changes(): Iterable<Row> {
  const time = race({ small: grantsAndRevokes(worldOf('small')), large: grantsAndRevokes(worldOf('large')) });
  yield {
    measure: 'One grant or revoke, time on large over small',
    value: time.large / time.small,
    unit: '×',
    bars: atMost(10, 5),
    detail: `${duration(time.large)} against ${duration(time.small)}`,
  };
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

export function* memory(): Iterable<Row> {
  collectGarbage();
  const before = process.memoryUsage().heapUsed;
  const engine = loadLarge();
  collectGarbage();
  const heap = (process.memoryUsage().heapUsed - before) / SIZES.large.entries;
  const wasm = stateOf(engine).kernel.bytes / SIZES.large.entries;
  yield {
    measure: 'Heap plus WASM memory per entry (large)',
    value: heap + wasm,
    unit: ' bytes',
    bars: atMost(1000, 400),
    detail: `${figure(heap)} on the heap, ${figure(wasm)} in WASM`,
  };
}

/** From a text of its own, so that whatever the engine keeps of that text is counted. */
function loadLarge(): Engine {
  return new Engine(proxmox, parseUserCfg(formatUserCfg(generateEstate('large').config)).config);
}
