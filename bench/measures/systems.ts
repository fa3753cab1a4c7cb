// The other four systems: a check against a bare one of Proxmox's, and a change as the world grows.

import { permtree } from '../baselines/permtree.js';
import { type Contender, race } from '../race.js';
import { atMost, duration, type Row, verdictOn } from '../report.js';
import { workload as openidcs } from '../systems/openidcs.js';
import { workload as opennebula } from '../systems/opennebula.js';
import { workload as ovirt } from '../systems/ovirt.js';
import { workload as vergeos } from '../systems/vergeos.js';
import type { Site, Workload } from '../systems/workload.js';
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

export async function* systems(): AsyncIterable<Row> {
  for (const [title, workload] of Object.entries(WORKLOADS)) yield checking(title, workload(10_000));
  for (const [title, workload] of Object.entries(WORKLOADS)) yield changing(title, workload(1000), workload(100_000));
}

async function checking(title: string, site: Site): Promise<Row> {
  const medium = worldOf('medium');
  let ask = site.questions(QUESTIONS);
  const prepare = (): void => {
    ask = site.questions(QUESTIONS);
  };
  const time = await race({
    own: { operations: QUESTIONS, prepare, run: () => ask() },
    bare: askingAnew(permtree(medium), medium.queries),
  });
  return {
    measure: `\`can\` with 10,000 objects, time over bare Proxmox (${title})`,
    ...(await time.ratio('own', 'bare', atMost(5, 2))),
    detail: `${duration(time.of('own'))} against ${duration(time.of('bare'))}; ${Math.round((100 * ask()) / QUESTIONS)}% allowed`,
  };
}

/** The kind of change that grows most stands for them all. */
async function changing(title: string, small: Site, large: Site): Promise<Row> {
  const kinds = Object.keys(small.changes);
  const rows: Row[] = [];
  for (const kind of kinds) {
    const time = await race({ few: turnsOf(small, kind), many: turnsOf(large, kind) });
    rows.push({
      measure: `One change, time with 100,000 objects over 1,000 (${title})`,
      ...(await time.ratio('many', 'few', atMost(10, 3))),
      detail: `${duration(time.of('many'))} against ${duration(time.of('few'))}; the worst of ${kinds.length} kinds, ${kind}`,
    });
  }
  // A clear miss in one kind must not hide behind an unclear one that is higher.
  const missed = rows.filter((row) => verdictOn(row, 'required') === 'missed');
  return (missed.length > 0 ? missed : rows).reduce((worst, row) => (row.value > worst.value ? row : worst));
}

function turnsOf({ changes }: Site, kind: string): Contender {
  let turn = 0;
  const run = (): void => {
    for (const end = turn + TURNS; turn < end; turn++) changes[kind]?.(turn);
  };
  return { operations: 2 * TURNS, run };
}
