// `can` against the floor, plain TypeScript and the peers.

import type { Baseline } from '../baselines/baseline.js';
import { casbin } from '../baselines/casbin.js';
import { casl } from '../baselines/casl.js';
import { cedar } from '../baselines/cedar.js';
import { floor } from '../baselines/floor.js';
import { permtree } from '../baselines/permtree.js';
import { plain } from '../baselines/plain.js';
import { type Query, type Size, withNewStrings } from '../estate.js';
import { atLeast, atMost, duration, figure, type Row } from '../report.js';
import { type Contender, race } from '../timing.js';
import { worldOf } from '../worlds.js';

export function* checks(): Iterable<Row> {
  for (const size of ['small', 'medium', 'large'] as const) {
    const world = worldOf(size);
    const [ours, least, natural] = [permtree(world), floor(world), plain(world)];
    if (agreement(ours, natural, world.queries) !== 100) throw new Error(`plain and permtree disagree on ${size}`);
    const time = race({
      can: asking(ours, world.queries),
      floor: asking(least, world.queries),
      plain: asking(natural, world.queries),
    });
    const allowed = (100 * ours.answer(world.queries).filter(Boolean).length) / world.queries.length;
    yield {
      measure: `\`can\`, time over floor (${size})`,
      value: time.can / time.floor,
      unit: '×',
      bars: atMost(3, 1.5),
      detail: `${duration(time.can)} against ${duration(time.floor)}; ${Math.round(allowed)}% allowed`,
      points: [
        { size, of: 'permtree', nanoseconds: time.can },
        { size, of: 'floor', nanoseconds: time.floor },
        { size, of: 'plain', nanoseconds: time.plain },
      ],
    };
    const anew = race({ can: askingAnew(ours, world.queries), floor: askingAnew(least, world.queries) });
    yield {
      measure: `The same, asked with strings that nothing has hashed yet (${size})`,
      value: anew.can / anew.floor,
      unit: '×',
      detail: `${duration(anew.can)} against ${duration(anew.floor)}`,
    };
    const ofKeys = race({ can: asking(ours, world.queriesOfKeys), floor: asking(least, world.queriesOfKeys) });
    yield {
      measure: `The same, asked with the config's own string objects (${size})`,
      value: ofKeys.can / ofKeys.floor,
      unit: '×',
      detail: `${duration(ofKeys.can)} against ${duration(ofKeys.floor)}`,
    };
    yield {
      measure: `\`can\`, speed over plain (${size})`,
      value: time.plain / time.can,
      unit: '×',
      bars: atLeast(4, 10),
      detail: `${duration(time.can)} against ${duration(time.plain)}`,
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
function against(name: string, size: Size, peer: Baseline, count: number, bars?: Row['bars']): Row {
  const world = worldOf(size);
  const [ours, part] = [permtree(world), world.queries.slice(0, count)];
  const time = race({ can: asking(ours, world.queries), peer: asking(peer, part) }, 5);
  return {
    measure: `\`can\`, speed over ${name} (${size})`,
    value: time.peer / time.can,
    unit: '×',
    bars,
    detail: `${duration(time.can)} against ${duration(time.peer)}; agrees on ${figure(agreement(ours, peer, part))}%`,
    points: [{ size, of: name, nanoseconds: time.peer }],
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
function agreement(a: Baseline, b: Baseline, queries: readonly Query[]): number {
  const theirs = b.answer(queries);
  return (100 * a.answer(queries).filter((answer, index) => answer === theirs[index]).length) / queries.length;
}
