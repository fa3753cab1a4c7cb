// The other four systems: a check against a bare one of Proxmox's, and a change as the world grows.

import { permtree } from '../baselines/permtree.js';
import { atMost, duration, type Row } from '../report.js';
import { workload as openidcs } from '../systems/openidcs.js';
import { workload as opennebula } from '../systems/opennebula.js';
import { workload as ovirt } from '../systems/ovirt.js';
import { workload as vergeos } from '../systems/vergeos.js';
import type { Site, Workload } from '../systems/workload.js';
import { type Contender, race } from '../timing.js';
import { worldOf } from '../worlds.js';
import { askingAnew } from './checks.js';

const WORKLOADS: Readonly<Record<string, Workload>> = {
  OpenNebula: opennebula,
  oVirt: ovirt,
  VergeOS: vergeos,
  OpenIDCS: openidcs,
};
const QUESTIONS = 200_000;
const TURNS = 200;

export function* systems(): Iterable<Row> {
  for (const [title, workload] of Object.entries(WORKLOADS)) yield checking(title, workload(10_000));
  for (const [title, workload] of Object.entries(WORKLOADS)) yield changing(title, workload(1000), workload(100_000));
}

function checking(title: string, site: Site): Row {
  const medium = worldOf('medium');
  let ask = site.questions(QUESTIONS);
  const prepare = (): void => {
    ask = site.questions(QUESTIONS);
  };
  const time = race({
    own: { operations: QUESTIONS, prepare, run: () => ask() },
    bare: askingAnew(permtree(medium), medium.queries),
  });
  return {
    measure: `\`can\` in ${title} with 10,000 objects, time over bare Proxmox (medium)`,
    value: time.own / time.bare,
    unit: '×',
    bars: atMost(5, 2),
    detail: `${duration(time.own)} against ${duration(time.bare)}; ${Math.round((100 * ask()) / QUESTIONS)}% allowed`,
  };
}

/** The kind of change that grows most stands for them all. */
function changing(title: string, small: Site, large: Site): Row {
  const kinds = Object.keys(small.changes).map((kind) => ({
    kind,
    ...race({ few: turnsOf(small, kind), many: turnsOf(large, kind) }),
  }));
  const { kind, few, many } = kinds.reduce((worst, each) =>
    each.many / each.few > worst.many / worst.few ? each : worst,
  );
  return {
    measure: `One change in ${title}, time with 100,000 objects over 1,000`,
    value: many / few,
    unit: '×',
    bars: atMost(10, 3),
    detail: `${duration(many)} against ${duration(few)}; the worst of ${kinds.length} kinds, ${kind}`,
  };
}

function turnsOf({ changes }: Site, kind: string): Contender {
  let turn = 0;
  const run = (): void => {
    for (const end = turn + TURNS; turn < end; turn++) changes[kind]?.(turn);
  };
  return { operations: 2 * TURNS, run };
}
