// What it costs to load a config, and to hold it.

import { Engine, formatUserCfg, parseUserCfg, proxmox } from 'permtree';
import { stateOf } from '../../dist/core/engine.js';
import { generateEstate, SIZES } from '../estate.js';
import { race } from '../race.js';
import { atMost, duration, figure, type Row } from '../report.js';
import { collectGarbage } from '../timing.js';

export async function* loading(): AsyncIterable<Row> {
  const text = formatUserCfg(generateEstate('medium').config);
  const time = await race({
    load: {
      operations: 1,
      run: () => new Engine(proxmox, parseUserCfg(text).config).can('user1@pve', '/vms/100', 'VM.Audit'),
    },
    split: { operations: 1, run: () => text.split('\n').map((line) => line.split(':')) },
  });
  yield {
    measure: 'Text to first answer, time over splitting the text (medium)',
    ...(await time.ratio('load', 'split', atMost(8, 4))),
    detail: `${duration(time.of('load'))} against ${duration(time.of('split'))}`,
  };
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
