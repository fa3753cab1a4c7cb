// `can` against the floor, plain TypeScript and the peers.

import type { Baseline } from '../baselines/baseline.js';
import { casbin } from '../baselines/casbin.js';
import { casl } from '../baselines/casl.js';
import { cedar } from '../baselines/cedar.js';
import { floor } from '../baselines/floor.js';
import { permtree } from '../baselines/permtree.js';
import { plain } from '../baselines/plain.js';
import { type Query, type Size, withNewStrings } from '../estate.js';
import { type Contender, race } from '../race.js';
import { allowed, atLeast, atMost, type Bars, duration, type Row } from '../report.js';
import { worldOf } from '../worlds.js';

export async function* checks(): AsyncIterable<Row> {
  for (const size of ['small', 'medium', 'large'] as const) {
    const world = worldOf(size);
    const [ours, least, natural] = [permtree(world), floor(world), plain(world)];
    if (agreement(ours.answer(world.queries), natural.answer(world.queries)) !== 100)
      throw new Error(`plain and permtree disagree on ${size}`);
    const time = await race({
      can: asking(ours, world.queries),
      floor: asking(least, world.queries),
      plain: asking(natural, world.queries),
    });
    yield {
      measure: `\`can\`, time over floor (${size})`,
      ...(await time.ratio('can', 'floor', atMost(3, 1.5))),
      detail: `${duration(time.of('can'))} against ${duration(time.of('floor'))}; ${allowed(ours.answer(world.queries))}`,
      points: [
        { size, of: 'permtree', nanoseconds: time.of('can') },
        { size, of: 'floor', nanoseconds: time.of('floor') },
        { size, of: 'plain', nanoseconds: time.of('plain') },
      ],
    };
    const anew = await race({ can: askingAnew(ours, world.queries), floor: askingAnew(least, world.queries) });
    yield {
      measure: `The same, asked with strings that nothing has hashed yet (${size})`,
      isAside: true,
      ...(await anew.ratio('can', 'floor')),
      detail: `${duration(anew.of('can'))} against ${duration(anew.of('floor'))}`,
    };
    const ofKeys = await race({ can: asking(ours, world.queriesOfKeys), floor: asking(least, world.queriesOfKeys) });
    yield {
      measure: `The same, asked with the config's own string objects (${size})`,
      isAside: true,
      ...(await ofKeys.ratio('can', 'floor')),
      detail: `${duration(ofKeys.of('can'))} against ${duration(ofKeys.of('floor'))}`,
    };
    yield {
      measure: `\`can\`, speed over plain (${size})`,
      ...(await time.ratio('plain', 'can', atLeast(4, 10))),
      detail: `${duration(time.of('can'))} against ${duration(time.of('plain'))}`,
    };
  }
}

export async function* peers(): AsyncIterable<Row> {
  const small = worldOf('small');
  yield against('CASL', 'small', casl(small), 200_000, atLeast(25, 60));
  yield against('CASL', 'medium', casl(worldOf('medium')), 100_000, atLeast(25, 60));
  yield against('casbin', 'small', await casbin(small), 300, atLeast(1000, 5000));
  yield against('Cedar, all policies', 'small', cedar(small, 'all'), 300);
  yield against("Cedar, the subject's policies", 'small', cedar(small, 'sliced'), 1000);
}

/** A slow peer answers only the first `count` checks of the stream. We answer all, or we would measure a cache. */
async function against(name: string, size: Size, peer: Baseline, count: number, bars?: Bars): Promise<Row> {
  const world = worldOf(size);
  const [ours, part] = [permtree(world), world.queries.slice(0, count)];
  const time = await race({ can: asking(ours, world.queries), peer: asking(peer, part) }, 5);
  return {
    measure: `\`can\`, speed over ${name} (${size})`,
    ...(await time.ratio('peer', 'can', bars)),
    detail: `${duration(time.of('can'))} against ${duration(time.of('peer'))}`,
    agrees: agreement(ours.answer(part), peer.answer(part)),
    points: [{ size, of: name, nanoseconds: time.of('peer') }],
  };
}

function asking(baseline: Baseline, queries: readonly Query[]): Contender {
  return { operations: queries.length, run: () => baseline.answer(queries) };
}

/** V8 keeps a string's hash in the string, which helps a Map from the second round on. A server has no second round. */
export function askingAnew<P extends string>(baseline: Baseline<P>, queries: readonly Query<P>[]): Contender {
  let fresh = queries;
  const prepare = (): void => {
    fresh = withNewStrings(queries);
  };
  return { operations: queries.length, prepare, run: () => baseline.answer(fresh) };
}

/** In percent. */
export function agreement(ours: Uint8Array, theirs: Uint8Array): number {
  return (100 * ours.filter((answer, index) => answer === theirs[index]).length) / ours.length;
}
