// CASL beyond plain checks: under the three denies, and in making a query for a listing.

import { Engine, proxmox } from 'permtree';
import { inScope } from 'permtree/scope';
import { caslUnderDenies } from '../baselines/casl-conditions.js';
import { caslQuery } from '../baselines/casl-query.js';
import { withThreeDenies } from '../features/policies.js';
import { anew, answer, checking, withFacts } from '../features/questions.js';
import { race } from '../race.js';
import { duration, type Row } from '../report.js';
import { worldOf } from '../worlds.js';
import { agreement } from './checks.js';

const SIZES = ['small', 'medium'] as const;
const ROUNDS = 5;
const CASL_CHECKS = 30_000;
const LISTINGS = 200;
/** CASL's are so quick that fewer would end before V8 has optimised them. */
const CASL_LISTINGS = 10_000;

export async function* caslConditions(): AsyncIterable<Row> {
  for (const size of SIZES) {
    const world = worldOf(size);
    const [engine, peer] = [new Engine(proxmox, withThreeDenies(world.config)), caslUnderDenies(world)];
    // CASL compiles a rule's conditions on first use, so every round asks it the same part of the stream.
    const part = world.queries.slice(0, CASL_CHECKS);
    const agrees = agreement(answer(engine, withFacts(part)), peer(withFacts(part)));
    const time = await race(
      { can: checking(engine, world.queries, withFacts), peer: anew(part.length, () => withFacts(part), peer) },
      ROUNDS,
    );
    yield {
      measure: `\`can\` under the three denies, speed over CASL with the same conditions (${size})`,
      ...(await time.ratio('peer', 'can')),
      detail: `${duration(time.of('can'))} against ${duration(time.of('peer'))}`,
      agrees,
    };
  }
}

/** Only users ask, since CASL knows no separated token. Agreement is on the VM of each one's check in the stream. */
export async function* caslQueries(): AsyncIterable<Row> {
  for (const size of SIZES) {
    const world = worldOf(size);
    const [{ engine }, { queryFor, selects }] = [world, caslQuery(world)];
    const ofUsers = world.queries.filter(({ subject }) => !subject.includes('!')).slice(0, CASL_LISTINGS);
    const asked = ofUsers.slice(0, LISTINGS);
    const agrees = agreement(
      Uint8Array.from(asked, ({ subject, path, privilege }) => Number(inScope(engine.scope(subject, privilege), path))),
      Uint8Array.from(asked, ({ subject, path, privilege }) => Number(selects(queryFor(subject, privilege), path))),
    );
    const time = await race(
      {
        scope: {
          operations: LISTINGS,
          run: () => asked.map(({ subject, privilege }) => engine.scope(subject, privilege)),
        },
        peer: {
          operations: CASL_LISTINGS,
          run: () => ofUsers.filter(({ subject, privilege }) => queryFor(subject, privilege)),
        },
      },
      ROUNDS,
    );
    yield {
      measure: `\`scope\`, time over CASL's \`rulesToCondition\` (${size})`,
      ...(await time.ratio('scope', 'peer')),
      detail: `${duration(time.of('scope'))} against ${duration(time.of('peer'))}`,
      agrees,
    };
  }
}
