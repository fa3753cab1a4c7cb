// Beyond the bare estate: what expiry, policies and a server's callers cost. Every round has new strings.

import { Engine, proxmox } from 'permtree';
import { floor, floorOf } from '../baselines/floor.js';
import { permtree } from '../baselines/permtree.js';
import type { Estate, Size } from '../estate.js';
import { type Call, deciding, filtering, listingCallers } from '../features/calls.js';
import {
  withExpiringCallers,
  withExpiringEntries,
  withGroupDenies,
  withThreeDenies,
  withUnrelatedPolicy,
} from '../features/policies.js';
import { answer, checking, withFacts, withFactsButTime, withoutFacts } from '../features/questions.js';
import { changed, described, notAscii, realistic, type Setting } from '../features/settings.js';
import { generateTenants, tenantModel } from '../features/tenants.js';
import { type Contender, race } from '../race.js';
import { allowed, atMost, type Bars, duration, type Row, type Wanted } from '../report.js';
import { collectGarbage } from '../timing.js';
import { worldOf } from '../worlds.js';
import { askingAnew } from './checks.js';

interface Pair {
  readonly ours: Contender;
  readonly base: Contender;
  readonly answers?: Uint8Array;
}

const ROUNDS = 7;
/** Rows that are only printed take fewer. */
const ROUNDS_UNJUDGED = 5;

const WITHOUT_TIME = 'The three denies with no `time` in the context, time over bare';
const FEATURES: readonly (readonly [title: string, pairOn: (size: Size) => Pair, bars?: Bars])[] = [
  ['Bare, time over floor', bare, atMost(1.5, 1)],
  ['Every user and token expires, time over bare', overBare(changed(withExpiringCallers)), atMost(1.5, 1.3)],
  ['A third of the entries expire, time over bare', overBare(changed(withExpiringEntries)), atMost(1.5, 1.3)],
  [
    'One policy on `*`, for another privilege and subtree, time over bare',
    overBare(changed(withUnrelatedPolicy, withFacts)),
    atMost(1.3, 1.2),
  ],
  [
    'Three denies on `*` and `/vms/**`, by weekday, address and second factor, time over bare',
    overBare(changed(withThreeDenies, withFacts)),
    atMost(3, 2),
  ],
  [WITHOUT_TIME, overBare(changed(withThreeDenies, withFactsButTime))],
  [
    '200 denies, each for one group and a glob, time over bare',
    overBare(changed(withGroupDenies, withFacts)),
    atMost(3, 2),
  ],
  ['A caller described per request, with five groups, time over bare', overBare(described), atMost(2, 1.5)],
  ['A name that is not ASCII, time over bare', overBare(notAscii), atMost(2, 1.5)],
  ['Tenants, with paths of three UUIDs and e-mail names, time over floor', tenants, atMost(1.5, 1)],
  ['`filter` under the three denies, time a path over bare', underDenies(filtering)],
  ['`whoCan` under the three denies, time over bare', underDenies(listingCallers)],
  ['A compiled expression under the three denies, time over bare', underDenies(deciding)],
];

/** The medium estate is judged, and the small one only printed. */
export async function* features(wanted: Wanted): AsyncIterable<Row> {
  for (const size of ['small', 'medium', 'large'] as const) yield* headline(size, wanted);
  for (const [title, pairOn, barsOnMedium] of FEATURES) {
    for (const size of ['medium', 'small'] as const) {
      const [measure, bars] = [`${title} (${size})`, size === 'medium' ? barsOnMedium : undefined];
      if (!wanted(measure)) continue;
      const { ours, base, answers } = pairOn(size);
      collectGarbage();
      const time = await race({ ours, base }, bars ? ROUNDS : ROUNDS_UNJUDGED);
      yield {
        measure,
        isAside: size === 'small' || title === WITHOUT_TIME,
        ...(await time.ratio('ours', 'base', bars)),
        detail: `${duration(time.of('ours'))} against ${duration(time.of('base'))}${answers ? `; ${allowed(answers)}` : ''}`,
      };
    }
  }
}

async function* headline(size: Size, wanted: Wanted): AsyncIterable<Row> {
  const title = (base: string): string => `Realistic, with expiry and the three denies, time over ${base} (${size})`;
  if (!wanted(title('floor')) && !wanted(title('bare'))) return;
  const world = worldOf(size);
  const { ours, base, answers } = overBare(realistic)(size);
  collectGarbage();
  const time = await race({ ours, bare: base, floor: askingAnew(floor(world), world.queries) }, ROUNDS);
  for (const under of ['floor', 'bare'] as const) {
    yield {
      measure: title(under),
      isAside: under === 'bare',
      ...(await time.ratio('ours', under)),
      detail: `${duration(time.of('ours'))} against ${duration(time.of(under))}; ${allowed(answers)}`,
      points: under === 'floor' ? [{ size, of: 'permtree, realistic', nanoseconds: time.of('ours') }] : [],
    };
  }
}

function bare(size: Size): Pair {
  const world = worldOf(size);
  const [ours, { queries }] = [permtree(world), world];
  return { ours: askingAnew(ours, queries), base: askingAnew(floor(world), queries), answers: ours.answer(queries) };
}

function overBare(settingOf: (estate: Estate) => Setting): (size: Size) => Required<Pair> {
  return (size) => {
    const world = worldOf(size);
    const { config, stream } = settingOf(world);
    const engine = new Engine(proxmox, config);
    return {
      ours: checking(engine, world.queries, stream),
      base: checking(world.engine, world.queries, withoutFacts),
      answers: answer(engine, stream(world.queries)),
    };
  };
}

function underDenies(call: Call): (size: Size) => Pair {
  return (size) => {
    const world = worldOf(size);
    const engine = new Engine(proxmox, withThreeDenies(world.config));
    return { ours: call(engine, world, withFacts), base: call(world.engine, world, withoutFacts) };
  };
}

function tenants(size: Size): Pair {
  const { config, docs, queries } = generateTenants(size);
  const ours = permtree({ engine: new Engine(tenantModel, config) });
  const least = floorOf(config.users, docs, tenantModel.privileges);
  return { ours: askingAnew(ours, queries), base: askingAnew(least, queries), answers: ours.answer(queries) };
}
