import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { defineModel, Engine } from '../../src/index.js';
import { requireDelegable } from '../../src/store/delegation/delegate.js';
import { renamed } from '../reference/change.js';
import { batches, CALLERS, change, DECLARING, LATER, PATHS, replay, SEED, SOON, sampleOf } from './worlds.js';

const GROUPS = ['g0', 'g1', 'g2', 'g3', 'g4', 'g5'];
const PEOPLE = [
  ...CALLERS,
  ...['bob@pve', 'new@pve'].flatMap((id) =>
    [[], GROUPS, ...GROUPS.map((group) => [group])].map((groups) => ({ id, groups })),
  ),
];
const PLACES = [...new Set([...PATHS, ...PATHS.flatMap((path) => [`${path}/web`, `${path}/7`]), '/nodes/n2'])];
const MODELS = [...DECLARING, defineModel({ ...DECLARING[0], name: 'any path', paths: undefined })];

afterEach(() => vi.useRealTimers());

function isAccepted(engine, delegate, changes) {
  try {
    requireDelegable(engine, delegate, changes, { mfa: false });
    return true;
  } catch (error) {
    if (error.statusCode) return false;
    throw error;
  }
}

/** By asking everyone about everything. An object that has moved is also compared with itself. */
function unbackedGains(before, after, delegate, changes) {
  const moves = changes.filter(({ op }) => op === 'move');
  const pairs = PLACES.flatMap((path) =>
    [...new Set([path, moves.reduce((at, move) => renamed(move, at), path)])].map((now) => [path, now]),
  );
  const gains = [];
  for (const time of [Date.now(), SOON * 1000, LATER * 1000]) {
    vi.setSystemTime(time);
    for (const context of [{ mfa: true }, { mfa: false }]) {
      for (const privilege of sampleOf(before.model).slice(1, 4)) {
        const lacked = pairs.filter(([path]) => !before.can(delegate, path, privilege, context));
        for (const who of PEOPLE) {
          const held = new Set(
            after.filter(
              who,
              lacked.map(([, now]) => now),
              privilege,
              context,
            ),
          );
          const gained = ([old, now]) => held.has(now) && !before.can(who, old, privilege, context);
          for (const pair of lacked.filter(gained)) gains.push({ who, pair, privilege, time, context });
        }
      }
    }
  }
  vi.useRealTimers();
  return gains.slice(0, 1);
}

test.each(MODELS)('no sequence of delegated changes gives anyone what the delegate lacks ($name)', (model) => {
  const accepted = new Set();
  const delegates = fc.constantFrom('ann@pve', 'ann@pve', 'ann@pve!aa', { id: 'new@pve', groups: ['g0'] });
  const guest = fc.constantFrom('/vms/100', '/vms/101', '/vms/102');
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.array(change(model), { minLength: 1, maxLength: 2 }) },
    { weight: 1, arbitrary: fc.tuple(fc.record({ op: fc.constant('move'), from: guest, to: guest })) },
  );
  const sequence = fc.array(step, { minLength: 25, maxLength: 25 });
  fc.assert(
    fc.property(
      batches(model, 30),
      delegates,
      fc.constantFrom(0, 0, LATER),
      sequence,
      (history, delegate, expires, steps) => {
        // Low has the delegation privilege and P14, and lacks P25.
        const start = ['ann@pve', 'ann@pve!aa', '@g0'].map((subject) => [
          { op: 'grant', path: '/', subject, role: 'Low', propagate: true, expires },
        ]);
        const { engine } = replay(model, [...start, ...history]);
        for (const changes of steps) {
          const config = engine.toConfig();
          const isMade = isAccepted(engine, delegate, changes);
          expect(engine.toConfig()).toEqual(config);
          if (!isMade) continue;
          engine.apply(changes);
          for (const { op } of changes) accepted.add(op);
          expect(unbackedGains(new Engine(model, config), engine, delegate, changes)).toEqual([]);
        }
      },
    ),
    { ...SEED, numRuns: 20, endOnFailure: true },
  );
  // Refusing everything would pass too.
  expect([...accepted]).toEqual(expect.arrayContaining(['grant', 'revoke', 'addMember', 'link', 'move', 'removeTree']));
});
